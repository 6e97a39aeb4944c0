#include "data/scenarios/scenarios.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "data/tables/numbers.h"
#include "support/text.h"

namespace popc {
namespace {

using tables::Row;
using tables::Separator;
using tables::Sheet;
using Kind = Scenarios::Column::Kind;
using Settable = ScenarioRequest::Settable;

constexpr std::size_t maxScenarioCells = 10'000'000;
constexpr int maxTitleLines = 100;

/// "beta[north]" and "Beta (per day)" are columns of beta.
const Settable* parameterOf(std::string_view header, const std::vector<Settable>& parameters) {
  const std::string_view name = tables::trimmed(header.substr(0, header.find_first_of("([")));
  if (const auto exact = std::ranges::find(parameters, name, &Settable::name); exact != parameters.end())
    return &*exact;
  const auto isAlike = [wanted = tables::folded(name)](const Settable& one) {
    return tables::folded(one.name) == wanted;
  };
  return std::ranges::count_if(parameters, isAlike) == 1 ? &*std::ranges::find_if(parameters, isAlike) : nullptr;
}

/// Headers under which even numbers only name a row. R and pandas leave that of their row names empty, and samplers
/// start their own with a dot.
bool namesRows(std::string_view header) {
  constexpr std::array words = {"scenario", "name",  "label",  "id",     "case",   "run",         "point",     "row",
                                "no",       "no.",   "#",      "note",   "notes",  "comment",     "draw",      "sample",
                                "comments", "title", "source", "status", "remark", "description", "unnamed: 0"};
  return header.empty() || header.starts_with('.') || std::ranges::count(words, tables::folded(header)) > 0;
}

struct HeaderRow {
  tables::Dialect dialect;
  Row row;
  std::size_t parameters = 0;
};

/// The file may be all words, or one column, which leaves nothing but the parameters' names to tell how it is split.
HeaderRow findHeaderRow(const Sheet& file, const std::vector<Settable>& parameters) {
  const auto isParameter = [&](std::string_view cell) { return parameterOf(cell, parameters) != nullptr; };
  HeaderRow best;
  for (const Separator separator : {file.dialect().separator, Separator::tab, Separator::semicolon, Separator::bar,
                                    Separator::comma, Separator::wideSpaces, Separator::spaces, Separator::none}) {
    const bool isUsual = separator == file.dialect().separator;
    Sheet(file, {separator, isUsual ? file.dialect().width : 0}).forEachRow([&](const Row& row) {
      const auto count = static_cast<std::size_t>(std::ranges::count_if(row.cells, isParameter));
      const bool isProse = isSpaces(separator) && 2 * count < row.cells.size();
      const bool hasNumbers = std::ranges::any_of(row.cells, tables::isNumber);
      if (count > best.parameters && !isProse && !hasNumbers) {
        best = {{row.cells.size() == 1 ? Separator::none : separator, row.cells.size()}, row, count};
      }
      return row.line < maxTitleLines && !(best.parameters > 0 && hasNumbers);
    });
  }
  return best;
}

std::string textOfCell(std::string_view cell) { return oneLine(tables::unescaped(cell)); }

class ScenarioReader {
 public:
  ScenarioReader(const ScenarioRequest& request, const Sheet& file, HeaderRow header)
      : request_(request), sheet_(file, header.dialect), header_(std::move(header.row)) {}

  Scenarios run() {
    sheet_.forEachRow([&](const Row& row) {
      if (row.line > header_.line) visit(row);
      return true;
    });
    if (rows().empty())
      refuse(Code::badTable, header_, 0, "there is no row below the header", "add one for each point");
    alignWithRowNames();
    for (const Row& row : rows()) checkWidth(row);
    for (std::size_t column = 0; column < header_.cells.size(); ++column) readColumn(column);
    return std::move(found_);
  }

 private:
  const std::vector<Row>& rows() const { return selection_.rows; }

  [[noreturn]] void refuse(Code code, const Row& row, std::size_t column, std::string message, std::string hint) const {
    throw Failure({code, sheet_.spanOf(row, column), std::move(message), std::move(hint)});
  }

  void visit(const Row& row) {
    afterBlank_ = afterBlank_ || row.reach() == 0;
    if (row.reach() == 0 || row.cells == header_.cells || isRule(row)) return;
    const bool isFootnote = row.reach() == 1 && header_.reach() > 1 && !tables::isNumber(row[0]) &&
                            (afterBlank_ || row[0].find(':') != std::string_view::npos);
    if (row.isComment || isFootnote) {
      const bool mayBeData = isFootnote || row.reach() == header_.reach();
      if (mayBeData && found_.notes.empty()) {
        found_.notes.push_back(fmt::format("line {} of {} is taken for a comment", row.line, sheet_.name()));
      }
      return;
    }
    afterBlank_ = false;
    if ((rows().size() + 1) * header_.cells.size() > maxScenarioCells) {
      refuse(Code::tooComplex, row, 0,
             fmt::format("a file of points takes up to {} million cells", maxScenarioCells / 1'000'000),
             "split it, or make the points with --vary");
    }
    selection_.rows.push_back(row);
  }

  /// The line under the header of a Markdown table, or the fence after it.
  static bool isRule(const Row& row) {
    return std::ranges::all_of(row.cells, [](std::string_view cell) {
      return cell.empty() || (cell.size() > 2 && cell.find_first_not_of("-=:`") == std::string_view::npos);
    });
  }

