#pragma once

#include "compiler/semantics/declarations/lowering.h"
#include "compiler/tables/data_table.h"

namespace popc::semantics {

/// Checks the fields of a `table`. Its file is not touched: which one it is may depend on parameters.
DataTable lowerTable(Lowering& lowering, const Definition& definition, const Family& family);

}  // namespace popc::semantics
