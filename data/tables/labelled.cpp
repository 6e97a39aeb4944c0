#include "data/tables/labelled.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>
#include <utility>

#include "data/tables/reading.h"
#include "support/text.h"

namespace popc::tables {
namespace {

/// Sorts the rows into strata once, and then reads each stratum from its own rows.
class StrataReader {
 public:
  StrataReader(const Sheet& sheet, const Query& query) : reading_(sheet, query), query_(query) {}

  LabelledTable run() {
    countStrata();
    placeRows();
    checkLabels();
    isAbsent_.assign(strata_, true);
    if (query_.keys.empty()) {
      readValues();
    } else {
      readGrids();
    }
    fillAbsentStrata();
    describe();
    return std::move(table_);
  }

 private:
  struct PlacedRow {
    const Row* row = nullptr;
    std::size_t stratum = 0;  ///< at the first label of an index that runs across the columns
  };

  /// What the file has of one index.
  struct Presence {
    std::vector<bool> hasRows;  ///< for each label
    OtherLabels others;
  };

  std::size_t labelAt(std::size_t stratum, std::size_t index) const {
    return stratum / strides_[index] % query_.indices[index].labels.size();
  }

  std::size_t offsetOfValue(std::size_t value) const {
    const Columns& columns = reading_.columns;
    return columns.indexAcross ? columns.labelAcross[value] * strides_[*columns.indexAcross] : 0;
  }

  std::string nameOf(std::size_t stratum) const {
    std::vector<std::string> parts;
    parts.reserve(strides_.size());
    for (std::size_t i = 0; i < strides_.size(); ++i)
      parts.push_back(
          fmt::format("{} = {}", query_.indices[i].name, inQuotes(query_.indices[i].labels[labelAt(stratum, i)])));
    return fmt::format("{}", fmt::join(parts, ", "));
  }

  void countStrata() {
    strides_.resize(query_.indices.size());
    for (std::size_t i = strides_.size(); i-- > 0;) {
      strides_[i] = strata_;
      strata_ *= query_.indices[i].labels.size();
      reading_.checkSize(static_cast<double>(strata_));
    }
  }

  void placeRows() {
    const Columns& columns = reading_.columns;
    for (const Row& row : reading_.selection.rows) rows_.push_back({&row});
    presence_.resize(strides_.size());
    std::vector<std::vector<bool>> isExact(strides_.size());
    for (std::size_t i = 0, inColumn = 0; i < strides_.size(); ++i) {
      const auto column = columns.labelsOf[i];
      presence_[i].others = column ? reading_.selection.others[inColumn++] : columns.otherHeaders;
      for (std::size_t r = 0; column && r < rows_.size(); ++r) {
        const auto found = reading_.finders[i].find((*rows_[r].row)[*column]).value_or(LabelFinder::Found{});
        rows_[r].stratum += found.label * strides_[i];
        isExact[i].push_back(found.isExact);
      }
    }
    for (std::size_t i = 0; i < strides_.size(); ++i) preferExact(i, isExact[i]);
    std::erase_if(rows_, [](const PlacedRow& placed) { return placed.row == nullptr; });
    for (std::size_t i = 0; i < strides_.size(); ++i) {
      auto& hasRows = presence_[i].hasRows;
      hasRows.resize(query_.indices[i].labels.size());
      if (columns.indexAcross == i) {
        for (const std::size_t label : columns.labelAcross) hasRows[label] = true;
      } else {
        for (const PlacedRow& placed : rows_) hasRows[labelAt(placed.stratum, i)] = true;
      }
    }
  }

  /// "m" and "M" are two labels if they have the same keys, and else one that is typed carelessly.
  void preferExact(std::size_t index, const std::vector<bool>& isExact) {
    const auto exact = static_cast<std::size_t>(std::count(isExact.begin(), isExact.end(), true));
    if (exact == 0 || exact == isExact.size()) return;
    const auto placeOf = [&](const PlacedRow& placed) {
      Cells keys;
      for (const std::size_t column : reading_.columns.keys) keys.push_back((*placed.row)[column]);
      return std::pair(placed.stratum, keys);
    };
    std::set<std::pair<std::size_t, Cells>> exactPlaces;
    for (std::size_t r = 0; r < rows_.size(); ++r) {
      if (isExact[r] && rows_[r].row != nullptr) exactPlaces.insert(placeOf(rows_[r]));
    }
    std::vector<bool> hasRival(query_.indices[index].labels.size());
    for (std::size_t r = 0; r < rows_.size(); ++r) {
      if (!isExact[r] && rows_[r].row != nullptr && exactPlaces.contains(placeOf(rows_[r])))
        hasRival[labelAt(rows_[r].stratum, index)] = true;
    }
    OtherLabels& others = presence_[index].others;
    for (std::size_t r = 0; r < rows_.size(); ++r) {
      if (isExact[r] || rows_[r].row == nullptr || !hasRival[labelAt(rows_[r].stratum, index)]) continue;
      if (others.rows++ == 0) others.cells = {(*rows_[r].row)[reading_.columns.labelsOf[index].value_or(0)]};
      rows_[r].row = nullptr;
    }
  }

