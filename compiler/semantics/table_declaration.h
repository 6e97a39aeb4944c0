#pragma once

#include "compiler/semantics/expressions.h"
#include "compiler/tables/data_table.h"

namespace popc::semantics {

/// Checks the fields of a `table`. Its file is not touched: which one it is may depend on parameters.
DataTable lowerTable(const Definition& definition, const Model& model, Expressions& expressions,
                     const std::vector<std::filesystem::path>& dataFolders);

}  // namespace popc::semantics
