#include "data/sheets/labels.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <vector>

namespace popc::tables {
namespace {

using Kind = Label::Kind;

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr std::size_t longestLabel = 80;

/// Whether `word` is among the `words`, each of which has a space on both sides.
bool among(std::string_view word, std::string_view words) {
  return words.find(" " + std::string(word) + " ") != std::string_view::npos;
}

constexpr std::string_view yearWords =
    " year years yr yrs jahr jahre jahren jährige jähriger an ans año años ano anos anno anni jaar år vuotta lat ";
constexpr std::string_view fillers =
    " age ages aged alter old of than from von de di da y yo and or & und oder et ou e o en og och eller als ";
constexpr std::string_view overWords =
    " over above older up upwards more plus greater ge gt mehr älter über más mas mais oltre più ouder meer derover "
    "äldre eldre ";
constexpr std::string_view underWords = " under below less younger lt unter weniger moins menos meno jonger ";
constexpr std::string_view toWords = " to through bis à a tot til till ";
constexpr std::string_view totalWords =
    " total totals totale totaal totalt tot all alle sum summe overall insgesamt gesamt zusammen ensemble tous todas "
    "todos mean median average ";
constexpr std::string_view months =
    " jan feb mar mär mrz apr may mai jun jul aug sep sept oct okt nov dec dez janv févr avr sett set ott out ene abr "
    "mag mei maj ";

bool isLetter(char c) { return (c >= 'a' && c <= 'z') || c == '&' || static_cast<unsigned char>(c) >= 0x80; }

void replaceAll(std::string& text, std::string_view old, std::string_view with) {
  for (std::size_t at = text.find(old); at != std::string::npos; at = text.find(old, at + with.size())) {
    text.replace(at, old.size(), with);
  }
}

/// In lower case and ASCII signs, without footnote marks.
std::string bare(std::string_view cell) {
  std::string text = folded(cell);
  for (const auto& [old, with] : std::initializer_list<std::pair<std::string_view, std::string_view>>{
           {"≥", "+"}, {">=", "+"}, {">", "+"}, {"≤", "="}, {"<=", "="}, {"&lt;", "<"}, {"†", ""}, {"*", ""}}) {
    replaceAll(text, old, with);
  }
  const std::size_t note = text.find_last_of("([");
  if (note != std::string::npos && note > 0 && (text.ends_with(')') || text.ends_with(']'))) text.erase(note);
  // R puts an X before a header that is a number.
  if (text.starts_with('x') && std::all_of(text.begin() + 1, text.end(), isDigit)) text.erase(0, 1);
  return text;
}

/// `[0,5)`, as R's cut() writes it.
std::optional<Label> readInterval(std::string_view text) {
  const std::size_t comma = text.find(',');
  if (comma == std::string_view::npos || !(text.ends_with(')') || text.ends_with(']'))) return std::nullopt;
  const auto start = readNumber(trimmed(text.substr(1, comma - 1)), Decimal::point);
  const std::string_view last = trimmed(text.substr(comma + 1, text.size() - comma - 2));
  if (start && last == "inf") return Label{Kind::open, *start};
  const auto end = readNumber(last, Decimal::point);
  return start && end && *start < *end ? std::optional(Label{Kind::upTo, *start, *end}) : std::nullopt;
}

/// A label reduced to its numbers and the signs between them: "aged 1 to 4 years" has the shape "N-N".
struct Shape {
  std::string signs;
  std::vector<double> numbers;
  std::string unit;

  bool takeNumber(std::string_view& text, Decimal mark) {
    std::size_t size = 1;
    const auto digitAt = [&](std::size_t i) { return i < text.size() && isDigit(text[i]); };
    while (digitAt(size) || (digitAt(size + 1) && (text[size] == '.' || text[size] == ','))) ++size;
    const auto number = readNumber(text.substr(0, size), mark);
    text.remove_prefix(size);
    signs += 'N';
    numbers.push_back(number.value_or(0));
    return number.has_value();
  }

  bool takeWord(std::string_view& text) {
    std::string word(text.begin(), std::ranges::find_if_not(text, isLetter));
    text.remove_prefix(word.size());
    if (among(word, yearWords)) {
      if (signs.ends_with("N-")) signs.pop_back();  // "1-year-old"
      if (text.starts_with("-old")) text.remove_prefix(1);
      return unit.empty();
    }
    if (among(word, overWords)) {
      signs += '+';
    } else if (among(word, underWords)) {
      signs += '<';
    } else if (among(word, toWords)) {
      signs += '-';
    } else if (!among(word, fillers)) {
      if (among(word, months) || !(signs.ends_with('N') || signs.ends_with("N+"))) return false;
      if (word.size() > 3 && (word.ends_with('s') || word.ends_with('e') || word.ends_with('n'))) word.pop_back();
      if (!unit.empty() && unit != word) return false;
      unit = word;
    }
    return true;
  }

