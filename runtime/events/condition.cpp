#include "runtime/events/condition.h"

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "compiler/ir/traverse.h"
#include "compiler/passes/switches.h"

namespace popc {
namespace {

using ir::Expr;
using ir::Op;

struct Margin {
  Expr value;
  Expr size;
};

/// Builds margins from the comparisons upwards: `and` takes the least, `or` the greatest, and `not` changes the sign.
class Margins {
 public:
  Margins(const Model& model, const Formula& written, const std::unordered_set<Expr>& flowing)
      : model_(model), written_(written) {
    for (const Expr node : ir::postorder({written.value})) {
      const auto readsOneOf = [&](const std::unordered_set<Expr>& set) {
        return !isStepwise(node->op) && std::ranges::any_of(node->operands, [&](Expr e) { return set.contains(e); });
      };
      if (flowing.contains(node) || readsOneOf(withSolution_)) withSolution_.insert(node);
      if (node == model.time || readsOneOf(withTime_)) withTime_.insert(node);
      if (const Margin margin = derive(node); margin.value) known_[node] = margin;
    }
  }

  Margin of(Expr node) const {
    const auto found = known_.find(node);
    return found == known_.end() ? abrupt(node) : found->second;
  }

 private:
  static Margin abrupt(Expr truth) {
    ir::Graph& graph = truth.graph();
    return {select(truth, graph.constant(HUGE_VAL), graph.constant(-HUGE_VAL)), graph.constant(0)};
  }

  /// Empty unless the node is a truth value.
  Margin derive(Expr node) const {
    const auto isTruth = [&](std::size_t operand) { return known_.contains(node[operand]); };
    switch (node->op) {
      case Op::less:
      case Op::lessEqual:
        return ofOrder(node);
      case Op::equal:
      case Op::notEqual:
        return ofEquality(node);
      case Op::multiply:
      case Op::minimum:
      case Op::maximum: {
        if (!isTruth(0) || !isTruth(1)) return {};
        const Margin a = of(node[0]);
        const Margin b = of(node[1]);
        const Expr first =
            node->op == Op::maximum ? call(Op::less, b.value, a.value) : call(Op::less, a.value, b.value);
        return {call(node->op == Op::maximum ? Op::maximum : Op::minimum, a.value, b.value),
                select(first, a.size, b.size)};
      }
      case Op::select:
        // The guard that passes on a fault of a table.
        if (node[0]->op == Op::notEqual && node[0][0] == node[0][1] && isTruth(2)) return of(node[2]);
        if (!isTruth(1) || !isTruth(2)) return {};
        return {select(node[0], of(node[1]).value, of(node[2]).value),
                select(node[0], of(node[1]).size, of(node[2]).size)};
      default:
        return {};
    }
  }

  Margin ofOrder(Expr node) const {
    constexpr double rounding = 4e-15;  // by which a value that comes to rest on its threshold may miss it
    if (!withSolution_.contains(node[0]) && !withSolution_.contains(node[1])) {
      const bool bothKinds =
          node.dependsOn(ir::on::totals) && (withTime_.contains(node[0]) || withTime_.contains(node[1]));
      if (!bothKinds) return abrupt(node);
    }
    const Expr size = call(Op::abs, node[0]) + call(Op::abs, node[1]);
    return {node->op == Op::less ? node[1] - node[0] : node[1] - node[0] + rounding * size, size};
  }

  Margin ofEquality(Expr node) const {
    if (node[1].is(0) && known_.contains(node[0])) {
      const Margin inner = of(node[0]);
      return {node->op == Op::equal ? -inner.value : inner.value, inner.size};
    }
    const auto isGradual = [&](Expr e) { return withSolution_.contains(e) || withTime_.contains(e); };
    if (node->op == Op::equal && std::ranges::any_of(node->operands, isGradual)) {
      const auto origin = model_.origins.find(node);
      throw Failure({Code::wrongUse, origin == model_.origins.end() ? written_.span : origin->second,
                     "this condition waits for a value that changes gradually to be exactly another, and would miss it",
                     node.dependsOn(ir::on::totals) ? "write >= or <=" : "write 'at 10 { ... }' or 'every 7 { ... }'"});
    }
    return abrupt(node);
  }

  const Model& model_;
  const Formula& written_;
  std::unordered_set<Expr> withSolution_;  ///< the nodes that change gradually as it does
  std::unordered_set<Expr> withTime_;
  std::unordered_map<Expr, Margin> known_;
};

}  // namespace

Condition::Condition(const Model& model, const Formula& written, const std::unordered_set<ir::Expr>& flowing) {
  const Margin whole = Margins(model, written, flowing).of(written.value);
  margin = whole.value;
  size = whole.size;
  for (const passes::Switch& change : passes::findSwitches({written.value})) {
    if (change.distance.dependsOn(ir::on::totals)) switches.insert(switches.end(), {change.distance, change.size});
  }
}

std::unordered_set<ir::Expr> flowingScalars(const Model& model) {
  std::unordered_set<ir::Expr> flowing;
  for (const State& state : model.states) {
    if (!state.rate.value.is(0)) flowing.insert(state.leaf);
  }
  const auto flows = [&](ir::Expr e) { return e == model.time || flowing.contains(e); };
  const auto isStep = [](ir::Expr e) { return isStepwise(e->op); };
  for (const Term& term : model.terms) {
    if (!term.isSum() || std::ranges::any_of(ir::postorder({term.sum}, isStep), flows)) flowing.insert(term.leaf);
  }
  return flowing;
}

}  // namespace popc