  void checkLabels() {
    // Where no row is left, the fault lies with the last index that rows came as far as.
    for (std::size_t i = strides_.size(); rows_.empty() && i-- > 0;) {
      if (reading_.columns.labelsOf[i] && presence_[i].others.rows > 0)
        throw Failure(withoutRows(Code::missingValue, i, 0));
    }
    for (std::size_t i = 0; i < strides_.size(); ++i) {
      const auto& [hasRows, others] = presence_[i];
      const LabelSource& index = query_.indices[i];
      const auto label = static_cast<std::size_t>(std::find(hasRows.begin(), hasRows.end(), false) - hasRows.begin());
      if (label < hasRows.size() && query_.missing == Missing::error)
        throw Failure(withoutRows(Code::missingValue, i, label));
      // It may be misspelt, and names have no order that would make a neighbour's values fit.
      const bool isDoubtful = others.rows > 0 || (query_.missing == Missing::hold && !reading_.finders[i].areNumbers());
      if (label < hasRows.size() && isDoubtful) warnings_.push_back(withoutRows(Code::tableCaveat, i, label));
      const auto inside = std::ranges::find_if(
          others.cells, [&](std::string_view cell) { return reading_.finders[i].liesBetween(cell); });
      if (!index.areClasses || inside == others.cells.end()) continue;
      warnings_.emplace_back(
          Code::tableCaveat, index.span,
          fmt::format("{} of {} is passed over, as no class of {} starts there", inQuotes(*inside),
                      reading_.sheet.name(), index.name),
          "to use finer classes, give the table an argument in place of the index, and integrate over it");
    }
  }

  Diagnostic withoutRows(Code code, std::size_t i, std::size_t label) const {
    constexpr std::size_t maxListed = 6;
    const LabelSource& index = query_.indices[i];
    const bool isAcross = reading_.columns.indexAcross == i;
    std::string message = fmt::format("{} has no {} for {} = {}{}", reading_.sheet.name(), isAcross ? "column" : "rows",
                                      index.name, inQuotes(index.labels[label]),
                                      query_.filters.empty() || isAcross ? "" : " that meet the conditions");
    std::string hint = isAcross ? "add the column" : "add the rows";
    if (code == Code::tableCaveat) {
      message += fmt::format(", so {} {} there", query_.name,
                             query_.missing == Missing::zero ? "is 0" : "has the values of the label next to it");
    } else {
      hint += rows_.empty() ? "" : fmt::format(", or 'missing = zero' to the table {}", query_.name);
    }
    std::vector<std::string> listed;
    for (const std::string_view cell : presence_[i].others.cells) {
      if (listed.size() <= maxListed && std::ranges::count(listed, inQuotes(cell)) == 0)
        listed.push_back(inQuotes(cell));
    }
    if (listed.size() > maxListed) listed.back() = "more";
    if (!listed.empty())
      hint = fmt::format("write the label as the file does, which has {}; or {}", listInWords(listed), hint);
    return {code, index.span, message, hint};
  }

  void readValues() {
    const auto& columns = reading_.columns.values;
    table_.values.assign(strata_, 0);
    std::vector<const Row*> origins(strata_);
    for (const auto& [row, first] : rows_) {
      for (std::size_t c = 0; c < columns.size(); ++c) {
        const std::size_t stratum = first + offsetOfValue(c);
        if (origins[stratum] != nullptr) reading_.refuseRepeat(*origins[stratum], *row, columns[c], nameOf(stratum));
        origins[stratum] = row;
        const auto value = reading_.numbers.value(*row, columns[c]);
        if (!value && query_.missing == Missing::error)
          reading_.refuseGap(reading_.sheet.spanOf(*row, columns[c]), nameOf(stratum));
        table_.values[stratum] = value.value_or(0);
        isAbsent_[stratum] = !value;
      }
    }
  }

