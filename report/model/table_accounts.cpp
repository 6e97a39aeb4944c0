#include "report/model/table_accounts.h"

#include <fmt/format.h>

#include <array>
#include <cmath>

#include "compiler/tables/data_table.h"

namespace popc {
namespace {

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string inWords(const DataTable& table) {
  constexpr std::array interpolations = {"in steps", "joined by lines", "joined by a monotone spline"};
  constexpr std::array beyond = {"an error", "zero", "the nearest value"};
  const tables::Account& account = table.last->account;
  std::string text = fmt::format("table {} from {}, separated by {}{}\n", account.name, account.file, account.separator,
                                 account.decimalComma ? ", with decimal commas" : "");
  text += fmt::format("  rows: {}, on lines {} to {}", account.rows, account.firstLine, account.lastLine);
  if (!account.conditions.empty()) text += fmt::format(", where {}", fmt::join(account.conditions, " and "));
  if (!account.summaries.empty()) {
    text += fmt::format("; {} passed over, the first on line {}", counted(account.summaries.size(), "total"),
                        account.summaries[0]);
  }
  text += '\n';
  for (const tables::Account::Index& index : account.indices) {
    text += fmt::format("  {}: {}, {}", index.name, index.source, counted(index.count, "label"));
    if (index.withRows < index.count) text += fmt::format(", {} not in the file", index.count - index.withRows);
    if (index.passedOver > 0) {
      text +=
          fmt::format("; {} of other labels passed over, the first {}",
                      counted(index.passedOver, index.isAcross ? "column" : "row"), tables::inQuotes(index.firstOther));
    }
    text += '\n';
  }
  std::string per;
  for (std::size_t i = 0; i < account.keys.size(); ++i) {
    const auto& [argument, source, count, first, last] = account.keys[i];
    text += fmt::format("  {}: {}, {} from {:.10g} {}\n", argument, source, counted(count, "key"), first,
                        std::isinf(last) ? "on" : fmt::format("to {:.10g}", last));
    if (table.query.keys[i].per) per = ", per unit of " + argument;
  }
  text += fmt::format("  values: {}{}", account.values, per);
  if (!account.keys.empty())
    text += fmt::format(", {}", interpolations.at(static_cast<std::size_t>(table.query.interpolation)));
  if (account.gapsFilled > 0) text += fmt::format(", {} filled", counted(account.gapsFilled, "gap"));
  if (account.keys.empty()) return text + "\n\n";
  return text + fmt::format("; beyond the keys {}\n\n", beyond.at(static_cast<std::size_t>(table.query.outside)));
}

}  // namespace

std::string tablesInWords(const Model& model) {
  std::string text;
  for (const auto& table : model.tables) text += inWords(*table);
  return text;
}

}  // namespace popc
