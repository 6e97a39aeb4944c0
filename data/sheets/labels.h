#pragma once

#include "data/sheets/cells.h"

namespace popc::tables {

/// The name of a class, such as `5`, `5-9`, `<1` or `100 and over`.
struct Label {
  enum class Kind : std::uint8_t {
    number,
    range,    ///< whether `end` is inside the class shows only in the labels around it
    upTo,     ///< `end` is the first value beyond the class
    unended,  ///< `12-`: the start of a class, which is open if it is the last
    open,     ///< an infinite `start` means all that follow the other classes
  };

  Kind kind{};
  double start = 0;
  double end = 0;
  std::string unit;  ///< the word after the number, in the singular; empty for years

  bool operator==(const Label&) const = default;
};

/// Only known words are passed over, so that a date or a footnote is not taken for a class.
std::optional<Label> readLabel(std::string_view cell, Decimal mark);

/// With either mark. Every number is one.
bool isLabel(std::string_view cell);

/// Whether a row or column of this name sums up the classes, or holds those who are in none.
bool namesSummary(std::string_view cell);

/// The same among names, where "Grand Est" and "Unknown" are strata like any other.
bool namesTotal(std::string_view cell);

/// Spreadsheets turn `5-9` into `05-Sep`.
bool looksLikeDate(std::string_view cell);

/// Why `cell` is no label, and what to do.
std::string adviceOnLabel(std::string_view cell);

}  // namespace popc::tables
