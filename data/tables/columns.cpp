#include "data/tables/columns.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "data/sheets/labels.h"
#include "support/text.h"

namespace popc::tables {
namespace {

class Assigner {
 public:
  Assigner(const Sheet& sheet, Headers& headers, const Query& query, const std::vector<LabelFinder>& finders)
      : sheet_(sheet), headers_(headers), query_(query), finders_(finders) {}

  Columns run() {
    for (const Filter& filter : query_.filters) taken_.push_back(headers_.column(filter.column));
    if (query_.value) columns_.values = {headers_.column(*query_.value)};
    findAcross();
    findNamedKeys();
    findNamedLabels();
    findOtherLabels();
    findOtherKeys();
    if (hasListAcross()) columns_.across = 0;
    if (columns_.indexAcross) {
      findLabelRow(*columns_.indexAcross);
    } else if (columns_.across && query_.keys[*columns_.across].kind == KeySource::Kind::headers) {
      findKeyRow(query_.keys[*columns_.across]);
    } else if (!query_.value) {
      findValues();
    }
    return std::move(columns_);
  }

 private:
  void findAcross() {
    const auto& keys = query_.keys;
    const auto headers = std::ranges::find(keys, KeySource::Kind::headers, &KeySource::kind);
    const bool oneRow = keys.size() == 1 && query_.indices.empty() && !query_.value && query_.filters.empty() &&
                        headers_.sample().size() == 1;
    if (headers != keys.end()) columns_.across = headers - keys.begin();
    for (std::size_t i = 0; i < query_.indices.size(); ++i) {
      const LabelSource& index = query_.indices[i];
      if (index.kind != KeySource::Kind::headers) continue;
      if (columns_.across || columns_.indexAcross || query_.value) {
        throw Failure({Code::badTable, index.span,
                       fmt::format("the columns are taken, so {} cannot run across them", index.name),
                       "only one index or argument can be '= columns', and then there is no 'value'"});
      }
      columns_.indexAcross = i;
    }
    if (columns_.across || columns_.indexAcross || keys.empty()) return;
    if (keys.back().kind == KeySource::Kind::list && (keys.size() == 2 || oneRow)) columns_.across = keys.size() - 1;
  }

  /// A row for each stratum, with a value for each listed key.
  bool hasListAcross() const {
    const auto& keys = query_.keys;
    return !query_.indices.empty() && !columns_.indexAcross && !query_.value && keys.size() == 1 &&
           keys[0].kind == KeySource::Kind::list && keys[0].given.size() == headers_.numberColumns(taken_).size();
  }

  void findNamedLabels() {
    columns_.labelsOf.resize(query_.indices.size());
    for (std::size_t i = 0; i < query_.indices.size(); ++i) {
      const LabelSource& index = query_.indices[i];
      if (index.kind == KeySource::Kind::column) takeLabels(i, headers_.column({index.column, index.span}));
      if (index.kind != KeySource::Kind::unsaid) continue;
      if (const auto named = headers_.find(index.name, index.span)) takeLabels(i, *named);
    }
  }

  /// Names show where they stand. Numbers do not, so they must come first, like keys.
  void findOtherLabels() {
    for (const bool areNumbers : {false, true}) {
      for (std::size_t i = 0; i < query_.indices.size(); ++i) {
        const LabelSource& index = query_.indices[i];
        if (index.kind != KeySource::Kind::unsaid || columns_.labelsOf[i] || finders_[i].areNumbers() != areNumbers)
          continue;
        takeLabels(i, areNumbers ? firstColumn(index.name, index.span) : columnOfNames(i));
      }
    }
  }

