#include "runtime/simulation/smoothness.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <unordered_set>

#include "compiler/ir/traverse.h"
#include "runtime/problem/axis_features.h"
#include "runtime/simulation/inspection.h"

namespace popc {
namespace {

using ir::Expr;

struct Cause {
  std::string what;
  Span span;
};

/// Time or an axis, with the range in which to look.
struct Variable {
  std::string name;
  Expr leaf;
  ir::Interval range;
  double spacing = 0;
};

std::vector<Variable> variablesOf(const Problem& problem, const GridUsed& grid) {
  const Model& model = *problem.model;
  std::vector<Variable> all{{"t", model.time, {problem.start, problem.until}, grid.dt}};
  for (std::size_t a = 0; a < model.axes.size(); ++a) {
    if (model.axes[a].isMemory) continue;
    auto [lo, hi] = problem.ranges[a];
    const double cellWidth = (hi - lo) / static_cast<double>(grid.cells);
    double spacing = std::isinf(hi) ? 0 : cellWidth;
    if (model.axes[a].isAge && (a > 0 || std::isinf(hi))) spacing = grid.dt;
    if (std::isinf(hi)) hi = std::max(lo + problem.until - problem.start, AxisFeatures(problem, a).beyondBreaks());
    all.push_back({model.axes[a].name, model.axes[a].position, {lo, hi}, spacing});
  }
  return all;
}

/// All that the solution and its totals depend on.
std::vector<Formula> ingredients(const Problem& problem) {
  const Model& model = *problem.model;
  std::vector<Formula> all;
  for (const Formula* rate : model.rates()) all.push_back(*rate);
  for (std::size_t p = 0; p < model.populations.size(); ++p) {
    // A saved density is in pieces whether or not it is smooth.
    if (problem.startElementsOf(p) == nullptr) all.push_back(model.populations[p].initial);
    all.push_back(model.populations[p].survival);
  }
  std::unordered_set<Expr> vectors;
  for (const Term& term : model.terms) {
    if (term.isSum() && term.sum->op == ir::Op::dot && !vectors.insert(term.sum[1]).second) continue;
    for (const Expr input : term.inputs()) all.push_back({input, "an integrand", term.span});
  }
  // Strata share many.
  std::unordered_set<Expr> seen;
  std::erase_if(
      all, [&](const Formula& formula) { return isLeaf(formula.value->op) || !seen.insert(formula.value).second; });
  return all;
}

std::optional<Cause> findBreak(const Problem& problem) {
  const Model& model = *problem.model;
  const auto variables = variablesOf(problem, {});
  for (const Formula& formula : ingredients(problem)) {
    for (const Expr node : ir::collect({formula.value}, [](Expr e) { return static_cast<bool>(decision(e)); })) {
      const auto origin = model.origins.find(node);
      const Span& span = origin == model.origins.end() ? formula.span : origin->second;
      // Whether these ever switch is only known during the run. A guard such as max(0, P) seldom does.
      const bool moves = node.dependsOn(ir::on::axis) && node.dependsOn(ir::on::time | ir::on::totals | ir::on::outer);
      if (moves || (isComparison(node->op) && node.dependsOn(ir::on::solution))) {
        return Cause{formula.role + " may jump or bend during the run", span};
      }
      for (const Variable& variable : variables) {
        const auto breaks = ir::Scanner({node}, variable.leaf, ir::on::parameters, ir::Scanner::Reach::rootsOnly)
                                .breaks(problem.frame, variable.range);
        if (!breaks.empty()) {
          return Cause{fmt::format("{} jumps or bends at {} = {:g}", formula.role, variable.name, breaks[0]), span};
        }
      }
    }
  }
  return std::nullopt;
}

std::optional<Cause> findUnbounded(const Problem& problem) {
  for (std::size_t p = 0; p < problem.model->populations.size(); ++p) {
    const Population& population = problem.model->populations[p];
    for (const double end : {problem.ranges[population.axis].lo, problem.ranges[population.axis].hi}) {
      if (std::isinf(end) || !isDeadlyAt(problem, p, end)) continue;
      return Cause{
          fmt::format("{} is unbounded at {} = {:g}", population.mortality.role, problem.model->axisOf(p).name, end),
          population.mortality.span};
    }
  }
  return std::nullopt;
}

std::optional<Cause> findFrontInStart(const Problem& problem) {
  for (std::size_t p = 0; p < problem.model->populations.size(); ++p) {
    const RunState::Axis* saved = problem.startElementsOf(p);
    if (saved == nullptr || saved->isMemory || saved->fronts.empty()) continue;
    return Cause{
        fmt::format("the run starts from a density that jumps or bends at {} = {:g}", saved->name, saved->fronts[0]),
        problem.model->populations[p].span};
  }
  return std::nullopt;
}

std::optional<Cause> findIncompatibility(const Problem& problem, int order, Evaluator& evaluator) {
  try {
    for (const auto& [condition, warning] : Inspection(problem, evaluator).incompatibilities()) {
      if (condition < order) return Cause{warning.message, warning.span};
    }
  } catch (const Failure&) {
    // The start is too singular to inspect, though the method's own nodes did not meet the fault.
    return Cause{"the initial data or the rates are not finite everywhere", {problem.model->source()}};
  }
  return std::nullopt;
}

}  // namespace

std::optional<Diagnostic> findRoughness(const Problem& problem, const Method& method, Evaluator& evaluator) {
  auto cause = method.factorsSurvival ? std::nullopt : findUnbounded(problem);
  // A jump costs an error of one cell, which is no more than order 1 has anyway.
  if (!cause && method.order > 1) cause = findBreak(problem);
  if (!cause && method.order > 1) cause = findFrontInStart(problem);
  if (!cause && !problem.from) cause = findIncompatibility(problem, method.order, evaluator);
  if (!cause) return std::nullopt;
  return Diagnostic{Code::notSmooth, cause->span,
                    fmt::format("the model is not smooth enough for order {}: {}", method.order, cause->what),
                    "'popc converge' measures the real order; --method auto keeps its accuracy"};
}

std::optional<Diagnostic> findUnresolved(const Problem& problem, const GridUsed& grid) {
  const auto variables = variablesOf(problem, grid);
  for (const Formula& formula : ingredients(problem)) {
    for (const Variable& variable : variables) {
      ir::Scanner scanner({formula.value}, variable.leaf);
      const auto cuts = scanner.pieces(problem.frame, variable.range);
      const auto breaks = scanner.breaks(problem.frame, variable.range);
      // Pieces next to an end or a break may be narrow because of that alone.
      for (std::size_t i = 1; i + 2 < cuts.size(); ++i) {
        const bool atBreak =
            std::ranges::binary_search(breaks, cuts[i]) || std::ranges::binary_search(breaks, cuts[i + 1]);
        if (atBreak || cuts[i + 1] - cuts[i] >= 2 * variable.spacing) continue;
        return Diagnostic{Code::coarseGrid, formula.span,
                          fmt::format("{} changes too abruptly near {} = {:.4g} for a spacing of {:g}", formula.role,
                                      variable.name, cuts[i], variable.spacing),
                          "give more --cells, or use --method auto"};
      }
    }
  }
  return std::nullopt;
}

}  // namespace popc