  void readGrids() {
    std::ranges::sort(rows_, {}, [](const PlacedRow& placed) { return std::pair(placed.stratum, placed.row); });
    std::vector<const Row*> sorted(rows_.size());
    std::ranges::transform(rows_, sorted.begin(), &PlacedRow::row);
    shareKeys({sorted, reading_.columns.values});
    table_.grids.resize(strata_);
    for (std::size_t begin = 0, end = 0; begin < rows_.size(); begin = end) {
      while (end < rows_.size() && rows_[end].stratum == rows_[begin].stratum) ++end;
      readGridsOfRows({std::span(sorted).subspan(begin, end - begin), reading_.columns.values}, begin);
    }
  }

  /// Headers are the same for all strata. So are keys in a column if `missing = zero`, as files leave out rows of
  /// zeros.
  void shareKeys(const Block& whole) {
    shared_.resize(query_.keys.size());
    for (std::size_t argument = 0; argument < shared_.size(); ++argument) {
      const bool isInColumn = reading_.columns.keyOf[argument].has_value();
      if (reading_.columns.across == argument) shared_[argument] = readKeys(reading_, whole, argument);
      if (!isInColumn || query_.missing == Missing::hold) continue;
      try {
        shared_[argument] = readKeys(reading_, whole, argument);
      } catch (const Failure&) {
        // Each stratum has classes of its own, or will show the fault.
        shared_[argument].reset();
      }
    }
  }

  void readGridsOfRows(Block block, std::size_t begin) {
    const Columns& columns = reading_.columns;
    const std::size_t first = rows_[begin].stratum;
    std::vector<Classification> own(shared_.size());
    std::vector<const Classification*> keys;
    for (std::size_t argument = 0; argument < own.size(); ++argument) {
      const auto& shared = shared_[argument];
      const bool isAcross = shared && columns.across == argument;
      keys.push_back(isAcross ? &*shared : &own[argument]);
      if (isAcross) continue;
      if (shared && query_.missing == Missing::zero) {
        const auto classOf = std::span(shared->indexOf).subspan(begin, block.rows.size());
        own[argument] = {shared->classes, {classOf.begin(), classOf.end()}, shared->warnings};
      } else {
        own[argument] = readKeys(reading_, block, argument);
        if (shared) checkForLostKey(own[argument].classes, shared->classes, argument, block, first);
      }
    }
    for (std::size_t c = 0; c < (columns.indexAcross ? columns.values.size() : 1); ++c) {
      const std::size_t stratum = first + offsetOfValue(c);
      Grid& grid = table_.grids[stratum];
      if (columns.indexAcross) block.columns = std::span(columns.values).subspan(c, 1);
      if (!grid.classes.empty()) reading_.refuseRepeat(*block.rows[0], *block.rows[0], block.columns[0], "");
      block.stratum = [this, stratum] { return nameOf(stratum); };
      grid = assembleGrid(reading_, block, keys);
      count(grid);
      isAbsent_[stratum] = grid.account.gapsFilled == grid.values.size();
      if (!isAbsent_[stratum]) gaps_ += grid.account.gapsFilled;
      if (!std::exchange(hasKeyWarning_, hasKeyWarning_ || !grid.account.warnings.empty()))
        std::ranges::copy(grid.account.warnings, std::back_inserter(warnings_));
      grid.account.warnings.clear();
    }
  }

  /// A lost row would stretch the class before it.
  void checkForLostKey(const Classes& own, const Classes& all, std::size_t argument, const Block& block,
                       std::size_t stratum) {
    if (own.starts.size() == all.starts.size() || std::exchange(hasKeyWarning_, true)) return;
    const double lost = *std::ranges::mismatch(own.starts, all.starts).in2;
    warnings_.emplace_back(
        Code::tableCaveat, reading_.sheet.spanOf(*block.rows[0], 0),
        fmt::format("there is no row with {} = {:.10g} for {}, though there is for others",
                    query_.keys[argument].argument, lost, nameOf(stratum + offsetOfValue(0))),
        "if each has keys of its own, add 'missing = hold' to the table; if zeros are left out, 'missing = zero'");
  }