  std::size_t columnOfNames(std::size_t index) const {
    const auto rows = headers_.sample();
    std::vector<std::size_t> withLabels;
    std::vector<std::size_t> withWords;
    for (std::size_t column = 0; column < sheet_.dialect().width; ++column) {
      if (isTaken(column)) continue;
      const auto hasLabel = [&](const Row* row) {
        // The first of them may be a header of labels.
        return (row != rows.front() || rows.size() == 1) && finders_[index].find((*row)[column]);
      };
      const auto hasWord = [&](const Row* row) { return !isMissing((*row)[column]) && !isNumber((*row)[column]); };
      if (std::ranges::any_of(rows, hasLabel)) withLabels.push_back(column);
      if (!rows.empty() && hasWord(rows.back())) withWords.push_back(column);
    }
    const auto& found = withLabels.empty() ? withWords : withLabels;
    if (found.size() != 1) refuseUnclear(query_.indices[index].name, query_.indices[index].span);
    return found.front();
  }

  void findNamedKeys() {
    const auto& keys = query_.keys;
    columns_.keyOf.resize(keys.size());
    for (std::size_t i = 0; i < keys.size(); ++i) {
      if (keys[i].kind == KeySource::Kind::column) take(i, headers_.column({keys[i].given.front(), keys[i].span}));
      if (keys[i].kind != KeySource::Kind::unsaid) continue;
      if (const auto named = headers_.find(keys[i].argument, keys[i].span)) take(i, *named);
    }
  }

  void findOtherKeys() {
    const auto& keys = query_.keys;
    for (std::size_t i = 0; i < keys.size(); ++i) {
      if (keys[i].kind == KeySource::Kind::unsaid && !columns_.keyOf[i])
        take(i, firstColumn(keys[i].argument, keys[i].span));
    }
  }

  bool isTaken(std::size_t column) const {
    return std::ranges::count(taken_, column) + std::ranges::count(columns_.values, column) > 0;
  }

  void claim(std::size_t column, const Span& span) {
    if (std::ranges::count(columns_.keysAndLabels(), column) + std::ranges::count(columns_.values, column) > 0) {
      throw Failure({Code::badTable, span,
                     fmt::format("{} of {} is asked for twice", headers_.describe(column), sheet_.name()),
                     "each index, each argument, and the value, needs a column of its own"});
    }
    taken_.push_back(column);
  }

  void take(std::size_t argument, std::size_t column) {
    claim(column, query_.keys[argument].span);
    columns_.keyOf[argument] = column;
    columns_.keys.push_back(column);
    numericKeys_.push_back(column);
  }

  void takeLabels(std::size_t index, std::size_t column) {
    claim(column, query_.indices[index].span);
    columns_.labelsOf[index] = column;
    if (finders_[index].areNumbers()) numericKeys_.push_back(column);
  }

  std::size_t firstColumn(const std::string& name, const Span& span) const {
    const auto rows = headers_.sample();
    const auto isFree = [&](std::size_t column) {
      return !isTaken(column) && std::ranges::any_of(rows, [&](const Row* row) { return !(*row)[column].empty(); });
    };
    std::size_t first = 0;
    while (first < sheet_.dialect().width && !isFree(first)) ++first;
    const bool skipsKey = std::ranges::any_of(numericKeys_, [&](std::size_t column) { return column < first; });
    const bool bareTriples = headers_.lastLine() == 0 && sheet_.dialect().width == 3;
    if (first < sheet_.dialect().width && (!skipsKey || bareTriples) && !numbersRows(first)) return first;
    refuseUnclear(name, span);
  }

  [[noreturn]] void refuseUnclear(const std::string& name, const Span& span) const {
    throw Failure(
        {Code::ambiguousTable, span,
         fmt::format("no column of {} is called '{}', and it is not clear which is meant", sheet_.name(), name),
         fmt::format("add {0} = \"its header\", or {0} = columns if the headers are the keys", name)});
  }

