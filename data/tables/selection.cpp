#include "data/tables/selection.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "data/sheets/labels.h"
#include "support/text.h"

namespace popc::tables {
namespace {

constexpr std::size_t maxCells = 30'000'000;

/// One filter, applied to cell after cell.
class Match {
 public:
  Match(const Filter& filter, std::size_t column) : filter_(&filter), column_(column) {
    if (const auto* text = std::get_if<std::string>(&filter.value)) {
      plain_ = plainText(*text);
      number_ = readNumber(plain_, Decimal::point);
    } else {
      number_ = std::get<double>(filter.value);
      plain_ = fmt::format("{}", std::get<double>(filter.value));
    }
    folded_ = folded(plain_);
  }

  std::size_t column() const { return column_; }

  bool accepts(std::string_view cell) const {
    for (const Decimal mark : {Decimal::point, Decimal::comma}) {
      const auto label = number_ ? readLabel(cell, mark) : std::nullopt;
      if (label && label->kind == Label::Kind::number)
        return std::abs(label->start - *number_) <= 1e-12 * std::abs(*number_);
    }
    return folded(cell) == folded_;
  }

  /// Rows come in groups, so the last answer is mostly the next.
  bool accepts(const Row& row) {
    constexpr std::size_t maxRemembered = 2000;
    const std::string_view cell = row[column_];
    if (cell != last_ || cell.empty()) {
      last_ = cell;
      lastAnswer_ = accepts(cell);
      if (seen_.size() < maxRemembered && !cell.empty()) seen_.insert(cell);
    }
    return lastAnswer_;
  }

  bool isExact(const Row& row) const { return number_ || plainText(row[column_]) == plain_; }

  [[noreturn]] void refuse(const Sheet& sheet, const Headers& headers, bool afterOthers) const {
    constexpr std::size_t maxListed = 12;
    std::vector<std::string> present;
    std::vector<std::string> listed;
    for (const std::string_view cell : seen_) {
      if (number_ && !isLabel(cell)) continue;
      present.push_back(plainText(cell));
      if (!number_ && folded(cell).find(folded_) != std::string::npos) listed.push_back(inQuotes(cell));
    }
    const bool partly = !listed.empty();
    if (!partly) std::ranges::transform(present, std::back_inserter(listed), inQuotes);
    if (listed.size() > maxListed) {
      listed.erase(listed.begin() + maxListed - 2, listed.end() - 2);
      listed[maxListed - 2] = "...";
    }
    const std::string list = listed.empty() ? "that column holds no such values" : "it has " + listInWords(listed);
    throw Failure(
        {Code::badTable, filter_->span,
         fmt::format("no row of {} has {} = {}{}", sheet.name(), headers.describe(column_),
                     number_ ? plain_ : inQuotes(plain_), afterOthers ? " and meets the conditions before" : ""),
         number_ || partly ? list : suggest(plain_, present, list)});
  }

 private:
  const Filter* filter_;
  std::size_t column_;
  std::string plain_;
  std::string folded_;
  std::optional<double> number_;
  std::string_view last_;
  bool lastAnswer_ = false;
  std::set<std::string_view> seen_;
};

class Selector {
 public:
  Selector(const Sheet& sheet, const Headers& headers, const std::vector<Filter>& filters,
           const std::vector<std::size_t>& keys, const std::vector<std::size_t>& values,
           const std::vector<LabelColumn>& labels)
      : sheet_(sheet), headers_(headers), keys_(keys), values_(values), labels_(labels), width_(headers.width()) {
    selection_.others.resize(labels.size());
    matches_.reserve(filters.size());
    for (const Filter& filter : filters) matches_.emplace_back(filter, headers.column(filter.column));
  }

  Selection run() {
    sheet_.forEachRow([&](const Row& row) {
      if (row.line > headers_.lastLine() && !row.isComment) visit(row);
      return true;
    });
    if (selection_.rows.empty() && doubt_) throw Failure(*doubt_);
    if (selection_.rows.empty() && passed_ < matches_.size()) matches_[passed_].refuse(sheet_, headers_, passed_ > 0);
    const auto hasRows = [](const OtherLabels& others) { return others.rows > 0; };
    if (selection_.rows.empty() && std::ranges::none_of(selection_.others, hasRows)) {
      throw Failure({Code::badTable, sheet_.whole(), "no rows of data were found", "check the columns that you name"});
    }
    for (const Match& match : matches_) preferExact(match);
    return std::move(selection_);
  }

