#include "compiler/passes/positions.h"

#include "compiler/ir/traverse.h"

namespace popc::passes {

ir::Exprs Positions::of(ir::Expr expression) {
  const auto settled = [&](ir::Expr e) { return ir::isUniform(e) || known_.contains(e); };
  for (const ir::Expr node : ir::postorder({expression}, settled)) {
    if (settled(node)) continue;
    ir::Exprs found = node->op == ir::Op::element ? ir::Exprs{node} : ir::Exprs();
    for (const ir::Expr operand : node->operands) {
      if (ir::isUniform(operand)) continue;
      for (const ir::Expr variable : known_.at(operand)) {
        if (found.empty() || (found.size() == 1 && found[0] != variable)) found.push_back(variable);
      }
    }
    known_[node] = std::move(found);
  }
  return ir::isUniform(expression) ? ir::Exprs() : known_.at(expression);
}

}  // namespace popc::passes