  /// R and pandas number the rows, in a column without a header, and the keys come next.
  bool numbersRows(std::size_t column) const {
    const auto rows = headers_.sample();
    const bool nextIsValue = columns_.values.empty() || columns_.values[0] == column + 1;
    if (!headers_.nameOf(column).empty() || headers_.nameOf(column + 1).empty() || nextIsValue) return false;
    const auto keyAt = [&](std::size_t row, std::size_t at) {
      return readLabel((*rows[row])[at], Decimal::point).value_or(Label{.start = 0.5}).start;
    };
    for (std::size_t i = 1; i < rows.size(); ++i) {
      const double next = keyAt(i, column + 1);
      if (keyAt(i, column) != keyAt(i - 1, column) + 1 || next != std::round(next) || next <= keyAt(i - 1, column + 1))
        return false;
    }
    return true;
  }

  void findKeyRow(const KeySource& key) {
    const Row* row = columns_.keyRow = headers_.adoptKeyRow(taken_);
    for (std::size_t column = 0; row != nullptr && column < row->cells.size(); ++column) {
      if (std::ranges::count(taken_, column) == 0 && isLabel((*row)[column])) columns_.values.push_back(column);
    }
    if (row == nullptr || columns_.values.empty()) {
      throw Failure({Code::badTable, key.span, fmt::format("{} has no row of headers that are keys", sheet_.name()),
                     fmt::format("for a bare matrix, list them: {} = [0, 5, 10]", key.argument)});
    }
    // Passing over a key that is merely misspelt would stretch its neighbour's class.
    for (std::size_t column = 0; column < row->cells.size(); ++column) {
      const std::string_view cell = (*row)[column];
      if (cell.empty() || isLabel(cell) || namesSummary(cell) || std::ranges::count(taken_, column) > 0) continue;
      const bool between = columns_.values.front() < column && column < columns_.values.back();
      if (isDigit(cell.front()) || looksLikeDate(cell) || (between && std::ranges::any_of(cell, isDigit))) {
        throw Failure({Code::badTable, sheet_.spanOf(*row, column),
                       fmt::format("the header {} is no number and no class", inQuotes(cell)), adviceOnLabel(cell)});
      }
    }
  }

  void findLabelRow(std::size_t index) {
    const LabelSource& source = query_.indices[index];
    const LabelFinder& finder = finders_[index];
    const Row* row = columns_.keyRow =
        headers_.adoptLabelRow(taken_, [&](std::string_view cell) { return finder.findInHeader(cell).has_value(); });
    std::vector<std::optional<LabelFinder::Found>> found(row == nullptr ? 0 : row->cells.size());
    std::vector<bool> hasExact(source.labels.size());
    for (std::size_t column = 0; column < found.size(); ++column) {
      const auto label = found[column] = isTaken(column) ? std::nullopt : finder.findInHeader((*row)[column]);
      if (label && label->isExact) hasExact[label->label] = true;
    }
    for (std::size_t column = 0; column < found.size(); ++column) {
      const std::string_view cell = (*row)[column];
      if (const auto label = found[column]; label && (label->isExact || !hasExact[label->label])) {
        checkSpansOneColumn(*row, column);
        columns_.values.push_back(column);
        columns_.labelAcross.push_back(label->label);
      } else if (!cell.empty() && std::ranges::count(taken_, column) == 0) {
        ++columns_.otherHeaders.rows;
        columns_.otherHeaders.cells.push_back(cell);
      }
    }
    if (!columns_.values.empty()) return;
    throw Failure({Code::badTable, source.span,
                   fmt::format("no header of {} is a label of {}, such as {}", sheet_.name(), source.name,
                               inQuotes(source.labels.front())),
                   fmt::format("write the labels as the file does; if they stand in a column, add {} = \"its header\"",
                               source.name)});
  }

  void checkSpansOneColumn(const Row& row, std::size_t column) const {
    const bool isAboveOthers = row.line < headers_.lastLine();
    if (!isAboveOthers || !row[column + 1].empty() || headers_.nameOf(column + 1).empty() ||
        std::ranges::count(taken_, column + 1) > 0)
      return;
    throw Failure({Code::ambiguousTable, sheet_.spanOf(row, column),
                   fmt::format("{} stands over both {} and {}", inQuotes(row[column]), headers_.describe(column),
                               headers_.describe(column + 1)),
                   "keep one column for each label in the file, or read each with a table of its own"});
  }

