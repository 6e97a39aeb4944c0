#include "compiler/ir/positions.h"

#include "compiler/ir/traverse.h"

namespace popc::ir {

Exprs Positions::of(Expr expression) {
  const auto settled = [&](Expr e) { return isUniform(e) || known_.contains(e); };
  for (const Expr node : postorder({expression}, settled)) {
    if (settled(node)) continue;
    Exprs found = node->op == Op::element ? Exprs{node} : Exprs();
    for (const Expr operand : node->operands) {
      if (isUniform(operand)) continue;
      for (const Expr variable : known_.at(operand)) {
        if (found.empty() || (found.size() == 1 && found[0] != variable)) found.push_back(variable);
      }
    }
    known_[node] = std::move(found);
  }
  return isUniform(expression) ? Exprs() : known_.at(expression);
}

}  // namespace popc::ir
