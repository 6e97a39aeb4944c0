#pragma once

#include "compiler/semantics/lowering.h"
#include "compiler/tables/data_table.h"

namespace popc::semantics {

/// Checks the fields of a `table`. Its file is not touched: which one it is may depend on parameters.
DataTable lowerTable(Lowering& lowering, const ast::Declaration& declaration,
                     const std::vector<std::filesystem::path>& dataFolders);

}  // namespace popc::semantics
