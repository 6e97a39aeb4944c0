#include "runtime/methods/adaptive/assignment.h"

#include <algorithm>
#include <cmath>

#include "compiler/ir/traverse.h"
#include "runtime/methods/adaptive/instant.h"
#include "runtime/methods/adaptive/solution/fronts.h"
#include "runtime/methods/adaptive/solution/refinement.h"
#include "runtime/methods/adaptive/solution/scales.h"
#include "runtime/problem/extent.h"
#include "runtime/problem/faults.h"

namespace popc::adaptive {
namespace {

void cover(Solution& solution, std::size_t axis, const Formula& formula, const ir::Frame& frame) {
  if (!solution.isInfinite(axis)) return;
  const double lo = solution.problem.ranges[axis].lo;
  const double reach = reachOf(formula, solution.model.axes[axis], frame, lo, 1e-4 * solution.resolution.tolerance);
  solution.extend(axis, lo + 1.4 * (reach - lo));
}

/// Most borders of a saved density are smooth, and as fronts would each cost a step.
void copyElements(const RunState::Axis& saved, std::size_t population, Solution& solution) {
  const std::size_t axis = solution.model.populations[population].axis;
  if (solution.isInfinite(axis)) solution.extend(axis, saved.borders.back());
  Mesh& mesh = solution.meshes[axis];
  const auto isInside = [&](double x) { return mesh.borders.front().x < x && x < mesh.borders.back().x; };
  const std::size_t flow = solution.evaluator.rates(population).flow;
  for (const double x : saved.borders) {
    if (isInside(x)) mesh.insert(x);
  }
  for (const double x : saved.fronts) {
    if (isInside(x)) addFront(mesh, x, flow);
  }
  // On a longer axis, those at its old ends border on nobody.
  for (const double x : {saved.borders.front(), saved.end}) {
    if (isInside(x)) addFront(mesh, x, flow);
  }
}

/// A new density, while the mesh is being fitted to it.
struct Target {
  std::size_t population;
  const Formula* formula;
  ir::Interpreter interpreter;
  std::vector<double> values;
};

void sample(const Solution& solution, const Level& level, Target& target) {
  const std::size_t axis = solution.model.populations[target.population].axis;
  target.values.resize(level.nodes(axis));
  for (std::size_t node = 0; node < target.values.size(); ++node) {
    target.interpreter.run(level.frame, node);
    const bool hasRoom = solution.meshes[axis].width(node / nodes) > 0;
    target.values[node] = hasRoom ? target.interpreter[0] : 0;
    if (std::isfinite(target.values[node])) continue;
    throwNotFinite(solution.model, *target.formula, level.frame, level.nodes(axis));
  }
}

/// Stricter than the test of a step: what is lost here cannot be got back.
void markErrors(Solution& solution, const Target& target) {
  const GaussBasis& basis = solution.basis;
  const auto [tolerance, depth, leniency] = solution.resolution;
  Mesh& mesh = solution.meshes[solution.model.populations[target.population].axis];
  double number = 0;
  double moment = 0;
  for (std::size_t e = 0; e < mesh.size(); ++e) {
    const double part = mesh.width(e) * std::abs(basis.dot(basis.weights, &target.values[e * nodes]));
    number += part;
    moment += part * (mesh.borders[e].x + mesh.borders[e + 1].x - 2 * mesh.borders[0].x);
  }
  if (number < smallest) return;
  const double extent = moment / number;
  const double typical = number / extent;
  for (std::size_t e = 0; e < mesh.size(); ++e) {
    Element& element = mesh.elements[e];
    const double tail = basis.tail(&target.values[e * nodes]);
    const double reference =
        std::clamp(element.reference[solution.structure.slotOf[target.population]], depth * typical, typical);
    const double roughness = tail / std::max(basis.largest(&target.values[e * nodes]), reference);
    const double narrowness = std::min(1.0, 200 * mesh.width(e) / extent);
    element.shapeError = std::max(element.shapeError, roughness * narrowness * narrowness / tolerance);
    if (!target.formula->value.dependsOn(ir::on::densities)) {
      element.quadratureError =
          std::max(element.quadratureError, roughness * tail * mesh.width(e) / (0.01 * number * tolerance));
    }
  }
}

/// The start, on meshes that no run will use.
class Start : public EventTarget {
 public:
  Start(Solution& solution, Level& level) : solution_(solution), level_(level) {}