  void findValues() {
    constexpr std::size_t maxListed = 12;
    columns_.values = headers_.numberColumns(taken_);
    const std::size_t count = columns_.values.size();
    if (columns_.across) {
      const KeySource& key = query_.keys[*columns_.across];
      if (count == key.given.size()) return;
      throw Failure({Code::badTable, key.span,
                     fmt::format("there are {} keys for {}, but {} has {} columns of numbers", key.given.size(),
                                 key.argument, sheet_.name(), count),
                     "list the start of each class; if the file has its own keys, leave the list out"});
    }
    // Its own column is still meant if it starts with gaps.
    if (count == 1 && query_.indices.empty()) return;
    if (count == 0) {
      throw Failure(
          {Code::badTable, query_.fileSpan, fmt::format("{} has no column of numbers beside its keys", sheet_.name()),
           query_.keys.empty()
               ? "a table has a column of labels for each index, and one of values"
               : fmt::format("for a bare column of values, list the keys: {} = [0, 5, 10]", query_.keys[0].argument)});
    }
    if (const auto own = headers_.find(query_.name, query_.span); own && std::ranges::count(taken_, *own) == 0) {
      columns_.values = {*own};
      return;
    }
    if (count == 1) return;
    if (const auto rows = headers_.sample(); headers_.width() < sheet_.dialect().width && !rows.empty()) {
      // The rows are wider than their header, and the selection says so better.
      columns_.values.resize(1);
      return;
    }
    std::vector<std::string> names;
    names.reserve(maxListed + 1);
    for (std::size_t i = 0; i < std::min(count, maxListed); ++i) names.push_back(headers_.describe(columns_.values[i]));
    if (count > maxListed) names.emplace_back("more");
    const std::size_t last = columns_.values.back();
    const std::string name = headers_.nameOf(last);
    throw Failure(
        {Code::ambiguousTable, query_.fileSpan,
         fmt::format("the values could be in {} of {}", listInWords(names, "or"), sheet_.name()),
         fmt::format("choose one, as in: value = {}", name.empty() ? std::to_string(last + 1) : '"' + name + '"')});
  }

  const Sheet& sheet_;
  Headers& headers_;
  const Query& query_;
  const std::vector<LabelFinder>& finders_;
  Columns columns_;
  std::vector<std::size_t> numericKeys_;
  std::vector<std::size_t> taken_;  ///< by filters and keys
};

}  // namespace

std::vector<std::size_t> Columns::keysAndLabels() const {
  std::vector<std::size_t> all = keys;
  for (const auto column : labelsOf) {
    if (column) all.push_back(*column);
  }
  return all;
}

Headers findHeaders(const Sheet& sheet, const Query& query) {
  std::vector<ColumnChoice> wanted;
  std::vector<std::string> likely;
  for (const KeySource& key : query.keys) {
    if (key.kind == KeySource::Kind::column) wanted.push_back({key.given.front(), key.span});
    if (key.kind == KeySource::Kind::unsaid) likely.push_back(key.argument);
  }
  for (const LabelSource& index : query.indices) {
    if (index.kind == KeySource::Kind::column) wanted.push_back({index.column, index.span});
    if (index.kind == KeySource::Kind::unsaid) likely.push_back(index.name);
  }
  for (const Filter& filter : query.filters) wanted.push_back(filter.column);
  if (query.value) wanted.push_back(*query.value);
  return {sheet, wanted, likely, query.indices.empty() ? Headers::Keys::numbers : Headers::Keys::names};
}

Columns assignColumns(const Sheet& sheet, Headers& headers, const Query& query,
                      const std::vector<LabelFinder>& finders) {
  return Assigner(sheet, headers, query, finders).run();
}

}  // namespace popc::tables