 private:
  /// "m" and "M" are two groups if they have the same keys, and else one that is typed carelessly.
  void preferExact(const Match& match) {
    const auto isExact = [&](const Row& row) { return match.isExact(row); };
    if (std::ranges::all_of(selection_.rows, isExact)) return;
    const auto keyOf = [&](const Row& row) {
      Cells cells;
      for (const std::size_t column : keys_) cells.push_back(row[column]);
      for (const LabelColumn& labels : labels_) cells.push_back(row[labels.column]);
      return cells;
    };
    std::set<Cells> exactKeys;
    for (const Row& row : selection_.rows) {
      if (isExact(row)) exactKeys.insert(keyOf(row));
    }
    const auto isRival = [&](const Row& row) { return !isExact(row) && exactKeys.contains(keyOf(row)); };
    if (std::ranges::any_of(selection_.rows, isRival)) std::erase_if(selection_.rows, std::not_fn(isExact));
  }

  void visit(const Row& row) {
    if (row.reach() == 0) {
      afterBlank_ = true;
      return;
    }
    if (!linesUp(row)) return visitMisfit(row);
    for (std::size_t i = 0; i < matches_.size(); ++i) {
      if (!matches_[i].accepts(row)) return checkMergedCells(row, matches_[i].column());
      passed_ = std::max(passed_, i + 1);
    }
    for (std::size_t i = 0; i < labels_.size(); ++i) {
      if (!labels_[i].isWanted(row[labels_[i].column])) return visitOther(row, i);
    }
    const auto badKey = std::ranges::find_if(keys_, [&](std::size_t column) { return !isLabel(row[column]); });
    if (badKey != keys_.end()) return visitUnlabelled(row, *badKey);
    if (hasNumber(row) || (keys_.empty() && !labels_.empty())) return keep(row);
    // Without a number, only a key and the place of the row say that it is data.
    const bool blankValues = std::ranges::all_of(values_, [&](std::size_t column) { return isMissing(row[column]); });
    const bool started = !selection_.rows.empty();
    if (keys_.empty() && matches_.empty()) {
      const bool marked = std::ranges::any_of(values_, [&](std::size_t column) { return !row[column].empty(); });
      if (blankValues && marked) return keep(row);
      afterText_ = true;
    } else if (started && (afterText_ || (afterBlank_ && !spaced_ && row.reach() <= 2 && isFootnote(row)))) {
      suspect({Code::badTable, sheet_.spanOf(row, values_.front()), "this row has a key but no number",
               "correct the row, or delete it"});
    } else {
      keep(row);
    }
  }

  bool hasNumber(const Row& row) const {
    return std::ranges::any_of(values_, [&](std::size_t column) { return isNumber(row[column]); });
  }

  static bool isFootnote(const Row& row) {
    return std::ranges::any_of(row.cells, [](std::string_view cell) {
      const auto label = readLabel(cell, Decimal::point);
      return label ? !label->unit.empty() : cell.find(' ') != std::string_view::npos;
    });
  }

  bool linesUp(const Row& row) const {
    const Dialect& dialect = sheet_.dialect();
    return isSpaces(dialect.separator) ? row.cells.size() == dialect.width : row.reach() <= width_;
  }

  /// Its cells may be in the wrong columns, so it is judged by all of them.
  void visitMisfit(const Row& row) {
    const auto labels = static_cast<std::size_t>(std::ranges::count_if(row.cells, isLabel));
    const bool wanted = std::ranges::all_of(matches_, [&](const Match& match) {
      return match.accepts(row[match.column()]) ||
             std::ranges::any_of(row.cells, [&](std::string_view cell) { return match.accepts(cell); });
    });
    if (!wanted) return;
    const bool spaces = isSpaces(sheet_.dialect().separator);
    const std::size_t expected = spaces ? sheet_.dialect().width : width_;
    const Diagnostic fault{
        Code::ambiguousTable, sheet_.spanOf(row, expected),
        fmt::format("this row has {} cells, but the table has {} columns", row.reach(), expected),
        spaces ? "between spaces, an empty cell needs a mark such as NA, and a cell with spaces needs quotes"
               : "put quotes round any number or name with a separator in it, and give every column a header"};
    const bool keyed = labels_.empty() ? !keys_.empty() && isLabel(row[keys_.front()])
                                       : labels_.front().isWanted(row[labels_.front().column]);
    if (2 * labels >= row.reach() + (keyed ? 0 : 1) || (keyed && !spaces && hasNumber(row))) throw Failure(fault);
    if (keyed) suspect(fault);
    afterText_ = true;
  }

