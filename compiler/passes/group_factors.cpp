#include "compiler/passes/group_factors.h"

#include "compiler/ir/node_map.h"
#include "compiler/ir/traverse.h"

namespace popc::passes {
namespace {

using ir::Expr;
using ir::isUniform;
using ir::Op;

struct Factors {
  Expr uniform;
  Expr table;
  Expr rest;
  Expr whole;
};

bool isTable(Expr e) { return e.dependsOnlyOn(ir::on::axis | ir::on::parameters); }
bool isSettled(Expr e) { return isUniform(e) || isTable(e); }

Factors single(Expr e) {
  const Expr one = e.graph().constant(1);
  if (isUniform(e)) return {e, one, one, e};
  return isTable(e) ? Factors{one, e, one, e} : Factors{one, one, e, e};
}

Factors multiplied(Expr uniform, Expr table, Expr rest) { return {uniform, table, rest, uniform * table * rest}; }

}  // namespace

ir::Exprs groupFactors(const ir::Exprs& roots) {
  ir::NodeMap<Factors> factors;
  const auto regrouped = [&](ir::Exprs nodes) {
    for (Expr& node : nodes) node = factors.at(node).whole;
    return nodes;
  };
  for (const Expr node : ir::postorder(roots, isSettled)) {
    if (isSettled(node)) {
      factors[node] = single(node);
    } else if (node->op == Op::multiply || node->op == Op::divide) {
      const Factors a = factors.at(node[0]);
      const Factors b = factors.at(node[1]);
      factors[node] = multiplied(call(node->op, a.uniform, b.uniform), call(node->op, a.table, b.table),
                                 call(node->op, a.rest, b.rest));
    } else if (node->op == Op::negate) {
      const Factors a = factors.at(node[0]);
      factors[node] = multiplied(-a.uniform, a.table, a.rest);
    } else {
      factors[node] = single(node.graph().remake(node, regrouped(node->operands)));
    }
  }
  return regrouped(roots);
}

}  // namespace popc::passes
