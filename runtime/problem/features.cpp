#include "runtime/problem/features.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "compiler/ir/traverse.h"
#include "compiler/passes/linearity.h"
#include "runtime/problem/axis_features.h"
#include "runtime/problem/event_plan.h"
#include "runtime/problem/model_lists.h"
#include "runtime/problem/term_plan.h"
#include "support/assertion.h"

namespace popc {
namespace {

using ir::Expr;
using Found = std::optional<Obstacle>;
using Field = Formula Population::*;
namespace on = ir::on;

ir::Predicate reading(ir::Dependence any) {
  return [any](Expr e) { return e.dependsOn(any); };
}

Found findTerm(const Problem& problem, const char* reason, const std::function<bool(const Term&)>& wanted) {
  const auto term = std::ranges::find_if(problem.model->terms, wanted);
  return term == problem.model->terms.end() ? Found() : Obstacle{reason, term->span};
}

Found findField(const Problem& problem, std::initializer_list<Field> fields, const char* predicate,
                const ir::Predicate& wanted) {
  for (const Population& population : problem.model->populations) {
    for (const Field field : fields) {
      const Formula& formula = population.*field;
      if (formula && wanted(formula.value)) return Obstacle{formula.role + predicate, formula.span};
    }
  }
  return std::nullopt;
}

Found findDelay(const Problem& problem) {
  const Model& model = *problem.model;
  const auto axis = std::ranges::find(model.axes, true, &Axis::isMemory);
  if (axis == model.axes.end()) return std::nullopt;
  const auto delay = findTerm(problem, "it has a delay",
                              [&](const Term& term) { return term.isPointValue() && model.axes[term.axis].isMemory; });
  return delay ? delay : Obstacle{"it has a cumulative sum over a span", axis->span};
}

Found findStates(const Problem& problem) {
  const auto& states = problem.model->states;
  if (states.empty()) return std::nullopt;
  return Obstacle{states[0].isMemory ? "it has a cumulative sum" : "it has a state", states[0].span};
}

Found findNoPopulation(const Problem& problem) {
  return problem.model->populations.empty() ? Obstacle{"it has no population", {problem.model->source()}} : Found();
}

Found findLongSum(const Problem& problem) {
  return findTerm(problem, "it has a sum over many strata", [](const Term& term) { return term.isSum(); });
}

Found findSeveralPopulations(const Problem& problem) {
  const auto& populations = problem.model->populations;
  return populations.size() > 1 ? Obstacle{"it has several populations", populations[1].span} : Found();
}

Found findSeveralAxes(const Problem& problem) {
  const auto& axes = problem.model->axes;
  return axes.size() > 1 ? Obstacle{"it has several axes", axes[1].span} : Found();
}

Found findSizeAxis(const Problem& problem) {
  const auto axis = std::ranges::find(problem.model->axes, false, &Axis::isAge);
  return axis == problem.model->axes.end() ? Found() : Obstacle{"it is structured by size", axis->span};
}

Found findInfiniteAxis(const Problem& problem) {
  for (std::size_t a = 0; a < problem.ranges.size(); ++a) {
    if (std::isinf(problem.ranges[a].hi)) return Obstacle{"its axis is infinite", problem.model->axes[a].hi.span};
  }
  return std::nullopt;
}

Found findInfiniteSizeAxis(const Problem& problem) {
  for (std::size_t a = 0; a < problem.ranges.size(); ++a) {
    const Axis& axis = problem.model->axes[a];
    if (std::isinf(problem.ranges[a].hi) && !axis.isAge) return Obstacle{"its size axis is infinite", axis.hi.span};
  }
  return std::nullopt;
}

Found findChangingGrowth(const Problem& problem) {
  return findField(problem, {&Population::growth}, " depends on more than size", reading(on::time | on::solution));
}

Found findSeveralGrowths(const Problem& problem) {
  return findField(problem, {&Population::growth}, " is not that of the first population",
                   [&](Expr e) { return e != problem.model->populations[0].growth.value; });
}

/// Growth that is written in pieces may still be continuous, which shows if its break points stand still.
Found findGrowthJump(const Problem& problem) {
  constexpr double unremarkableTime = 0.37;  // as a share of the run
  constexpr double sideStep = 1e-12;         // relative to the break point: well beyond its rounding
  constexpr double smallestJump = 1e-6;
  const Model& model = *problem.model;
  for (const Population& population : model.populations) {
    const Formula& growth = population.growth;
    if (!mayJumpAlongAxis(growth.value)) continue;
    const auto moves = [](Expr e) {
      return isStepwise(e->op) && e.dependsOn(on::axis) && e.dependsOn(on::time | on::solution);
    };
    if (!ir::collect({growth.value}, moves).empty()) return Obstacle{growth.role + " may jump", growth.span};
    double one = 1;
    ir::Frame frame = problem.roughFrame(one);
    frame[model.time] = std::lerp(problem.start, problem.until, unremarkableTime);
    ir::Interpreter speed({growth.value}, model.axes[population.axis].position);
    for (const double x : breaksAlong(problem, population.axis, growth.value)) {
      const double below = speed.runAt(frame, x - sideStep * std::abs(x));
      const double above = speed.runAt(frame, x + sideStep * std::abs(x));
      const double scale = std::abs(speed.runAt(frame, std::midpoint(problem.ranges[population.axis].lo, x)));
      if (std::abs(above - below) > smallestJump * (std::abs(below) + scale)) {
        return Obstacle{growth.role + " jumps", growth.span};
      }
    }
  }
  return std::nullopt;
}

Found findPointValue(const Problem& problem) {
  return findTerm(problem, "it reads a density at a point", [](const Term& term) { return term.isPointValue(); });
}

Found findCondition(const Problem& problem) {
  for (const Event& event : problem.model->events) {
    if (event.condition) return Obstacle{"it has an event with 'when'", event.span};
  }
  return std::nullopt;
}

Found findEvent(const Problem& problem) {
  const auto& events = problem.model->events;
  if (events.empty()) return std::nullopt;
  return Obstacle{"it has an event", events[0].span};
}

Found findLimits(const Problem& problem) {
  return findTerm(problem, "it has an integral with limits or a kernel",
                  [](const Term& term) { return term.isIntegral() && !term.isPlainTotal(); });
}

Found findSurvivalInPieces(const Problem& problem) {
  for (const Population& population : problem.model->populations) {
    if (ir::Scanner({population.survival.value}, problem.model->axes[population.axis].position).hasDecisions()) {
      return Obstacle{"its survival may jump", population.survival.span};
    }
  }
  return std::nullopt;
}

Found findSource(const Problem& problem) {
  return findField(problem, {&Population::source}, " is not zero", [](Expr e) { return !e.is(0); });
}

Found findNonlinearity(const Problem& problem) {
  if (auto found = findField(problem, {&Population::mortality, &Population::fertility}, " depends on the population",
                             reading(on::solution))) {
    return found;
  }
  const TermPlan plan(*problem.model);
  const ir::Exprs densities = densitiesOf(*problem.model);
  for (const Population& population : problem.model->populations) {
    const Expr law = population.births.value;
    const auto isTotal = [](Expr e) { return isLeaf(e->op) && e.dependsOn(on::totals); };
    bool linear = passes::isLinearIn(law, ir::collect({law}, isTotal));
    for (const std::size_t index : plan.neededFor({law})) {
      const PlannedTerm& term = plan[index];
      if (!term.isIntegral()) return Obstacle{population.births.role + " read a density at a point", term.span};
      linear = linear && passes::isLinearIn(term.integrand, densities) && !term.readsTotals;
    }
    if (!linear) return Obstacle{"its births are not in proportion to the density", population.births.span};
  }
  return std::nullopt;
}

Found findTimeDependence(const Problem& problem) {
  if (auto found = findField(problem, {&Population::mortality, &Population::fertility}, " changes with time",
                             reading(on::time))) {
    return found;
  }
  const TermPlan plan(*problem.model);
  for (const Population& population : problem.model->populations) {
    if (std::ranges::any_of(plan.withInputs({population.births.value}), reading(on::time))) {
      return Obstacle{"its birth law changes with time", population.births.span};
    }
  }
  return std::nullopt;
}

Found findTransfer(const Problem& problem) {
  const auto& transfers = problem.model->transfers;
  return transfers.empty() ? Found() : Obstacle{"it has a transfer", transfers[0].rate.span};
}

Found findRateReadingDensity(const Problem& problem) {
  return findField(problem, {&Population::growth, &Population::mortality, &Population::source}, " reads a density",
                   reading(on::densities));
}

Found findVaryingTerm(const Problem& problem) {
  return findTerm(problem, "it has a kernel, or a limit or point that moves along the axis",
                  [](const Term& term) { return term.target.has_value(); });
}

Found findSurvivalJump(const Problem& problem) {
  constexpr double smallestJump = 1e-9;
  for (std::size_t p = 0; p < problem.model->populations.size(); ++p) {
    const Formula& survival = problem.model->populations[p].survival;
    SurvivalJumps jumps(*problem.model, p);
    if (!jumps.any()) continue;
    if (survival.value.dependsOn(on::time)) return Obstacle{"its survival may jump", survival.span};
    for (const double x : survivalBreaks(problem, p)) {
      // Where it falls to zero, the infinite mortality beyond does the work.
      const double share = jumps.shareCrossing(problem.frame, x);
      if (share > 0 && std::abs(share - 1) > smallestJump) return Obstacle{"its survival jumps", survival.span};
    }
  }
  return std::nullopt;
}

Found findGrowthReadingDensity(const Problem& problem) {
  return findField(problem, {&Population::growth}, " reads a density", reading(on::densities));
}

Found findNonlinearIntegral(const Problem& problem) {
  const ir::Exprs densities = densitiesOf(*problem.model);
  return findTerm(problem, "it has an integral that is not a sum over individuals", [&](const Term& term) {
    return term.isIntegral() && !passes::isLinearIn(term.integrand, densities);
  });
}

Found findGeneralEvent(const Problem& problem) {
  const ir::Exprs densities = densitiesOf(*problem.model);
  const EventPlan plan(*problem.model);
  for (const PlannedEvent& event : plan.events) {
    for (const Change& change : event.changes) {
      if (change.kind != Change::Kind::density) continue;
      const Expr own = densities[change.index];
      const Expr value = change.formula->value;
      const auto isOther = [&](Expr density) { return density != own && contains(value, density); };
      if (!passes::isLinearIn(value, {own}) || std::ranges::any_of(densities, isOther)) {
        return Obstacle{"it has an event that does more than multiply a population", change.formula->span};
      }
    }
  }
  return std::nullopt;
}

Found findSavedState(const Problem& problem) {
  return problem.savesState ? Obstacle{"its state is to be saved", {problem.model->source()}} : Found();
}

constexpr auto known = std::to_array<Detector>({
    {Feature::delays, findDelay},
    {Feature::states, findStates},
    {Feature::noPopulation, findNoPopulation},
    {Feature::longSums, findLongSum},
    {Feature::severalPopulations, findSeveralPopulations},
    {Feature::severalAxes, findSeveralAxes},
    {Feature::sizeAxis, findSizeAxis},
    {Feature::infiniteAxis, findInfiniteAxis},
    {Feature::infiniteSizeAxis, findInfiniteSizeAxis},
    {Feature::growthChanges, findChangingGrowth},
    {Feature::severalGrowths, findSeveralGrowths},
    {Feature::growthJumps, findGrowthJump},
    {Feature::pointValues, findPointValue},
    {Feature::conditions, findCondition},
    {Feature::events, findEvent},
    {Feature::limits, findLimits},
    {Feature::survivalInPieces, findSurvivalInPieces},
    {Feature::sources, findSource},
    {Feature::nonlinear, findNonlinearity},
    {Feature::timeDependent, findTimeDependence},
    {Feature::transfers, findTransfer},
    {Feature::ratesReadDensities, findRateReadingDensity},
    {Feature::varyingTerms, findVaryingTerm},
    {Feature::survivalJumps, findSurvivalJump},
    {Feature::growthReadsDensities, findGrowthReadingDensity},
    {Feature::nonlinearIntegrals, findNonlinearIntegral},
    {Feature::generalEvents, findGeneralEvent},
    {Feature::savedState, findSavedState},
});

constexpr bool hasEachFeatureInOrder() {
  for (std::size_t i = 0; i < known.size(); ++i) {
    if (static_cast<std::size_t>(known[i].feature) != i) return false;
  }
  return known.size() == static_cast<std::size_t>(Feature::count);
}
static_assert(hasEachFeatureInOrder(), "each Feature needs its detector");

}  // namespace

std::span<const Detector> knownFeatures() { return known; }

Support Support::with(const Support& more) const {
  Support both = *this;
  both.features_.insert(both.features_.end(), more.features_.begin(), more.features_.end());
  return both;
}

Support Support::postponing(Feature late, Feature earlier) const {
  POPC_ASSERT(late < earlier && !postponed_);
  Support reordered = *this;
  reordered.postponed_ = {late, earlier};
  return reordered;
}

bool Support::has(Feature feature) const { return std::ranges::find(features_, feature) != features_.end(); }

std::optional<Obstacle> Support::obstacle(const Problem& problem, std::span<const Detector> detectors) const {
  std::vector<Detector> inOrder(detectors.begin(), detectors.end());
  if (postponed_) {
    const auto late = std::ranges::find(inOrder, postponed_->first, &Detector::feature);
    const auto earlier = std::ranges::find(inOrder, postponed_->second, &Detector::feature);
    if (late < earlier && earlier != inOrder.end()) std::rotate(late, late + 1, earlier + 1);
  }
  for (const auto& [feature, find] : inOrder) {
    if (has(feature)) continue;
    if (auto found = find(problem)) return found;
  }
  return std::nullopt;
}

}  // namespace popc
