#pragma once

#include <string>
#include <vector>

namespace popc::cli {

/// Rows of text, of which the first is the header.
using Table = std::vector<std::vector<std::string>>;

enum class Align : std::uint8_t { left, right };

std::string aligned(const Table& table, Align align);
std::string commaSeparated(const Table& table);

}  // namespace popc::cli