  /// R writes no header above the names of rows, which it puts in quotes.
  void alignWithRowNames() {
    const auto hasRowName = [&](const Row& row) {
      return row.cells.size() == header_.cells.size() + 1 && !row[0].empty() && *(row[0].data() - 1) == '"' &&
             row.reach() == row.cells.size();
    };
    if (std::ranges::all_of(rows(), hasRowName)) header_.cells.insert(header_.cells.begin(), header_[0].substr(0, 0));
  }

  void checkWidth(const Row& row) const {
    const std::size_t width = header_.reach();
    const bool spaces = isSpaces(sheet_.dialect().separator);
    if (spaces ? row.cells.size() == width : row.reach() <= width) return;
    refuse(Code::ambiguousTable, row, width,
           fmt::format("this row has {} cells, but the header has {}", row.reach(), width),
           "put quotes round any number or name with a separator in it, and give every column a header");
  }

  void readColumn(std::size_t column) {
    const std::string header = textOfCell(header_[column]);
    const Settable* parameter = parameterOf(header, request_.parameters);
    if (parameter == nullptr) return readRemarks(column, header);
    const std::size_t labels = header.find('[');
    const std::string name =
        parameter->name + (parameter->hasIndices && labels != std::string::npos ? header.substr(labels) : "");
    Scenarios::Column& read = add(column, name, parameter->isText ? Kind::text : Kind::number);
    for (const Row& row : rows()) {
      if (parameter->isText ? row[column].empty() : tables::isMissing(row[column])) {
        refuse(Code::missingValue, row, column, fmt::format("{} has no value in this row", name),
               "write it out, also where it is the model's own");
      }
      read.cells.push_back(parameter->isText ? textOfCell(row[column])
                                             : fmt::format("{}", numberIn(row, column, name)));
    }
  }

  /// A column that was meant for a parameter must not pass for one.
  void readRemarks(std::size_t column, const std::string& header) {
    if (std::ranges::all_of(rows(), [&](const Row& row) { return row[column].empty(); })) return;
    if (header.empty() ? column > 0 && !found_.columns.empty() : !namesRows(header)) {
      std::vector<std::string> names(request_.parameters.size());
      std::ranges::transform(request_.parameters, names.begin(), &Settable::name);
      const std::string nearest = suggest(header, names);
      if (!nearest.empty() ||
          std::ranges::any_of(rows(), [&](const Row& row) { return tables::isNumber(row[column]); })) {
        refuse(Code::badTable, header_, column,
               header.empty() ? fmt::format("column {} has no header", column + 1)
                              : fmt::format("the model has no parameter {}", tables::inQuotes(header)),
               nearest.empty() ? fmt::format("it has {}; a column that only names the rows may be called scenario",
                                             listInWords(names))
                               : nearest);
      }
      found_.notes.push_back(
          fmt::format("the column {} is no parameter, and is only copied", tables::inQuotes(header)));
    }
    Scenarios::Column& read = add(column, header.empty() ? "row" : header, Kind::remark);
    for (const Row& row : rows()) read.cells.push_back(textOfCell(row[column]));
  }

  Scenarios::Column& add(std::size_t column, const std::string& name, Kind kind) {
    if (!names_.insert(name).second) {
      refuse(Code::ambiguousTable, header_, column, fmt::format("{} has two columns", tables::inQuotes(name)),
             "remove one");
    }
    return found_.columns.emplace_back(Scenarios::Column{name, kind, sheet_.spanOf(header_, column)});
  }

  double numberIn(const Row& row, std::size_t column, const std::string& name) {
    const std::string_view cell = row[column];
    if (tables::isNumber(cell)) {
      if (!numbers_) {
        headers_.emplace(sheet_, std::vector<tables::ColumnChoice>(), std::vector{std::string(header_[column])},
                         tables::Headers::Keys::names);
        numbers_.emplace(sheet_, *headers_, selection_, request_.decimal, "--decimal {}");
      }
      if (const auto value = numbers_->value(row, column)) return *value;
    }
    // As for --set, it may be a fraction or infinite.
    if (const auto value = parseNumber(cell); value && !std::isnan(*value)) return *value;
    refuse(Code::badTable, row, column, fmt::format("{} needs a number, not {}", name, tables::inQuotes(cell)),
           cell.ends_with('%') ? "write a percentage as a share, such as 0.05" : "correct it");
  }

  const ScenarioRequest& request_;
  Sheet sheet_;
  Row header_;
  tables::Selection selection_;
  bool afterBlank_ = false;
  std::optional<tables::Headers> headers_;
  std::optional<tables::Numbers> numbers_;
  std::set<std::string> names_;
  Scenarios found_;
};

}  // namespace

Scenarios readScenarios(const ScenarioRequest& request) {
  const Sheet file = Sheet::read(request.file, {});
  HeaderRow header = findHeaderRow(file, request.parameters);
  if (header.parameters > 0) return ScenarioReader(request, file, std::move(header)).run();
  std::vector<std::string> names(request.parameters.size());
  std::ranges::transform(request.parameters, names.begin(), &Settable::name);
  throw Failure({Code::badTable, file.whole(), "no column is named as a parameter of the model",
                 names.empty() ? "only a 'param' can be set, and it has none" : "it has " + listInWords(names)});
}

}  // namespace popc
