#include "runtime/methods/adaptive/solution/structure.h"

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "compiler/ir/traverse.h"
#include "compiler/passes/differentiate.h"
#include "compiler/passes/magnitude.h"
#include "compiler/passes/switches.h"
#include "runtime/problem/term_plan.h"

namespace popc::adaptive {
namespace {

using ir::Expr;
namespace on = ir::on;

void findSwitches(const Problem& problem, Structure& structure) {
  const Model& model = *problem.model;
  ir::Exprs roots = model.dynamics();
  std::unordered_set<Expr> local;
  for (std::size_t a = 0; a < model.axes.size(); ++a) {
    const ir::Exprs rates = cohortRates(model, a);
    for (const auto& change : passes::findSwitches(rates)) local.insert(change.node);
    roots.insert(roots.end(), rates.begin(), rates.end());
    for (const Expr mark : markedPositions(model, a)) roots.push_back(call(ir::Op::less, model.axes[a].position, mark));
  }
  ir::Exprs scalars;
  for (const auto& [node, distance, size] : passes::findSwitches(roots)) {
    if (!distance.dependsOn(on::time | on::totals) || !distance.dependsOnlyOn(uniform | on::axis)) continue;
    if (!distance.dependsOn(on::axis)) {
      // The schedule has those of time alone.
      if (distance.dependsOn(on::totals)) scalars.insert(scalars.end(), {distance, size});
      continue;
    }
    for (std::size_t a = 0; a < model.axes.size(); ++a) {
      const Axis& axis = model.axes[a];
      if (!contains(distance, axis.position)) continue;
      structure.movingSwitches.push_back(
          {a, local.contains(node), ir::Scanner({node}, axis.position, uniform, ir::Scanner::Reach::rootsOnly),
           ir::Interpreter({distance, passes::differentiate(distance, axis.position)}, axis.position)});
      // A step must also end where the switch enters the axis.
      for (const Formula* end : {&axis.lo, &axis.hi}) {
        if (std::isinf(problem.value(*end))) continue;
        for (const Expr atEnd : ir::substitute({distance, size}, {{axis.position, end->value}})) {
          scalars.push_back(atEnd);
        }
      }
    }
  }
  // Where the growth of the newborn changes sign, they start or stop gathering at the wall.
  for (const Population& population : model.populations) {
    const Axis& axis = model.axes[population.axis];
    const Expr atWall = substitute(population.growth.value, {{axis.position, axis.lo.value}});
    if (atWall.dependsOn(on::time | on::totals) && atWall.dependsOnlyOn(uniform)) {
      scalars.insert(scalars.end(), {atWall, passes::magnitude(atWall)});
    }
  }
  structure.switchDistances = ir::Interpreter(scalars);
}

void findPointsRead(const Problem& problem, Structure& structure) {
  for (const Term& term : problem.model->terms) {
    if (!term.isPointValue()) continue;
    ir::Interval& place = structure.pointsRead[term.axis].emplace_back(ir::Interval{-HUGE_VAL, HUGE_VAL});
    if (!term.position.dependsOnlyOn(on::parameters)) continue;
    const double x = ir::evaluate(term.position, problem.frame);
    place = {x - 1e-12 * std::abs(x), x + 1e-12 * std::abs(x)};
  }
}

/// Other rates integrate what they read, so that a jump comes round smoother each time, and its fronts come to an end.
void findJumpsPassedOn(const Model& model, Structure& structure) {
  structure.passesJumpsOn.assign(model.axes.size(), true);
  if (model.axes.empty() || !model.axes.back().isMemory) return;
  for (std::size_t a = 0; a < model.axes.size(); ++a) structure.passesJumpsOn[a] = !model.axes[a].isMemory;
  // A jump in the births of a population that is no memory ends there, unless a point value takes it further.
  ir::Exprs goingRound;
  for (const Population& population : model.populations) {
    if (structure.pointsRead[population.axis].empty()) continue;
    goingRound.insert(goingRound.end(), {population.births.value, population.growth.value});
  }
  for (const std::size_t index : TermPlan(model).neededFor(goingRound)) {
    if (model.terms[index].isPointValue()) structure.passesJumpsOn[model.terms[index].axis] = true;
  }
}

void findWeightings(const Model& model, Structure& structure) {
  const auto add = [&](std::size_t axis, std::optional<std::size_t> population, std::optional<std::size_t> term,
                       Expr factor, bool exemptAtTop = false) {
    if (!factor.dependsOn(on::cell)) return;
    structure.weightings.push_back({axis, population, term, ir::Interpreter({factor}), exemptAtTop});
    if (factor.dependsOn(on::time | on::totals) && factor.dependsOnlyOn(uniform | on::axis)) {
      structure.weightings.back().movingCurve.emplace(ir::Exprs{factor}, model.axes[axis].position);
    }
  };
  std::unordered_map<Expr, std::size_t> populationOf;
  for (const Population& population : model.populations) populationOf.emplace(population.density, populationOf.size());
  for (std::size_t t = 0; t < model.terms.size(); ++t) {
    const Term& term = model.terms[t];
    if (term.isSum()) continue;
    if (term.isPointValue()) {
      structure.termsReading[term.population].push_back(t);
      continue;
    }
    bool readsDensity = false;
    for (const Expr array : ir::collect({term.integrand}, [](Expr e) { return e->op == ir::Op::element; })) {
      if (!populationOf.contains(array)) continue;
      const std::size_t p = populationOf.at(array);
      readsDensity = true;
      structure.termsReading[p].push_back(t);
      add(term.axis, p, t, passes::differentiate(term.integrand, array));
    }
    if (!readsDensity) add(term.axis, {}, t, term.integrand);
  }
  for (std::size_t p = 0; p < model.populations.size(); ++p) {
    const Population& population = model.populations[p];
    add(population.axis, p, {}, population.mortality.value, true);
    add(population.axis, p, {}, model.transfersOut(p));
    add(population.axis, {}, {}, population.source.value);
  }
}

void differentiateStates(const Model& model, Structure& structure) {
  constexpr std::size_t maxCoupledStates = 24;
  ir::Exprs jacobian;
  ir::Exprs sizes;
  for (const State& row : model.states) {
    sizes.push_back(passes::magnitude(row.rate.value));
    if (model.states.size() > maxCoupledStates) continue;
    for (const State& column : model.states) jacobian.push_back(passes::differentiate(row.rate.value, column.leaf));
  }
  structure.stateJacobian = ir::Interpreter(jacobian);
  structure.stateRateSizes = ir::Interpreter(sizes);
}

}  // namespace

Structure::Structure(const Problem& problem)
    : pointsRead(problem.ranges.size()),
      populationsOn(problem.ranges.size()),
      termsReading(problem.model->populations.size()) {
  const Model& model = *problem.model;
  for (std::size_t p = 0; p < model.populations.size(); ++p) {
    auto& neighbours = populationsOn[model.populations[p].axis];
    slotOf.push_back(neighbours.size());
    neighbours.push_back(p);
    survivalJumps.emplace_back(model, p);
    growthSwitches.push_back(!passes::findSwitches({model.populations[p].growth.value}).empty());
  }
  const ir::Exprs curves = ir::collect(model.dynamics(), [](Expr e) {
    return !isLeaf(e->op) && !decision(e) && e.dependsOn(on::axis) && e.dependsOn(on::time | on::totals);
  });
  for (std::size_t axis = 0; axis < model.axes.size(); ++axis) {
    features.emplace_back(problem, axis);
    movingCurves.emplace_back(curves, model.axes[axis].position, uniform, ir::Scanner::Reach::rootsOnly);
  }
  findSwitches(problem, *this);
  findPointsRead(problem, *this);
  findJumpsPassedOn(model, *this);
  findWeightings(model, *this);
  differentiateStates(model, *this);
}

bool Structure::readsPoint(std::size_t axis, double x) const {
  return passesJumpsOn[axis] &&
         std::ranges::any_of(pointsRead[axis], [&](ir::Interval place) { return place.holds(x); });
}

}  // namespace popc::adaptive
