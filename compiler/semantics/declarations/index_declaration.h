#pragma once

#include "compiler/semantics/declarations/lowering.h"

namespace popc::semantics {

/// Settles the labels of an `index`. Throws Failure.
std::shared_ptr<const Index> lowerIndex(Lowering& lowering, const ast::Declaration& declaration);

}  // namespace popc::semantics
