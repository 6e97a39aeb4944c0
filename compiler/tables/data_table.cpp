#include "compiler/tables/data_table.h"

#include "compiler/ir/tabulate.h"
#include "data/sheets/files.h"

namespace popc {

std::filesystem::path DataTable::file(const std::vector<std::string>& texts) const {
  const auto* parameter = std::get_if<std::size_t>(&fileName);
  return tables::locateFile(parameter != nullptr ? texts[*parameter] : std::get<std::string>(fileName), query.fileSpan,
                            folders);
}

std::shared_ptr<const tables::Lookup::Contents> DataTable::bind(ir::Frame& frame,
                                                                const std::vector<std::string>& texts) {
  tables::Query settled = query;
  std::vector<tables::Value> values;
  for (const auto& [source, target] : inputs) {
    const auto* formula = std::get_if<ir::Expr>(&source);
    values.push_back(formula != nullptr ? tables::Value(ir::evaluateConstant(*formula, frame))
                                        : texts[std::get<std::size_t>(source)]);
    target(settled) = values.back();
  }
  const auto sheet = tables::sharedSheet(file(texts), query.fileSpan);
  if (!last || sheet != lastSheet || values != lastInputs) {
    last = std::make_shared<const tables::Lookup::Contents>(settled.indices.empty()
                                                                ? lookup.fill(readGrid(*sheet, settled), settled)
                                                                : lookup.fill(readLabelled(*sheet, settled), settled));
    lastSheet = sheet;
    lastInputs = std::move(values);
  }
  for (const auto& [leaf, value] : last->scalars) frame[leaf] = value;
  return last;
}

}  // namespace popc
