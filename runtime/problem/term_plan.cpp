#include "runtime/problem/term_plan.h"

#include <algorithm>
#include <numeric>

#include "compiler/ir/traverse.h"
#include "support/assertion.h"

namespace popc {
namespace {

using ir::Expr;

TermKind kindOf(const Term& term) {
  POPC_ASSERT(term.target || term.captures.empty());
  if (term.isSum()) return TermKind::sum;
  if (!term.isIntegral()) return term.target ? TermKind::varyingPointValue : TermKind::pointValue;
  if (!term.target) return TermKind::integral;
  return term.captures.empty() ? TermKind::varyingIntegral : TermKind::kernel;
}

ir::Exprs sharedPartsOf(Expr integrand) {
  ir::Exprs parts = ir::collectOutermost({integrand}, [](Expr e) { return !e.dependsOn(ir::on::outer); });
  std::erase_if(parts, ir::isUniform);
  return parts;
}

}  // namespace

TermPlan::TermPlan(const Model& model, Staging staging) {
  for (const Term& term : model.terms) indexOf_.emplace(term.leaf, indexOf_.size());
  terms_.reserve(model.terms.size());
  std::unordered_map<Expr, std::size_t> firstRows;  // by the vector
  for (const Term& written : model.terms) {
    PlannedTerm& term = terms_.emplace_back(PlannedTerm{written});
    const ir::Exprs inputs = term.inputs();
    term.index = terms_.size() - 1;
    term.kind = kindOf(term);
    const bool isRow = term.isSum() && term.sum->op == ir::Op::dot;
    term.firstRow = isRow ? firstRows.try_emplace(term.sum[1], term.index).first->second : term.index;
    if (term.firstRow == term.index) term.reads = termsAmong(inputs);
    POPC_ASSERT(std::ranges::all_of(term.reads, [&](std::size_t read) { return read < term.index; }));
    term.readsTotals = std::ranges::any_of(inputs, [](Expr e) { return e.dependsOn(ir::on::totals); });
    if (term.isIntegral()) term.arrays = ir::collect({term.integrand}, [](Expr e) { return e->op == ir::Op::element; });
    if (term.kind == TermKind::kernel) term.sharedParts = sharedPartsOf(term.integrand);
  }
  std::vector<std::size_t> all(terms_.size());
  std::iota(all.begin(), all.end(), 0);
  stages_ = staging == Staging::fewest ? stagesOf(all) : stagesInOrder();
  for (std::size_t stage = 0; stage < stages_.size(); ++stage) {
    for (const std::size_t index : stages_[stage]) terms_[index].stage = stage;
  }
}

std::vector<std::size_t> TermPlan::termsAmong(const ir::Exprs& roots) const {
  std::vector<std::size_t> found;
  for (const Expr node : ir::postorder(roots, [](Expr e) { return !e.dependsOn(ir::on::solution); })) {
    if (const auto entry = indexOf_.find(node); entry != indexOf_.end()) found.push_back(entry->second);
  }
  return found;
}

std::vector<TermStage> TermPlan::stagesOf(const std::vector<std::size_t>& some) const {
  POPC_ASSERT(std::ranges::is_sorted(some));
  std::vector<TermStage> stages;
  std::vector<std::size_t> knownFrom(terms_.size());  // the first stage that may read each term
  for (const std::size_t index : some) {
    std::size_t stage = 0;
    for (const std::size_t read : readBy(index)) stage = std::max(stage, knownFrom[read]);
    if (stage == stages.size()) stages.emplace_back();
    stages[stage].push_back(index);
    knownFrom[index] = stage + 1;
  }
  return stages;
}

std::vector<TermStage> TermPlan::stagesInOrder() const {
  std::vector<TermStage> stages;
  const auto joinsLast = [&](const PlannedTerm& term) {
    const PlannedTerm& first = terms_[stages.back().front()];
    return (term.kind == TermKind::integral || term.kind == TermKind::sum) && term.kind == first.kind &&
           term.axis == first.axis && term.target == first.target &&
           std::ranges::all_of(readBy(term.index), [&](std::size_t read) { return read < first.index; });
  };
  for (const PlannedTerm& term : terms_) {
    if (stages.empty() || !joinsLast(term)) stages.emplace_back();
    stages.back().push_back(term.index);
  }
  return stages;
}

std::vector<std::size_t> TermPlan::neededFor(const ir::Exprs& roots) const {
  std::vector<bool> isNeeded(terms_.size());
  for (const std::size_t index : termsAmong(roots)) isNeeded[index] = true;
  std::vector<std::size_t> needed;
  for (std::size_t index = terms_.size(); index-- > 0;) {
    if (!isNeeded[index]) continue;
    needed.push_back(index);
    for (const std::size_t read : readBy(index)) isNeeded[read] = true;
  }
  std::ranges::reverse(needed);
  return needed;
}

ir::Exprs TermPlan::withInputs(ir::Exprs roots) const {
  for (const std::size_t index : neededFor(roots)) std::ranges::copy(terms_[index].inputs(), std::back_inserter(roots));
  return roots;
}

BirthCycle TermPlan::cycleThrough(const ir::Exprs& births) const {
  const std::vector<std::size_t> needed = neededFor(births);
  TermStage plain;
  std::vector<std::size_t> inside;
  std::vector<std::size_t> after;
  for (const PlannedTerm& term : terms_) {
    if (!term.readsTotals) {
      plain.push_back(term.index);
    } else {
      (std::ranges::binary_search(needed, term.index) ? inside : after).push_back(term.index);
    }
  }
  return {plain, stagesOf(inside), stagesOf(after)};
}

}  // namespace popc
