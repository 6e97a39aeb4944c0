#include "runtime/problem/event_plan.h"

#include <algorithm>
#include <unordered_map>
#include <utility>

#include "compiler/ir/interpreter.h"
#include "runtime/problem/faults.h"
#include "support/assertion.h"

namespace popc {

const Formula* PlannedEvent::newDensity(std::size_t population) const {
  const auto change = std::ranges::find_if(
      changes, [&](const Change& one) { return one.kind == Change::Kind::density && one.index == population; });
  return change == changes.end() ? nullptr : change->formula;
}

EventPlan::EventPlan(const Model& model) {
  std::unordered_map<ir::Expr, Change> byLeaf;
  for (std::size_t p = 0; p < model.populations.size(); ++p) {
    start.changes.push_back({Change::Kind::density, p, &model.populations[p].initial});
    byLeaf[model.populations[p].density] = start.changes.back();
  }
  for (std::size_t s = 0; s < model.states.size(); ++s) {
    start.changes.push_back({Change::Kind::state, s, &model.states[s].initial});
    byLeaf[model.states[s].leaf] = start.changes.back();
  }
  POPC_ASSERT(std::ranges::none_of(start.changes,
                                   [](const Change& c) { return c.formula->value.dependsOn(ir::on::solution); }));

  for (const Event& written : model.events) {
    PlannedEvent& event = events.emplace_back(PlannedEvent{events.size()});
    for (const auto& [leaf, formula] : written.changes) {
      event.changes.emplace_back(byLeaf.at(leaf)).formula = &formula;
      event.readsSolution = event.readsSolution || formula.value.dependsOn(ir::on::solution);
    }
  }
}

void applyEvent(const Model& model, const PlannedEvent& event, double time, EventTarget& target) {
  do {
    const ir::Frame& before = target.frameBefore(event, time);
    POPC_ASSERT(before[model.time] == time);
    std::vector<std::pair<std::size_t, double>> states;
    for (const Change& change : event.changes) {
      const Formula& formula = *change.formula;
      switch (change.kind) {
        case Change::Kind::density:
          target.prepareDensity(change);
          break;
        case Change::Kind::state:
          states.emplace_back(change.index, requireFinite(ir::evaluate(formula.value, before), model, formula, before));
          break;
      }
    }
    // The new densities read the old states.
    target.setDensities(event);
    for (const auto& [state, value] : states) target.setState(state, value);
  } while (!target.keepsEvent());
}

}  // namespace popc
