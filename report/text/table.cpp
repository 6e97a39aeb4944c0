#include "report/text/table.h"

#include <algorithm>

#include "report/text/display.h"
#include "support/text.h"

namespace popc {
namespace {

bool startsFormula(char c) { return std::string_view("=+-@\t\r").find(c) != std::string_view::npos; }

bool isFormula(const std::string& cell) { return !cell.empty() && startsFormula(cell.front()) && !parseNumber(cell); }

}  // namespace

std::string aligned(const Table& table, Align align) {
  std::vector<std::size_t> widths(table.front().size());
  for (const auto& row : table) {
    for (std::size_t c = 0; c < row.size(); ++c) widths[c] = std::max(widths[c], characters(row[c]).size());
  }
  std::string text;
  for (const auto& row : table) {
    for (std::size_t c = 0; c < row.size(); ++c) {
      const std::string padding(widths[c] - characters(row[c]).size(), ' ');
      const std::string cell = plot::displayable(row[c]);
      text += (align == Align::left ? cell + padding : padding + cell) + "  ";
    }
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

std::string commaSeparated(const Table& table) {
  std::string text;
  for (const auto& row : table) {
    for (const std::string& cell : row) {
      const bool quoted = cell.find_first_of(",;\"\t\r\n") != std::string::npos;
      if (quoted) text += '"';
      if (isFormula(cell)) text += '\'';
      for (const char c : cell) text.append(c == '"' ? 2 : 1, c);
      text += quoted ? "\"," : ",";
    }
    text.back() = '\n';
  }
  return text;
}

std::string csvComment(const std::string& text) {
  std::string line = "# ";
  for (const char c : text) {
    if ((line.back() == ',' || line.back() == ';') && (startsFormula(c) || c == '"')) line += ' ';
    line += static_cast<unsigned char>(c) < ' ' ? ' ' : c;
  }
  return line + '\n';
}

}  // namespace popc
