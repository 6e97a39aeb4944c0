#pragma once

#include "compiler/semantics/lowering.h"

namespace popc::semantics {

/// The first round of lowering: all that formulas can read, in order of dependence.
void lowerDefinitions(Lowering& lowering, const std::vector<std::filesystem::path>& dataFolders);

}  // namespace popc::semantics
