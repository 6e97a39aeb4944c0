#include "compiler/strata/unused_terms.h"

#include <algorithm>
#include <unordered_map>

#include "compiler/ir/traverse.h"

namespace popc::strata {
namespace {

/// Which nodes some formulas read, directly or through terms.
class Reach {
 public:
  explicit Reach(const Model& model) : reached_(model.graph->size()) {
    for (const Term& term : model.terms) terms_[term.leaf] = &term;
  }

  bool has(ir::Expr e) const { return reached_[e->id]; }

  void add(ir::Exprs open) {
    while (!open.empty()) {
      const ir::Expr node = open.back();
      open.pop_back();
      if (!node || !node.dependsOn(ir::on::solution) || has(node)) continue;
      reached_[node->id] = true;
      const auto term = isLeaf(node->op) ? terms_.find(node) : terms_.end();
      if (term != terms_.end()) std::ranges::copy(term->second->inputs(), std::back_inserter(open));
      open.insert(open.end(), node->operands.begin(), node->operands.end());
    }
  }

 private:
  std::vector<bool> reached_;
  std::unordered_map<ir::Expr, const Term*> terms_;
};

ir::Exprs allButSeries(const Model& model) {
  ir::Exprs roots;
  for (const Formula* rate : model.rates()) roots.push_back(rate->value);
  for (const Population& population : model.populations)
    roots.insert(roots.end(), {population.total, population.fertility.value});
  for (const Passage& passage : model.passages) roots.push_back(passage.flux.value);
  for (const Event& event : model.events) {
    roots.push_back(event.condition.value);
    for (const Event::Change& change : event.changes) roots.push_back(change.value.value);
  }
  return roots;
}

}  // namespace

void dropUnusedTerms(Model& model) {
  ir::Exprs series;
  for (const Series& one : model.series) series.push_back(one.value.value);
  Reach used(model);
  used.add(allButSeries(model));
  Reach underTerms = used;
  used.add(series);
  const auto isNumberSum = [](const Term& term) { return term.isSum() && !term.target; };
  for (const Term& term : model.terms) {
    if (used.has(term.leaf) && !isNumberSum(term)) underTerms.add({term.leaf});
  }
  std::vector<ir::Assignment> inlined;
  for (const Term& term : model.terms) {
    if (used.has(term.leaf) && !underTerms.has(term.leaf)) inlined.push_back({term.leaf, term.sum});
  }
  std::erase_if(model.terms, [&](const Term& term) { return !underTerms.has(term.leaf); });
  if (inlined.empty()) return;
  series = ir::inlineDefinitions(series, inlined);
  for (std::size_t s = 0; s < series.size(); ++s) model.series[s].value.value = series[s];
}

}  // namespace popc::strata
