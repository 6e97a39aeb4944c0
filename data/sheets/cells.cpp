#include "data/sheets/cells.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <set>

#include "support/text.h"

namespace popc::tables {
namespace {

using namespace std::string_view_literals;

constexpr std::array spaces = {" "sv,      "\t"sv,     "\n"sv,     "\f"sv,     "\u00A0"sv, "\u2007"sv,
                               "\u2009"sv, "\u200B"sv, "\u202F"sv, "\u3000"sv, "\uFEFF"sv};
constexpr std::array dashes = {"-"sv, "\u2212"sv, "\u2010"sv, "\u2011"sv, "\u2012"sv, "\u2013"sv, "\u2014"sv};
constexpr std::array apostrophes = {"'"sv, "\u2019"sv, "\u2018"sv};

template <class Options>
bool skip(std::string_view& text, const Options& options) {
  const auto found = std::ranges::find_if(options, [&](std::string_view option) { return text.starts_with(option); });
  if (found != options.end()) text.remove_prefix(found->size());
  return found != options.end();
}

bool skip(std::string_view& text, char c) {
  const bool there = text.starts_with(c);
  if (there) text.remove_prefix(1);
  return there;
}

/// Collects a number as C would write it.
class Spelling {
 public:
  static constexpr std::size_t longest = 400;

  void add(char c) { letters_[size_++] = c; }

  std::size_t takeDigits(std::string_view& text) {
    const std::size_t before = size_;
    for (; !text.empty() && isDigit(text.front()); text.remove_prefix(1)) add(text.front());
    return size_ - before;
  }

  void takeSign(std::string_view& text) {
    if (!skip(text, '+') && skip(text, dashes)) add('-');
  }

  std::optional<double> value() const {
    double number = 0;
    const auto [end, error] = std::from_chars(letters_.data(), letters_.data() + size_, number);
    return error == std::errc() && end == letters_.data() + size_ ? std::optional(number) : std::nullopt;
  }

 private:
  std::array<char, longest> letters_;
  std::size_t size_ = 0;
};

bool isPlainAscii(char c) { return c > ' ' && c != 0x7F; }

}  // namespace

std::string_view trimmed(std::string_view text) {
  while (!text.empty() && !isPlainAscii(text.front()) && skip(text, spaces)) {
  }
  while (!text.empty() && !isPlainAscii(text.back())) {
    const auto* last = std::ranges::find_if(spaces, [&](std::string_view space) { return text.ends_with(space); });
    if (last == spaces.end()) break;
    text.remove_suffix(last->size());
  }
  return text;
}

std::string plainText(std::string_view text) {
  std::string plain;
  for (text = trimmed(text); !text.empty();) {
    if (text.starts_with("\"\"")) text.remove_prefix(1);
    if (!isPlainAscii(text.front()) && skip(text, spaces)) {
      if (!plain.ends_with(' ')) plain += ' ';
    } else if (!isPlainAscii(text.front()) && skip(text, dashes)) {
      plain += '-';
    } else if (!isPlainAscii(text.front()) && skip(text, apostrophes)) {
      plain += '\'';
    } else {
      plain += text.front();
      text.remove_prefix(1);
    }
  }
  return plain;
}

std::string unescaped(std::string_view cell) {
  std::string text(cell);
  for (std::size_t at = text.find("\"\""); at != std::string::npos; at = text.find("\"\"", at + 1)) text.erase(at, 1);
  return text;
}

std::string folded(std::string_view text) {
  std::string lower = plainText(text);
  unsigned char previous = 0;
  for (char& c : lower) {
    const auto byte = static_cast<unsigned char>(c);
    const bool accentedCapital = previous == 0xC3 && byte <= 0x9E && byte != 0x97;
    if ((c >= 'A' && c <= 'Z') || accentedCapital) c = static_cast<char>(byte + 0x20);
    previous = byte;
  }
  return lower;
}

std::optional<double> readNumber(std::string_view cell, Decimal mark) {
  if (cell.size() >= Spelling::longest) return std::nullopt;
  Spelling spelling;
  spelling.takeSign(cell);
  const bool leadingZero = cell.starts_with('0');
  std::size_t digits = spelling.takeDigits(cell);
  if (digits >= 1 && digits <= 3 && !leadingZero) {
    const char first = cell.empty() ? '\0' : cell.front();
    while (cell.starts_with(first) && first != '\t' &&
           (skip(cell, mark == Decimal::point ? ',' : '.') || skip(cell, spaces) || skip(cell, apostrophes))) {
      if (spelling.takeDigits(cell) != 3) return std::nullopt;
    }
  }
  if (skip(cell, mark == Decimal::point ? '.' : ',') || skip(cell, std::array{"\u00B7"sv})) {
    spelling.add('.');
    const std::size_t decimals = spelling.takeDigits(cell);
    if (decimals == 0 && mark == Decimal::comma) return std::nullopt;
    digits += decimals;
  }
  if (digits == 0) return std::nullopt;
  if (skip(cell, 'e') || skip(cell, 'E')) {
    spelling.add('e');
    spelling.takeSign(cell);
    spelling.takeDigits(cell);
  }
  return cell.empty() ? spelling.value() : std::nullopt;
}

bool isNumber(std::string_view cell) { return readNumber(cell, Decimal::point) || readNumber(cell, Decimal::comma); }

bool isMissing(std::string_view cell) {
  static const std::set<std::string, std::less<>> marks = {
      "",   ".",   "..",   "...", "…",    "-",    "--",   ":",       "/",       "?",     "*",      "x",
      "na", "n/a", "n.a.", "nan", "null", "none", "#n/a", "#div/0!", "#value!", "#ref!", "missing"};
  return cell.size() <= 8 && (cell.empty() || !isDigit(cell.front())) && marks.contains(folded(cell));
}

std::string inQuotes(std::string_view cell) {
  constexpr std::size_t longest = 40;
  const std::string plain = plainText(cell.substr(0, 8 * longest));
  const auto letters = characters(plain);
  if (letters.size() <= longest) return "'" + plain + "'";
  return "'" + plain.substr(0, letters[longest].data() - plain.data()) + "...'";
}

}  // namespace popc::tables
