#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

// What the text of a single cell means.
namespace popc::tables {

enum class Decimal : std::uint8_t { point, comma };

/// Without the spaces of any kind around it.
std::string_view trimmed(std::string_view text);

/// With one kind of space, dash and quote, so that texts that look the same are equal.
std::string plainText(std::string_view text);

/// With one quote for the two that stand for it in a quoted cell.
std::string unescaped(std::string_view cell);

/// plainText() in lower case.
std::string folded(std::string_view text);

/// A finite number. Its digits may be grouped in threes by spaces, apostrophes or the other mark.
std::optional<double> readNumber(std::string_view cell, Decimal mark);

/// With either mark.
bool isNumber(std::string_view cell);

/// Empty, or one of the marks that stand for no value.
bool isMissing(std::string_view cell);

inline bool isDigit(char c) { return c >= '0' && c <= '9'; }

/// In quotes for a message, and cut short if it is long.
std::string inQuotes(std::string_view cell);

}  // namespace popc::tables
