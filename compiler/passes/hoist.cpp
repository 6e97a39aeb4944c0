#include "compiler/passes/hoist.h"

#include <fmt/core.h>

namespace popc::passes {
namespace {

using ir::Expr;

std::vector<ir::Assignment> hoist(ir::Exprs& roots, const ir::Predicate& invariant,
                                  const std::function<Expr(ir::Graph&, std::size_t)>& newLeaf) {
  std::vector<ir::Assignment> definitions;
  ir::Substitution leaves;
  for (const Expr node : collectOutermost(roots, invariant)) {
    if (isLeaf(node->op)) continue;
    leaves[node] = newLeaf(node.graph(), definitions.size());
    definitions.push_back({leaves[node], node});
  }
  roots = substitute(roots, leaves);
  return definitions;
}

}  // namespace

std::vector<ir::Assignment> hoistConstants(ir::Exprs& roots) {
  return hoist(
      roots, [](Expr e) { return e.dependsOnlyOn(ir::on::parameters); },
      [](ir::Graph& graph, std::size_t n) {
        return graph.newScalar(fmt::format("constant.{}", n), ir::on::parameters);
      });
}

std::vector<ir::Assignment> hoistTables(ir::Exprs& roots) {
  return hoist(
      roots, [](Expr e) { return e.dependsOn(ir::on::axis) && e.dependsOnlyOn(ir::on::axis | ir::on::parameters); },
      [](ir::Graph& graph, std::size_t n) { return graph.newArray(fmt::format("table.{}", n), ir::on::axis); });
}

}  // namespace popc::passes