  void visitOther(const Row& row, std::size_t index) {
    constexpr std::size_t maxRemembered = 1000;
    const std::size_t column = labels_[index].column;
    const std::string_view cell = row[column];
    if (cell.empty() || !hasNumber(row)) {
      if (cell.empty()) visitUnlabelled(row, column);
      afterText_ = afterText_ || (row.reach() == 1 && !selection_.rows.empty());
      return;
    }
    if (namesTotal(cell)) return selection_.summaries.push_back(row.line);
    OtherLabels& others = selection_.others[index];
    ++others.rows;
    if (others.cells.size() < maxRemembered && (others.cells.empty() || others.cells.back() != cell))
      others.cells.push_back(cell);
    afterBlank_ = afterText_ = false;
  }

  void visitUnlabelled(const Row& row, std::size_t column) {
    const std::string_view cell = row[column];
    if (hasNumber(row) && namesSummary(cell.empty() ? row[0] : cell)) {
      selection_.summaries.push_back(row.line);
      return;
    }
    const auto fault = [&]() -> Diagnostic {
      return {Code::badTable, sheet_.spanOf(row, column),
              cell.empty() ? fmt::format("this row has no key in {}", headers_.describe(column))
                           : fmt::format("{} is no number and no class", inQuotes(cell)),
              cell.empty() && !labels_.empty() ? "fill that column in every row" : adviceOnLabel(cell)};
    };
    const bool started = !selection_.rows.empty();
    const bool note = row[0].ends_with(':') || row[0].find(": ") != std::string_view::npos;
    if (!hasNumber(row) || note || (!started && isRowOfYears(row, cell))) {
      if (started && !cell.empty() && isDigit(cell.front()) && row.reach() > 1) suspect(fault());
      afterText_ = started;
    } else if (started && (afterText_ || (afterBlank_ && !spaced_))) {
      suspect(fault());
    } else {
      throw Failure(fault());
    }
  }

  /// A header that nobody named.
  bool isRowOfYears(const Row& row, std::string_view key) const {
    return (key.empty() || !headers_.foundByName()) && std::ranges::all_of(values_, [&](std::size_t column) {
             const double year = readNumber(row[column], Decimal::point).value_or(0);
             return row[column].size() == 4 && year >= 1500 && year <= 2300;
           });
  }

  /// A spreadsheet writes a merged cell in its first row only.
  void checkMergedCells(const Row& row, std::size_t column) const {
    if (!row[column].empty() || keys_.empty() || selection_.rows.size() != 1) return;
    const Row& kept = selection_.rows.front();
    if (kept.line + 1 != row.line || !isLabel(row[keys_[0]]) || row[keys_[0]] == kept[keys_[0]]) return;
    throw Failure(
        {Code::ambiguousTable, sheet_.spanOf(row, column),
         fmt::format("{} is empty here, which may mean {} again", headers_.describe(column), inQuotes(kept[column])),
         "fill that column in every row"});
  }

  /// The row may belong to the footer. It does not if more data follow.
  void suspect(const Diagnostic& fault) {
    if (!doubt_) doubt_ = fault;
  }

  void keep(const Row& row) {
    if (doubt_) throw Failure(*doubt_);
    cells_ += row.cells.size();
    if (cells_ > maxCells) {
      throw Failure({Code::tooComplex, sheet_.spanOf(row, 0),
                     fmt::format("the rows used have more than {} million cells", maxCells / 1'000'000),
                     "keep fewer rows with 'where'"});
    }
    spaced_ = spaced_ || (afterBlank_ && !selection_.rows.empty());
    afterBlank_ = afterText_ = false;
    selection_.rows.push_back(row);
  }

  const Sheet& sheet_;
  const Headers& headers_;
  const std::vector<std::size_t>& keys_;
  const std::vector<std::size_t>& values_;
  const std::vector<LabelColumn>& labels_;
  std::size_t width_;
  std::vector<Match> matches_;
  std::size_t passed_ = 0;  ///< the most filters that a row has passed

  Selection selection_;
  std::size_t cells_ = 0;
  std::optional<Diagnostic> doubt_;
  bool afterBlank_ = false;
  bool afterText_ = false;
  bool spaced_ = false;  ///< blank rows lie between the data, so that one does not announce the footer
};

}  // namespace

Selection selectRows(const Sheet& sheet, const Headers& headers, const std::vector<Filter>& filters,
                     const std::vector<std::size_t>& keys, const std::vector<std::size_t>& values,
                     const std::vector<LabelColumn>& labels) {
  return Selector(sheet, headers, filters, keys, values, labels).run();
}

}  // namespace popc::tables
