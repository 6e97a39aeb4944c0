#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

namespace popc::tables {

/// In order of preference, where a file reads equally well with several.
enum class Separator : std::uint8_t {
  tab,
  semicolon,
  bar,
  comma,
  wideSpaces,  ///< two or more
  spaces,
  spacesBetweenValues,  ///< not those inside "100 and over" or "New Zealand"
  none,
};

inline bool isSpaces(Separator separator) {
  return separator >= Separator::wideSpaces && separator <= Separator::spacesBetweenValues;
}

std::string_view inWords(Separator separator);

/// Views into a file's text, without quotes and surrounding spaces.
using Cells = std::vector<std::string_view>;

/// Splits the first row of `text`, and returns its length with its line end. A quoted cell may hold line ends.
std::size_t splitRow(std::string_view text, Separator separator, Cells& cells);

struct Dialect {
  Separator separator = Separator::none;
  std::size_t width = 1;  ///< the number of cells that most rows of data have
};

/// The separator under which most of the first rows are numbers in equal columns, or else words.
Dialect findDialect(std::string_view text);

}  // namespace popc::tables
