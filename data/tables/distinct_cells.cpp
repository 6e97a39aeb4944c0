#include <fmt/core.h>

#include <algorithm>
#include <unordered_set>

#include "data/sheets/labels.h"
#include "data/tables/labelled.h"

namespace popc::tables {
namespace {

/// Spaces split a single column of names such as "Region 1", and do not show between columns of words. Its header
/// tells.
Dialect dialectForNames(const Sheet& sheet, const ColumnChoice& column) {
  constexpr int maxTitles = 20;
  const auto* name = std::get_if<std::string>(&column.wanted);
  Dialect dialect = sheet.dialect();
  if (name == nullptr || dialect.separator <= Separator::comma) return dialect;
  const auto isName = [wanted = folded(*name)](std::string_view cell) { return folded(cell) == wanted; };
  Sheet(sheet, {}).forEachRow([&](const Row& row) {
    if (row.isComment || row.reach() == 0) return true;
    Cells words;
    splitRow(row[0], Separator::spaces, words);
    const bool isAlone = isName(row[0]);
    const bool isAmongWords = std::ranges::any_of(words, isName);
    if (isAlone) {
      dialect = {};
    } else if (isAmongWords && sheet.dialect().separator == Separator::none) {
      dialect = {Separator::spaces, words.size()};
    }
    return !isAlone && !(isAmongWords && words.size() == sheet.dialect().width) && row.line < maxTitles;
  });
  return dialect;
}

/// A subtitle or footer, as against a name whose other cells are empty.
bool isRemark(const Row& row, std::size_t width, bool afterBlank) {
  constexpr std::ptrdiff_t mostSpacesInName = 4;
  const std::string_view cell = row[0];
  const bool isNote = cell.ends_with(':') || cell.find(": ") != std::string_view::npos || cell.starts_with('*');
  if (isNote) return std::ranges::none_of(row.cells, isNumber) && row.reach() < std::max<std::size_t>(width, 2);
  if (row.reach() > 1) return row.cells.size() != width && afterBlank && std::ranges::none_of(row.cells, isNumber);
  return width > 1 && (afterBlank || row.cells.size() == 1 || std::ranges::count(cell, ' ') > mostSpacesInName);
}

}  // namespace

std::vector<std::string> readDistinctCells(const Sheet& file, const ColumnChoice& column) {
  const Sheet sheet(file, dialectForNames(file, column));
  const Headers headers(sheet, {column}, {}, Headers::Keys::names);
  const std::size_t at = headers.column(column);
  const std::string header = headers.nameOf(at);
  const bool hasSpaces = isSpaces(sheet.dialect().separator);
  const std::size_t width = hasSpaces ? sheet.dialect().width : headers.width();
  std::vector<std::string> cells;
  std::unordered_set<std::string> seen;
  bool afterBlank = false;
  sheet.forEachRow([&](const Row& row) {
    afterBlank = afterBlank || row.reach() == 0;
    if (row.line <= headers.lastLine() || row.isComment || row.reach() == 0) return true;
    if (isRemark(row, width, afterBlank && !cells.empty())) return true;
    if (hasSpaces ? row.cells.size() != width : row.reach() > width) {
      if (hasSpaces && !isNumber(row.cells.back())) return true;
      throw Failure({Code::ambiguousTable, sheet.spanOf(row, width),
                     fmt::format("this row has {} cells, but the table has {} columns", row.reach(), width),
                     "put quotes round any name with a separator in it, and give every column a header"});
    }
    afterBlank = false;
    std::string cell = plainText(row[at]);
    if (!cell.empty() && cell != header && !namesTotal(cell) && seen.insert(cell).second)
      cells.push_back(std::move(cell));
    return true;
  });
  if (!cells.empty()) return cells;
  throw Failure({Code::badTable, column.span, fmt::format("{} of {} has no labels", headers.describe(at), sheet.name()),
                 "name a column that has one in each row"});
}

}  // namespace popc::tables
