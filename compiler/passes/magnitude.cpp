#include "compiler/passes/magnitude.h"

#include "compiler/ir/traverse.h"

namespace popc::passes {

ir::Expr magnitude(ir::Expr expression) {
  using ir::Op;
  ir::Substitution sizes;
  for (const ir::Expr node : ir::postorder({expression})) {
    const auto size = [&](std::size_t operand) { return sizes.at(node[operand]); };
    switch (node->op) {
      case Op::negate:
      case Op::abs:
        sizes[node] = size(0);
        break;
      case Op::add:
      case Op::subtract:
        sizes[node] = size(0) + size(1);
        break;
      case Op::multiply:
        sizes[node] = size(0) * size(1);
        break;
      case Op::divide:
        sizes[node] = size(0) / call(Op::abs, node[1]);
        break;
      case Op::select:
        sizes[node] = select(node[0], size(1), size(2));
        break;
      case Op::log:
        sizes[node] = 1.0 + call(Op::abs, node);
        break;
      default:
        sizes[node] = call(Op::abs, node);
    }
  }
  return sizes.at(expression);
}

}  // namespace popc::passes
