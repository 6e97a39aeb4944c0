#include "data/sheets/split.h"

#include <algorithm>
#include <array>
#include <map>

#include "data/sheets/labels.h"

namespace popc::tables {
namespace {

constexpr std::size_t none = std::string_view::npos;

bool isBlank(char c) { return c == ' ' || c == '\t'; }

char characterOf(Separator separator) {
  constexpr std::array characters = {'\t', ';', '|', ','};
  return separator <= Separator::comma ? characters.at(static_cast<std::size_t>(separator)) : '\n';
}

bool endsCell(std::string_view text, std::size_t at, Separator separator) {
  if (at == text.size() || text[at] == '\n') return true;
  if (!isSpaces(separator)) return text[at] == characterOf(separator);
  if (separator != Separator::wideSpaces) return isBlank(text[at]);
  return text[at] == '\t' || (text[at] == ' ' && at + 1 < text.size() && isBlank(text[at + 1]));
}

/// Where the quote that opens at `start` closes; `none` for a stray quote, which must not swallow rows.
std::size_t closingQuote(std::string_view text, std::size_t start, Separator separator) {
  constexpr std::size_t longestCell = 20'000;
  const std::string_view near = text.substr(0, start + longestCell);
  std::size_t close = near.find('"', start + 1);
  while (close != none && near.substr(close + 1).starts_with('"')) close = near.find('"', close + 2);
  if (close == none) return none;
  std::size_t after = close + 1;
  while (!endsCell(text, after, separator) && text[after] == ' ') ++after;
  if (!endsCell(text, after, separator)) return none;
  const std::string_view inside = text.substr(start, close - start);
  for (std::size_t line = inside.find('\n'); line != none; line = inside.find('\n', line + 1)) {
    const std::size_t end = inside.find_first_of(";,\t", line);
    if (end != none && isLabel(trimmed(inside.substr(line, end - line)))) return none;
  }
  return close;
}

/// Other quotes, and the marks with which spreadsheets keep a label from becoming a date.
std::string_view unwrapped(std::string_view cell) {
  for (const auto& [open, close] : std::initializer_list<std::pair<std::string_view, std::string_view>>{
           {"=\"\"", "\"\""}, {"=\"", "\""}, {"'", "'"}, {"'", ""}, {"“", "”"}}) {
    if (cell.size() >= open.size() + close.size() && cell.starts_with(open) && cell.ends_with(close)) {
      return trimmed(cell.substr(open.size(), cell.size() - open.size() - close.size()));
    }
  }
  return cell;
}

/// A name such as S[north,0].total is one cell, also where it was typed without quotes.
std::size_t endOfLabels(std::string_view text, std::size_t start, std::size_t end) {
  const std::string_view cell = text.substr(start, end - start);
  const std::size_t open = cell.find('[');
  if (open == none || open == 0 || cell.find_first_of(" ]") <= open || cell.find(']') != none) return end;
  const std::size_t close = text.find_first_of("[]()\"\n", end);
  return close == none || text[close] != ']' ? end : std::min(text.find_first_of(",\n", close), text.size());
}

void joinWords(Cells& cells) {
  constexpr std::size_t maxWords = 6;
  const auto joined = [](std::string_view first, std::string_view last) {
    return std::string_view(first.begin(), last.end());
  };
  const auto isWord = [](std::string_view cell) { return !isLabel(cell) && !isMissing(cell); };
  Cells whole;
  for (std::size_t first = 0; first < cells.size();) {
    std::size_t last = std::min(first + maxWords, cells.size()) - 1;
    const auto spansLabel = [&] {
      const std::string_view span = joined(cells[first], cells[last]);
      const auto label = readLabel(span, Decimal::point);
      return label && label->unit.empty() && !isNumber(span) && std::any_of(&cells[first], &cells[last] + 1, isWord);
    };
    while (last > first && !spansLabel()) --last;
    if (last == first && !whole.empty() && isWord(cells[first]) && isWord(whole.back())) {
      whole.back() = joined(whole.back(), cells[first]);
    } else {
      whole.push_back(joined(cells[first], cells[last]));
    }
    first = last + 1;
  }
  cells = std::move(whole);
}

/// Numbers with a separator still between or after them show that the row was split at the wrong one.
bool isUnsplit(std::string_view cell) {
  return cell.find_first_of(" \t;,|") != none && std::ranges::any_of(cell, isDigit) &&
         cell.find_first_not_of("0123456789.-+eE \t;,|") == none && !isLabel(cell);
}

/// Rows that read well, and half a point if the row above them fits as their header.
std::pair<double, Dialect> score(std::string_view text, Separator separator) {
  constexpr int maxRows = 300;
  constexpr std::size_t maxBytes = 200'000;
  std::map<std::size_t, double> byWidth;
  Cells cells;
  std::string_view above;
  int rows = 0;
  for (std::string_view rest = text; !rest.empty() && rows < maxRows;) {
    if (rows > 2 && text.size() - rest.size() > maxBytes) break;
    const std::string_view row = rest.substr(0, splitRow(rest, separator, cells));
    rest.remove_prefix(row.size());
    if (trimmed(row).empty() || row.starts_with('#')) continue;
    ++rows;
    const std::size_t width = cells.size();
    if (width > 1 && std::ranges::any_of(cells, isNumber) && std::ranges::none_of(cells, isUnsplit)) {
      const auto fits = [&](Separator as) { return splitRow(above, as, cells) > 0 && cells.size() == width; };
      const bool isFirst = !byWidth.contains(width);
      const bool headed =
          isFirst && (isSpaces(separator) ? fits(Separator::spaces) || fits(Separator::wideSpaces) : fits(separator));
      byWidth[width] += headed ? 1.5 : 1;
    }
    above = row;
  }
  if (byWidth.empty()) return {0, {}};
  const auto best = std::ranges::max_element(byWidth, {}, [](const auto& entry) { return entry.second; });
  return {best->second, {separator, best->first}};
}

/// The width of a file that has no numbers under this separator: that of most rows, among which is a header without
/// digits. 0 if there is none.
std::size_t widthInWords(std::string_view text, Separator separator) {
  constexpr std::size_t maxRows = 300;
  std::map<std::size_t, std::size_t> byWidth;
  Cells cells;
  std::size_t rows = 0;
  while (!text.empty() && rows < maxRows) {
    const std::string_view row = text.substr(0, splitRow(text, separator, cells));
    text.remove_prefix(row.size());
    if (trimmed(row).empty() || row.starts_with('#')) continue;
    ++rows;
    const bool mayBeHeader = std::ranges::none_of(row, isDigit);
    if (std::ranges::any_of(cells, isNumber) || std::ranges::any_of(cells, isUnsplit)) continue;
    if (cells.size() > 1 && (mayBeHeader || byWidth.contains(cells.size()))) ++byWidth[cells.size()];
  }
  const auto best = std::ranges::max_element(byWidth, {}, [](const auto& entry) { return entry.second; });
  return best != byWidth.end() && best->second > 1 && 2 * best->second > rows ? best->first : 0;
}

}  // namespace

std::string_view inWords(Separator separator) {
  constexpr std::array names = {"tabs", "semicolons", "bars", "commas", "spaces", "spaces", "spaces", "nothing"};
  return names.at(static_cast<std::size_t>(separator));
}

std::size_t splitRow(std::string_view text, Separator separator, Cells& cells) {
  cells.clear();
  std::size_t at = 0;
  const auto atLineEnd = [&] { return at == text.size() || text[at] == '\n'; };
  while (true) {
    while (!atLineEnd() && isBlank(text[at]) && text[at] != characterOf(separator)) ++at;
    if (isSpaces(separator) && atLineEnd()) break;
    const std::size_t start = at;
    const std::size_t close = !atLineEnd() && text[at] == '"' ? closingQuote(text, at, separator) : none;
    if (close != none) at = close + 1;
    while (!endsCell(text, at, separator)) ++at;
    if (close == none && separator == Separator::comma) at = endOfLabels(text, start, at);
    const std::string_view cell =
        trimmed(close == none ? text.substr(start, at - start) : text.substr(start + 1, close - start - 1));
    cells.push_back(cell.empty() || isDigit(cell.front()) ? cell : unwrapped(cell));
    if (atLineEnd()) break;
    ++at;
  }
  if (separator == Separator::spacesBetweenValues) joinWords(cells);
  return std::min(at + 1, text.size());
}

Dialect findDialect(std::string_view text) {
  std::pair<double, Dialect> best;
  for (auto separator = Separator::tab; separator != Separator::none;
       separator = static_cast<Separator>(static_cast<int>(separator) + 1)) {
    // Spaces are for files that nothing else splits: they are in the names and numbers of many that it does.
    const double handicap = isSpaces(separator) && !isSpaces(best.second.separator) ? 1.2 : 1;
    if (const auto rival = score(text, separator); rival.first > handicap * best.first) best = rival;
  }
  if (best.second.separator <= Separator::comma) return best.second;
  for (const Separator separator : {Separator::tab, Separator::semicolon, Separator::bar, Separator::comma}) {
    if (const std::size_t width = widthInWords(text, separator); width > 0) return {separator, width};
  }
  return best.second;
}

}  // namespace popc::tables