  void count(const Grid& grid) {
    values_ += static_cast<double>(grid.values.size());
    reading_.checkSize(values_);
  }

  void fillAbsentStrata() {
    const auto firstWith = [&](bool absent) {
      return static_cast<std::size_t>(std::find(isAbsent_.begin(), isAbsent_.end(), absent) - isAbsent_.begin());
    };
    const std::size_t present = firstWith(false);
    if (present == strata_) reading_.refuseAllMissing();
    if (firstWith(true) == strata_) return;
    if (query_.missing == Missing::error) {
      throw Failure({Code::missingValue, query_.fileSpan,
                     fmt::format("{} has no row for {}", reading_.sheet.name(), nameOf(firstWith(true))),
                     fmt::format("add it, or 'missing = zero' to the table {}", query_.name)});
    }
    if (query_.missing == Missing::zero) {
      for (std::size_t stratum = 0; stratum < strata_; ++stratum) fill(stratum, present);
      return;
    }
    // Forward along the last index and then back, and so along those before it.
    for (std::size_t i = strides_.size(); i-- > 0;) {
      for (std::size_t stratum = 0; stratum < strata_; ++stratum) {
        if (labelAt(stratum, i) > 0) fill(stratum, stratum - strides_[i]);
      }
      for (std::size_t stratum = strata_; stratum-- > 0;) {
        if (labelAt(stratum, i) > 0) fill(stratum - strides_[i], stratum);
      }
    }
  }

  void fill(std::size_t stratum, std::size_t from) {
    if (!isAbsent_[stratum] || isAbsent_[from]) return;
    isAbsent_[stratum] = false;
    const bool isZero = query_.missing == Missing::zero;
    if (query_.keys.empty()) {
      table_.values[stratum] = isZero ? 0 : table_.values[from];
      ++gaps_;
      return;
    }
    Grid& grid = table_.grids[stratum];
    values_ -= static_cast<double>(grid.values.size());
    if (!isZero || grid.values.empty()) grid = table_.grids[from];
    if (isZero) std::ranges::fill(grid.values, 0.0);
    count(grid);
    gaps_ += grid.values.size();
  }

  void describe() {
    Account& account = table_.account = reading_.account();
    account.rows = rows_.size();
    account.gapsFilled = gaps_;
    account.warnings = std::move(warnings_);
    for (std::size_t i = 0; i < presence_.size(); ++i) {
      const auto& [hasRows, others] = presence_[i];
      const auto column = reading_.columns.labelsOf[i];
      account.indices.push_back({.name = query_.indices[i].name,
                                 .source = column
                                               ? reading_.headers.describe(*column)
                                               : fmt::format("the headers on line {}", reading_.columns.keyRow->line),
                                 .count = hasRows.size(),
                                 .withRows = static_cast<std::size_t>(std::count(hasRows.begin(), hasRows.end(), true)),
                                 .isAcross = !column,
                                 .passedOver = others.rows,
                                 .firstOther = others.cells.empty() ? "" : plainText(others.cells.front())});
    }
    for (std::size_t argument = 0; argument < query_.keys.size(); ++argument)
      account.keys.push_back(keysOfAll(argument));
  }

  Account::Key keysOfAll(std::size_t argument) const {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    Account::Key key = table_.grids.front().account.keys[argument];
    key.first = infinity;
    key.last = -infinity;
    for (const Grid& grid : table_.grids) {
      const Classes& classes = grid.classes[argument];
      key.count = std::max(key.count, classes.starts.size());
      key.first = std::min(key.first, classes.starts.front());
      key.last = classes.isOpen ? infinity : std::max(key.last, classes.end);
    }
    return key;
  }

  Reading reading_;
  const Query& query_;
  std::size_t strata_ = 1;
  std::vector<std::size_t> strides_;  ///< for each index
  std::vector<Presence> presence_;    ///< for each index
  std::vector<PlacedRow> rows_;
  std::vector<std::optional<Classification>> shared_;  ///< for each argument, the classes of all strata together
  std::vector<bool> isAbsent_;                         ///< for each stratum, whether it has no value at all
  double values_ = 0;
  std::size_t gaps_ = 0;
  bool hasKeyWarning_ = false;  ///< one stands for all strata
  Diagnostics warnings_;
  LabelledTable table_;
};

}  // namespace

LabelledTable readLabelled(const Sheet& sheet, const Query& query) { return StrataReader(sheet, query).run(); }

}  // namespace popc::tables