  bool take(std::string_view& text, Decimal mark) {
    const char c = text.front();
    const bool digitFollows = text.size() > 1 && isDigit(text[1]);
    if (isDigit(c) || (c == '-' && digitFollows && (signs.empty() || signs == "N-"))) return takeNumber(text, mark);
    if (isLetter(c)) return takeWord(text);
    text.remove_prefix(1);
    if (signs == "N" && digitFollows && (c == '_' || (c == '/' && numbers[0] >= 1000))) {
      signs += '-';
    } else if (c != ' ' && c != '_' && (c != '.' || digitFollows)) {
      signs += c;
    }
    return true;
  }
};

/// "1950-55" ends in 1955.
double fullYear(double start, double end) {
  if (start < 1000 || end >= 100 || end < 0 || end != std::round(end)) return end;
  const double sameCentury = 100 * std::floor(start / 100) + end;
  return sameCentury > start ? sameCentury : sameCentury + 100;
}

}  // namespace

std::optional<Label> readLabel(std::string_view cell, Decimal mark) {
  if (const auto number = readNumber(cell, mark)) return Label{Kind::number, *number};
  if (cell == "Y_OPEN") return Label{Kind::open, infinity};
  if (cell.size() > longestLabel || std::ranges::none_of(cell, isDigit)) return std::nullopt;
  const std::string text = bare(cell);
  if (text.starts_with('[') || text.starts_with('(')) return readInterval(text);
  Shape shape;
  for (std::string_view rest = text; !rest.empty();) {
    if (!shape.take(rest, mark)) return std::nullopt;
  }
  static const std::map<std::string, Kind> kinds = {{"N", Kind::number}, {"N-N", Kind::range}, {"N-<N", Kind::upTo},
                                                    {"<N", Kind::upTo},  {"N<", Kind::range},  {"=N", Kind::range},
                                                    {"N+", Kind::open},  {"+N", Kind::open},   {"N-", Kind::unended}};
  const auto kind = kinds.find(shape.signs);
  if (kind == kinds.end()) return std::nullopt;
  if (kind->second != Kind::range && kind->second != Kind::upTo) {
    return Label{kind->second, shape.numbers[0], 0, shape.unit};
  }
  const double start = shape.numbers.size() == 2 ? shape.numbers[0] : 0;
  const double end = fullYear(start, shape.numbers.back());
  return start <= end ? std::optional(Label{kind->second, start, end, shape.unit}) : std::nullopt;
}

bool isLabel(std::string_view cell) {
  return isNumber(cell) || readLabel(cell, Decimal::point) ||
         (cell.find(',') != std::string_view::npos && readLabel(cell, Decimal::comma));
}

bool namesSummary(std::string_view cell) {
  const std::string text = folded(cell.substr(0, longestLabel));
  const std::string first(text.begin(), std::ranges::find_if_not(text, isLetter));
  return text.starts_with("not stated") || text.starts_with("i alt") || among(first, totalWords) ||
         among(first, " grand unknown unk unbekannt unspecified ");
}

bool namesTotal(std::string_view cell) {
  const std::string text = folded(cell.substr(0, longestLabel));
  const std::string_view first = std::string_view(text).substr(0, text.find_first_of(" :,(*"));
  return text == "i alt" || text.starts_with("grand total") || among(first, totalWords);
}

bool looksLikeDate(std::string_view cell) {
  std::string text = folded(cell.substr(0, longestLabel));
  if (std::ranges::none_of(text, isDigit)) return false;
  const auto signs = std::ranges::count_if(text, [](char c) { return c == '-' || c == '/' || c == '.'; });
  std::erase_if(text, [](char c) { return !isLetter(c); });
  return text.empty() ? signs >= 2 : among(text, months);
}

std::string adviceOnLabel(std::string_view cell) {
  if (looksLikeDate(cell))
    return "dates are no keys; if a spreadsheet made this one out of a class such as 5-9, undo that";
  return "a key looks like 5, 5-9, <1 or 100+; correct it, leave it out, or name another column for the keys";
}

}  // namespace popc::tables
