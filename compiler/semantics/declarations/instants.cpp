#include "compiler/semantics/declarations/instants.h"

#include <algorithm>

#include "compiler/ir/traverse.h"

namespace popc::semantics {
namespace {

/// Whether it changes gradually with a leaf of that dependence.
bool glidesWith(ir::Expr value, ir::Dependence dependence) {
  const auto stops = [](ir::Expr e) {
    return isStepwise(e->op) || isReading(e->op) || e->op == ir::Op::select || e->op == ir::Op::minimum ||
           e->op == ir::Op::maximum;
  };
  return std::ranges::any_of(ir::postorder({value}, stops),
                             [&](ir::Expr e) { return isLeaf(e->op) && e.dependsOn(dependence); });
}

/// Its other branch is undefined at that very point, as sin(t) / t is at 0.
bool guardsPole(ir::Expr test, const ir::Exprs& nodes) {
  const auto isPole = [](ir::Expr e) {
    return e->op == ir::Op::log || (e->op == ir::Op::divide && e[1].dependsOn(ir::on::time | ir::on::axis));
  };
  return std::ranges::any_of(nodes, [&](ir::Expr e) {
    return e->op == ir::Op::select && e[0] == test && !ir::collect({e[2]}, isPole).empty();
  });
}

}  // namespace

Diagnostics findInstants(const Model& model, const StratifiedModel& stratified) {
  ir::Exprs rates;
  for (const Population& p : stratified.populations) {
    for (const Formula* rate : {&p.growth, &p.mortality, &p.source, &p.births, &p.fertility, &p.initial}) {
      // At the start it is one time, which can be tested.
      if (*rate && (rate != &p.initial || !rate->value.dependsOn(ir::on::time))) rates.push_back(rate->value);
    }
  }
  for (const State& state : stratified.states) rates.push_back(state.rate.value);
  for (const StratifiedTransfer& transfer : stratified.transfers) rates.push_back(transfer.rate.value);
  for (const Memory& memory : stratified.memories) rates.push_back(memory.value.value);
  const ir::Exprs nodes = ir::postorder(rates);
  Diagnostics warnings;
  for (const ir::Expr test : nodes) {
    const auto origin = test->op == ir::Op::equal ? model.origins.find(test) : model.origins.end();
    if (origin == model.origins.end()) continue;
    const bool inTime = glidesWith(test[0] - test[1], ir::on::time);
    if ((!inTime && !glidesWith(test[0] - test[1], ir::on::axis)) || guardsPole(test, nodes)) continue;
    warnings.emplace_back(
        Code::noEffect, origin->second,
        inTime ? "this holds only for an instant, so it has no effect on a rate"
               : "this holds only at a point of the axis, where there is nobody",
        inTime ? "for a change at one time write an event: at 10 { u = 0.5 * u }; for a while, 10 <= t < 11"
               : "give it a width, as in 5 <= a < 6");
  }
  return warnings;
}

}  // namespace popc::semantics
