#pragma once

#include "compiler/semantics/declarations/lowering.h"

namespace popc::semantics {

/// Adds each arrow of a `transfer` to the model. Throws Failure.
void lowerTransfer(Lowering& lowering, const ast::Declaration& declaration);

/// What the transfers that are not along an axis add to the rate of a state, or to the births of a population.
ir::Expr withTransfers(ir::Expr rate, const StratifiedModel& stratified, Compartment compartment);

}  // namespace popc::semantics
