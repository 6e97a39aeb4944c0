#include "data/tables/reading.h"

#include <fmt/format.h>

#include <algorithm>

namespace popc::tables {
namespace {

std::vector<LabelColumn> labelColumns(const Columns& columns, const std::vector<LabelFinder>& finders) {
  std::vector<LabelColumn> found;
  for (std::size_t index = 0; index < finders.size(); ++index) {
    const auto isWanted = [&finder = finders[index]](std::string_view cell) { return finder.find(cell).has_value(); };
    if (const auto column = columns.labelsOf[index]) found.push_back({*column, isWanted});
  }
  return found;
}

}  // namespace

Reading::Reading(const Sheet& sheet, const Query& query)
    : sheet(sheet),
      query(query),
      finders(makeLabelFinders(query)),
      headers(findHeaders(sheet, query)),
      columns(assignColumns(sheet, headers, query, finders)),
      selection(
          selectRows(sheet, headers, query.filters, columns.keys, columns.values, labelColumns(columns, finders))),
      numbers(sheet, headers, selection, query.decimal, "decimal = \"{}\"") {}

Account Reading::account() const {
  Account account;
  account.name = query.name;
  account.file = sheet.name();
  account.separator = inWords(sheet.dialect().separator);
  account.decimalComma = numbers.sawDecimalComma();
  account.values = columns.values.size() == 1
                       ? headers.describe(columns.values.front())
                       : fmt::format("columns {} to {}", columns.values.front() + 1, columns.values.back() + 1);
  for (const Filter& filter : query.filters) {
    const std::size_t column = headers.column(filter.column);
    account.conditions.push_back(
        fmt::format("{} is {}", headers.describe(column), inQuotes(selection.rows.front()[column])));
  }
  account.rows = selection.rows.size();
  account.firstLine = selection.rows.front().line;
  account.lastLine = selection.rows.back().line;
  account.summaries = selection.summaries;
  return account;
}

void Reading::checkSize(double values) const {
  constexpr double maxMillions = 10;
  if (values <= maxMillions * 1e6) return;
  throw Failure({Code::tooComplex, query.fileSpan,
                 fmt::format("the table would have more than {} million values", maxMillions),
                 "keep fewer rows with 'where', and check the columns of the keys"});
}

void Reading::refuseGap(const Span& span, const std::string& place) const {
  throw Failure({Code::missingValue, span, fmt::format("the value of {} is missing for {}", query.name, place),
                 "add 'missing = hold' to the table to keep the value before a gap, or 'missing = zero'"});
}

void Reading::refuseAllMissing() const {
  throw Failure({Code::missingValue, sheet.spanOf(selection.rows.front(), columns.values.front()),
                 fmt::format("every value of {} is missing", query.name), "choose other rows or another column"});
}

void Reading::refuseRepeat(const Row& first, const Row& second, std::size_t valueColumn,
                           const std::string& place) const {
  if (&first == &second) {
    const Span span = columns.keyRow != nullptr ? sheet.spanOf(*columns.keyRow, valueColumn) : query.span;
    throw Failure(
        {Code::badTable, span, "this key is repeated among the headers", "keep one set of columns in the file"});
  }
  const std::vector<std::size_t> keys = columns.keysAndLabels();
  std::string hint = "delete one of the rows, or keep one group of them with 'where'";
  const auto plays = [&](std::size_t column) {
    return std::ranges::count(keys, column) > 0 || std::ranges::binary_search(columns.values, column);
  };
  // A name tells groups apart more clearly than a code does.
  int best = 0;
  for (std::size_t column = 0; column < first.cells.size(); ++column) {
    const std::string header = headers.nameOf(column);
    if (plays(column) || first[column] == second[column] || header.empty()) continue;
    const bool number = isNumber(first[column]);
    if (const int merit = number ? 1 : 2; merit > best) {
      best = merit;
      hint = fmt::format(R"(keep one group of rows, as in: where "{0}" = {2}{1}{2})", header, plainText(first[column]),
                         number ? "" : "\"");
    }
  }
  throw Failure({Code::badTable, sheet.spanOf(second, keys.empty() ? 0 : keys.front()),
                 fmt::format("the key {} is repeated; it is on line {} too", place, first.line), hint});
}

}  // namespace popc::tables
