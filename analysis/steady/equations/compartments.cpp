#include "analysis/steady/equations/compartments.h"

#include <algorithm>
#include <unordered_set>

#include "compiler/ir/traverse.h"
#include "compiler/passes/differentiate.h"
#include "runtime/problem/model_lists.h"

namespace popc::steady {
namespace {

/// With their signs. A sum that is used twice is opened once, so that the count stays linear.
ir::Exprs summandsOf(ir::Expr sum) {
  ir::Exprs summands;
  std::unordered_set<ir::Expr> opened;
  for (std::vector<std::pair<ir::Expr, bool>> pending{{sum, false}}; !pending.empty();) {
    const auto [part, isNegative] = pending.back();
    pending.pop_back();
    const bool isSum = part->op == ir::Op::add || part->op == ir::Op::subtract || part->op == ir::Op::negate;
    if (!isSum || !opened.insert(part).second) {
      summands.push_back(isNegative ? -part : part);
      continue;
    }
    pending.emplace_back(part->operands.back(), isNegative == (part->op == ir::Op::add));
    if (part->op != ir::Op::negate) pending.emplace_back(part[0], isNegative);
  }
  return summands;
}

}  // namespace

Compartments::Compartments(const Model& model, std::vector<Link> ofPassages)
    : links(std::move(ofPassages)),
      states(model.populations.size() + model.states.size()),
      entered(states),
      nonlinear(states),
      populations_(states) {
  const std::size_t firstState = model.populations.size();
  for (std::size_t p = 0; p < firstState; ++p) populations_[p] = !model.axisOf(p).isMemory;
  for (const Link& link : links) {
    for (const std::size_t end : {link.from, link.to}) states[end] = end >= firstState;
    entered[link.to] = true;
  }
  const ir::Exprs moved = formulasOf(model.passages, &Passage::flux);
  fluxes = LocalFunction(moved, [](ir::Expr e) { return e.dependsOn(ir::on::solution); });

  ir::Exprs gains(states.size(), model.graph->constant(0));
  for (std::size_t m = firstState; m < states.size(); ++m) {
    const State& state = model.states[m - firstState];
    for (const ir::Expr summand : states[m] ? summandsOf(state.rate.value) : ir::Exprs()) {
      const ir::Expr slope = passes::differentiate(summand, state.leaf);
      gains[m] = gains[m] + call(ir::Op::maximum, slope, 0.0);
      nonlinear[m] = nonlinear[m] || ir::contains(slope, state.leaf);
    }
  }
  selfGains = ir::Interpreter(gains);
}

bool Compartments::infects(const Members& members) const {
  return std::ranges::any_of(
      links, [&](const Link& link) { return link.isContagious && !members[link.from] && members[link.to]; });
}

bool Compartments::haveBirthsInRates(const Members& members) const {
  return without(members, populations_) == members && !infects(members) &&
         std::ranges::any_of(links, [&](const Link& link) { return members[link.from] && members[link.to]; });
}

}  // namespace popc::steady