  const ir::Frame& frameBefore(const PlannedEvent& event, double /*time*/) override {
    return loadBefore(event, solution_, level_);
  }
  void prepareDensity(const Change& change) override { placeBorders(change, solution_, level_); }
  void setDensities(const PlannedEvent& event) override { fitDensities(event, solution_, level_); }
  void setState(std::size_t state, double value) override { solution_.states[state] = value; }

 private:
  Solution& solution_;
  Level& level_;
};

}  // namespace

const ir::Frame& loadBefore(const PlannedEvent& event, Solution& solution, Level& scratch) {
  if (event.readsSolution) {
    resolveTerms(solution, scratch, solution.time);
  } else {
    solution.load(scratch);
  }
  return scratch.frame;
}

void placeBorders(const Change& change, Solution& solution, const Level& scratch) {
  const RunState::Axis* saved = solution.problem.startElementsOf(change.index);
  if (saved != nullptr && change.formula == &solution.model.populations[change.index].initial) {
    copyElements(*saved, change.index, solution);
    return;
  }
  const ir::Frame& frame = scratch.frame;
  const std::size_t axis = solution.model.populations[change.index].axis;
  cover(solution, axis, *change.formula, frame);
  Mesh& mesh = solution.meshes[axis];
  const ir::Interval range{mesh.borders.front().x, mesh.borders.back().x};
  ir::Scanner scanner({change.formula->value}, solution.model.axes[axis].position, uniform);
  for (const double x : scanner.breaks(frame, range)) {
    addFront(mesh, x, solution.evaluator.rates(change.index).flow);
  }
  for (const double x : scanner.pieces(frame, range)) mesh.insert(x);
}

void fitDensities(const PlannedEvent& event, Solution& solution, Level& scratch) {
  const Model& model = solution.model;
  std::vector<Target> targets;
  for (const auto& [kind, index, formula] : event.changes) {
    if (kind == Change::Kind::density) targets.push_back({index, formula, ir::Interpreter({formula->value}), {}});
  }
  bool refined = !targets.empty();
  while (refined) {
    solution.load(scratch);
    if (event.readsSolution) solution.evaluator.computeTerms(scratch);
    for (Mesh& mesh : solution.meshes) {
      for (Element& element : mesh.elements) element.shapeError = element.quadratureError = 0;
    }
    for (Target& target : targets) {
      sample(solution, scratch, target);
      markErrors(solution, target);
    }
    refined = solution.elementCount() < Solution::maxElements && refine(solution, 0.1);
  }
  for (const Target& target : targets) {
    Mesh& mesh = solution.meshes[model.populations[target.population].axis];
    for (std::size_t node = 0; node < target.values.size(); ++node) {
      const std::size_t e = node / nodes;
      mesh.numbers(e, solution.structure.slotOf[target.population])[node % nodes] = mesh.width(e) * target.values[node];
    }
  }
}

Level initialLevel(const Problem& problem, Evaluator& evaluator) {
  Structure structure(problem);
  Solution solution(problem, evaluator, structure, {.tolerance = 1e-10, .depth = 1e-3});
  Level level = solution.makeLevel();
  Start start(solution, level);
  applyEvent(solution.model, EventPlan(solution.model).start, problem.start, start);
  resolveTerms(solution, level, problem.start);
  return level;
}

void coverSources(Solution& solution, const Level& now, double until) {
  ir::Frame frame = now.frame;
  for (const Population& population : solution.model.populations) {
    const bool changes = population.source.value.dependsOn(ir::on::time);
    for (const double fraction : {0.137, 0.519, 0.883}) {
      frame[solution.model.time] = std::lerp(solution.time, until, fraction);
      cover(solution, population.axis, population.source, frame);
      if (!changes) break;
    }
  }
}

}  // namespace popc::adaptive
