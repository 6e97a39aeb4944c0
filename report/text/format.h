#pragma once

#include <cstdint>
#include <string>

namespace popc {

/// A table is for people, and the others for programs. Long CSV has a row for each value, and a column for each index.
enum class Format : std::uint8_t { table, csv, json, longCsv };

inline bool isCsv(Format format) { return format == Format::csv || format == Format::longCsv; }

/// For reading: seven digits, or a word if it is not finite.
std::string readable(double value);
/// For a program: every digit, or nothing if it is undefined.
std::string exact(double value);

}  // namespace popc
