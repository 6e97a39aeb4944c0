#pragma once

#include "compiler/semantics/declarations/lowering.h"

namespace popc::semantics {

/// Adds an `at`, `every` or `when` to the model. Throws Failure.
void lowerEvent(Lowering& lowering, const ast::Declaration& declaration);

}  // namespace popc::semantics
