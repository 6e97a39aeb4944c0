#include "data/tables/headers.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "data/sheets/labels.h"
#include "support/text.h"

namespace popc::tables {
namespace {

std::size_t labelsIn(const Row& row) { return std::ranges::count_if(row.cells, isLabel); }

bool isWord(std::string_view cell) { return !isMissing(cell) && !isLabel(cell); }

/// "Age (years)" is called "age" too.
std::string withoutUnit(std::string_view cell) { return folded(cell.substr(0, cell.find_first_of("([", 1))); }

bool holds(const Row& row, const std::string& name) {
  const std::string wanted = folded(name);
  return std::ranges::any_of(
      row.cells, [&](std::string_view cell) { return folded(cell) == wanted || withoutUnit(cell) == wanted; });
}

bool haveSameForm(const Row& a, const Row& b) {
  for (std::size_t column = 0; column < std::max(a.cells.size(), b.cells.size()); ++column) {
    if (isWord(a[column]) != isWord(b[column])) return false;
  }
  return true;
}

}  // namespace

Headers::Headers(const Sheet& sheet, const std::vector<ColumnChoice>& wanted, const std::vector<std::string>& likely,
                 Keys keys)
    : sheet_(sheet) {
  constexpr std::size_t maxRowsOfNumbers = 100;
  constexpr std::size_t maxRows = 5000;
  std::vector<std::size_t> counts;
  sheet.forEachRow([&](const Row& row) {
    if (row.reach() > 0) rows_.push_back(row);
    const std::size_t labels = row.isComment ? 0 : labelsIn(row);
    if (labels > 0 && row.cells.size() == sheet.dialect().width) counts.push_back(labels);
    return counts.size() < maxRowsOfNumbers && rows_.size() < maxRows;
  });
  std::vector<std::string> names = likely;
  for (const ColumnChoice& choice : wanted) {
    if (const auto* name = std::get_if<std::string>(&choice.wanted)) names.push_back(*name);
  }
  if (counts.empty() && keys == Keys::names && !rows_.empty()) {
    findAmongWords(names);
    return;
  }
  if (counts.empty()) {
    throw Failure({Code::badTable, sheet.whole(),
                   rows_.empty() ? "the file is empty" : "the file has no rows of numbers",
                   "a table has a row for each class, with its cells apart by commas, semicolons, tabs or spaces"});
  }
  std::ranges::sort(counts);
  typical_ = counts[3 * counts.size() / 4];

  candidates_ = endOfCandidates(names);
  for (const std::string& name : names) {
    // A title may have the name too, so a later row counts, unless it is data or the same header once more.
    const Row* seen = nullptr;
    for (std::size_t i = 0; i < candidates_; ++i) {
      const Row& row = rows_[i];
      const bool again =
          seen != nullptr && (row.cells == seen->cells || (isData(row) && haveSameForm(row, rows_.back())));
      if (again || !holds(row, name)) continue;
      seen = &row;
      foundByName_ = true;
      count_ = std::max(count_, i + 1);
    }
  }
  const auto data = std::find_if(rows_.begin() + static_cast<std::ptrdiff_t>(count_), rows_.end(),
                                 [&](const Row& row) { return isData(row); });
  for (std::size_t i = count_; i < rows_.size() && !isData(rows_[i]); ++i) {
    const bool isHeaded = count_ > 0 && rows_[count_ - 1].reach() > 1;
    if (keys == Keys::names && isHeaded && data != rows_.end() && lacksOnlyNumbers(rows_[i], *data)) break;
    if (isHeading(rows_[i])) count_ = i + 1;
  }
  // What looks like data above the first whole header is a title.
  for (std::size_t i = 0; i < candidates_ && !foundByName_; ++i) {
    if (!isHeading(rows_[i]) || rows_[i].reach() < sheet.dialect().width) continue;
    count_ = std::max(count_, i + 1);
    break;
  }
  alignWithRowNames();
  headings_ = findHeadings();
}

/// In a file without numbers, the header is the first full row that has one of the names, or else the first.
void Headers::findAmongWords(const std::vector<std::string>& names) {
  const auto isFull = [&](const Row& row) {
    return !row.isComment && row.reach() >= std::min<std::size_t>(2, sheet_.dialect().width);
  };
  auto header = std::ranges::find_if(rows_, [&](const Row& row) {
    return isFull(row) && std::ranges::any_of(names, [&](const std::string& name) { return holds(row, name); });
  });
  foundByName_ = header != rows_.end();
  if (!foundByName_) header = std::ranges::find_if(rows_, isFull);
  candidates_ = count_ = header == rows_.end() ? 0 : header - rows_.begin() + 1;
  alignWithRowNames();
  headings_ = findHeadings();
}

/// Whether the row is like one of `data`, with all its numbers missing.
bool Headers::lacksOnlyNumbers(const Row& row, const Row& data) const {
  if (row.isComment || row.cells.size() != sheet_.dialect().width || row[0].empty() != data[0].empty()) return false;
  for (std::size_t column = 0; column < row.cells.size(); ++column) {
    if (isLabel(data[column]) && !isMissing(row[column])) return false;
  }
  return true;
}

bool Headers::isData(const Row& row) const {
  const std::size_t labels = labelsIn(row);
  const bool fits = !isSpaces(sheet_.dialect().separator) || row.cells.size() == sheet_.dialect().width;
  return !row.isComment && fits && labels >= std::min<std::size_t>(2, typical_) && 2 * labels >= typical_;
}

/// A row that has words only. One with a number in it could be data with a slip, which must not be passed over.
bool Headers::isHeading(const Row& row) const { return row.isComment || labelsIn(row) == 0; }

/// Headers lie above the first two rows of data in succession. The upper of those may be one itself.
std::size_t Headers::endOfCandidates(const std::vector<std::string>& names) const {
  const auto pair =
      std::ranges::adjacent_find(rows_, [&](const Row& a, const Row& b) { return isData(a) && isData(b); });
  if (pair == rows_.end()) {
    std::size_t end = rows_.size();
    while (end > 0 && !isData(rows_[end - 1])) --end;
    return end == 0 ? 0 : end - 1;
  }
  const bool headedAlready = std::any_of(rows_.begin(), pair, [&](const Row& row) {
    return static_cast<std::size_t>(std::ranges::count_if(row.cells, isWord)) == pair->reach();
  });
  const bool named = std::ranges::any_of(names, [&](const auto& name) { return !isLabel(name) && holds(*pair, name); });
  const bool mayBeHeader = !headedAlready || named || !haveSameForm(pair[0], pair[1]) || pair[0][0].empty();
  return pair - rows_.begin() + (mayBeHeader ? 1 : 0);
}

/// R writes no header above the names of rows, which it puts in quotes.
void Headers::alignWithRowNames(bool isOfLabels) {
  if (count_ == 0 || count_ == rows_.size()) return;
  Row& header = rows_[count_ - 1];
  const Row& first = rows_[count_];
  const bool quoted = !first[0].empty() && *(first[0].data() - 1) == '"';
  const bool keysOnly = isOfLabels || labelsIn(header) == header.cells.size();
  if (header.cells.size() + 1 == first.cells.size() && (quoted || keysOnly)) {
    header.cells.insert(header.cells.begin(), header[0].substr(0, 0));
  }
}

/// The headers proper, from the lowest up: not titles, nor words that spaces split into other columns than the data's.
std::vector<const Row*> Headers::findHeadings() const {
  std::vector<const Row*> found;
  bool adjoining = true;
  for (std::size_t i = count_; i > 0; --i) {
    const Row& row = rows_[i - 1];
    if (!found.empty() && row.line + 1 < found.back()->line) adjoining = false;
    const std::size_t filled = row.cells.size() - std::ranges::count(row.cells, std::string_view());
    const std::size_t width = sheet_.dialect().width;
    if (isSpaces(sheet_.dialect().separator) && row.cells.size() != width) continue;
    const bool onlyFirst = row.reach() == 1 && width > 1;
    if (onlyFirst ? adjoining && !found.empty() && (*found.back())[0].empty() : adjoining || 2 * filled > width) {
      found.push_back(&row);
    }
  }
  return found;
}

std::string Headers::nameOf(std::size_t column) const {
  for (const Row* row : headings_) {
    if (!(*row)[column].empty()) return plainText((*row)[column]);
  }
  return "";
}

/// With the header above its own, which may span several columns: "Males mx".
std::string Headers::fullName(std::size_t column) const {
  const auto& rows = headings_;
  if (rows.size() < 2) return nameOf(column);
  std::size_t above = column;
  while (above > 0 && (*rows[1])[above].empty()) --above;
  return joinedName(above, column);
}

std::string Headers::joinedName(std::size_t above, std::size_t column) const {
  return plainText(fmt::format("{} {}", (*headings_[1])[above], (*headings_[0])[column]));
}

std::string Headers::describe(std::size_t column) const {
  const std::string name = nameOf(column);
  return name.empty() ? fmt::format("column {}", column + 1) : inQuotes(name);
}

std::optional<std::size_t> Headers::find(const std::string& name, const Span& span) const {
  const auto& rows = headings_;
  std::vector<std::size_t> found;
  for (const auto form : {plainText, folded, withoutUnit}) {
    const std::string wanted = form == plainText ? plainText(name) : folded(name);
    for (std::size_t level = 0; level < rows.size() && found.empty(); ++level) {
      const Row& row = *rows[level];
      for (std::size_t column = 0; column < row.cells.size(); ++column) {
        if (form(row[column]) != wanted) continue;
        found.push_back(column);
        const bool spans = level > 0 && !(*rows[0])[column].empty();
        if (spans && row[column + 1].empty() && !(*rows[0])[column + 1].empty()) found.push_back(column + 1);
      }
    }
  }
  const std::size_t columns = found.empty() && rows.size() > 1 ? width() : 0;
  for (std::size_t column = 0, above = 0; column < columns; ++column) {
    if (!(*rows[1])[column].empty()) above = column;
    if (folded(joinedName(above, column)) == folded(name)) found.push_back(column);
  }
  if (found.size() < 2) return found.empty() ? std::nullopt : std::optional(found.front());
  const bool fullNamesDiffer = fullName(found[0]) != fullName(found[1]);
  throw Failure({Code::ambiguousTable, span,
                 fmt::format("{} is the header of both column {} and column {} of {}, line {}", inQuotes(name),
                             found[0] + 1, found[1] + 1, sheet_.name(), lastLine()),
                 fullNamesDiffer ? fmt::format(R"(write "{}" or "{}", or give the position, without quotes)",
                                               fullName(found[0]), fullName(found[1]))
                                 : "give the position of the one that you mean, without quotes"});
}

std::size_t Headers::column(const ColumnChoice& choice) const {
  constexpr std::size_t maxListed = 20;
  if (const auto* position = std::get_if<double>(&choice.wanted)) {
    const std::size_t count = std::max(width(), sheet_.dialect().width);
    if (*position >= 1 && *position <= static_cast<double>(count) && *position == std::round(*position)) {
      return static_cast<std::size_t>(*position) - 1;
    }
    throw Failure({Code::badTable, choice.span,
                   fmt::format("{} has columns 1 to {}, and no column {:g}", sheet_.name(), count, *position),
                   fmt::format("for a header, write \"{:g}\" in quotes", *position)});
  }
  const auto& name = std::get<std::string>(choice.wanted);
  if (const auto found = find(name, choice.span)) return *found;
  std::vector<std::string> names;
  for (std::size_t column = 0; column < std::min<std::size_t>(width(), 1000); ++column) {
    if (std::string own = nameOf(column); !own.empty()) names.push_back(std::move(own));
  }
  std::vector<std::string> listed;
  listed.reserve(maxListed + 1);
  for (std::size_t i = 0; i < std::min(names.size(), maxListed); ++i) listed.push_back(inQuotes(names[i]));
  if (names.size() > maxListed) listed.emplace_back("more");
  throw Failure({Code::badTable, choice.span, fmt::format("{} has no column {}", sheet_.name(), inQuotes(name)),
                 suggest(name, names,
                         names.empty() ? "no row of headers lines up with its data; give the column's position, from 1"
                                       : fmt::format("line {} has {}", lastLine(), listInWords(listed)))});
}

const Row* Headers::adoptKeyRow(const std::vector<std::size_t>& taken) {
  const auto keysIn = [&](const Row& row) -> std::size_t {
    const bool isOfData = std::ranges::any_of(taken, [&](std::size_t column) { return isLabel(row[column]); });
    return isOfData && row.cells.size() == sheet_.dialect().width ? 0 : labelsIn(row);
  };
  const std::size_t end = std::max(candidates_, count_);
  std::size_t best = end;
  if (foundByName_ && !headings_.empty() && keysIn(*headings_.front()) > 0) best = headings_.front() - rows_.data();
  for (const std::size_t enough : {std::max<std::size_t>(2, (typical_ + 1) / 2), std::size_t{1}}) {
    for (std::size_t i = 0; i < end && best == end; ++i) {
      if (keysIn(rows_[i]) >= enough) best = i;
    }
  }
  return best == end ? nullptr : adopt(best, false);
}

const Row* Headers::adoptLabelRow(const std::vector<std::size_t>& taken,
                                  const std::function<bool(std::string_view)>& isWanted) {
  std::size_t best = 0;
  std::size_t most = 0;
  for (std::size_t i = 0; i < std::max(candidates_, count_); ++i) {
    const Row& row = rows_[i];
    // Numbers in the data may be labels by chance, and a title may have one.
    if (foundByName_ && i >= count_ && most > 0) break;
    std::size_t count = 0;
    for (std::size_t column = 0; column < row.cells.size(); ++column) {
      const bool mayShift = row.cells.size() < sheet_.dialect().width;
      if ((mayShift || std::ranges::count(taken, column) == 0) && isWanted(row[column])) ++count;
    }
    if (count > most || (count == most && i < count_)) best = i;
    most = std::max(most, count);
  }
  return most == 0 ? nullptr : adopt(best, isWanted(rows_[best][0]));
}

const Row* Headers::adopt(std::size_t row, bool isOfLabels) {
  count_ = std::max(count_, row + 1);
  foundByName_ = true;
  alignWithRowNames(isOfLabels);
  headings_ = findHeadings();
  return &rows_[row];
}

std::vector<const Row*> Headers::sample() const {
  std::vector<const Row*> found;
  for (std::size_t i = count_; i < rows_.size(); ++i) {
    if (isData(rows_[i])) found.push_back(&rows_[i]);
  }
  return found;
}

std::vector<std::size_t> Headers::numberColumns(const std::vector<std::size_t>& taken) const {
  const auto rows = sample();
  const auto isNumeric = [](std::string_view cell) {
    return !cell.empty() && (isDigit(cell.front()) || isLabel(cell) || isMissing(cell));
  };
  std::vector<std::size_t> found;
  for (std::size_t column = 0; column < sheet_.dialect().width; ++column) {
    if (std::ranges::count(taken, column) > 0) continue;
    if (std::ranges::any_of(rows, [&](const Row* row) { return isNumeric((*row)[column]); })) found.push_back(column);
  }
  return found;
}

std::size_t Headers::width() const {
  const auto& rows = headings_;
  if (rows.empty()) return sheet_.dialect().width;
  // A separator at the end of every line makes no column.
  const std::size_t lowest = rows.front()->cells.size();
  std::size_t named = 0;
  for (const Row* row : rows) named = std::max(named, row->cells.size() <= lowest ? row->reach() : 0);
  const auto data = sample();
  const auto fills = [&](const Row* row) { return row->reach() > named; };
  return 2 * static_cast<std::size_t>(std::ranges::count_if(data, fills)) > data.size() ? lowest : named;
}

}  // namespace popc::tables
