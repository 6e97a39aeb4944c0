#include "runtime/methods/grid/fixed_grid.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "runtime/methods/grid/grid_limits.h"

namespace popc {

namespace {

constexpr double minByDefault = 200;

}  // namespace

GridUsed chooseAgeGrid(const Problem& problem, double length) {
  constexpr double maxByDefault = 20'000;
  constexpr double stepsByDefault = 100;
  double cells = 0;
  if (problem.cells) {
    cells = static_cast<double>(*problem.cells);
    if (problem.dt && std::abs(*problem.dt * cells / length - 1) > 1e-6) {
      throw Failure({Code::badOption,
                     {},
                     fmt::format("{} cells need dt = {:g}, not {:g}: along characteristics a step is one cell", cells,
                                 length / cells, *problem.dt),
                     "give only one of --cells and --dt"});
    }
  } else if (problem.dt) {
    cells = std::max(2.0, std::ceil(length / *problem.dt * (1 - 1e-9)));
  } else {
    const double forSteps = stepsByDefault * length / (problem.until - problem.start);
    cells = minByDefault * std::max(1.0, std::ceil(std::min(forSteps, maxByDefault) / minByDefault)) *
            static_cast<double>(problem.refinement);
  }
  checkGridSize(problem, cells, length / cells);
  return {static_cast<std::size_t>(cells), length / cells};
}

GridUsed chooseFreeGrid(const Problem& problem, double crossing) {
  double cells = minByDefault * static_cast<double>(problem.refinement);
  if (problem.dt) cells = std::max(2.0, std::ceil(crossing / *problem.dt));
  if (problem.cells) cells = static_cast<double>(*problem.cells);
  const double dt = problem.dt.value_or(crossing / cells);
  checkGridSize(problem, cells, dt);
  return {static_cast<std::size_t>(cells), dt};
}

double crossingForDelays(const Problem& problem) {
  constexpr double stepsPerDelay = 20;
  constexpr double maxSteps = 5000;
  const auto& axes = problem.model->axes;
  if (problem.cells || problem.dt || axes.empty() || !axes.front().isMemory) return HUGE_VAL;
  const double shortest = std::ranges::min(problem.ranges, {}, &ir::Interval::hi).hi;
  return minByDefault * std::max(shortest / stepsPerDelay, (problem.until - problem.start) / maxSteps);
}

Diagnostic coarseGridWarning(const Population& population, double time, double step) {
  return {Code::coarseGrid, population.mortality.span,
          fmt::format("{} is too large for steps of {:g}, first at t = {:g}", population.mortality.role, step, time),
          "the result is rough there; give more --cells, or use --method auto"};
}

void warnOnce(Result& result, Diagnostic warning) {
  if (std::ranges::count(result.warnings, warning.code, &Diagnostic::code) == 0) {
    result.warnings.push_back(std::move(warning));
  }
}

void noteStrain(Result& result, const Population& population, double strained, const ir::Frame& frame, double time,
                double step) {
  if (!(std::abs(strained) > notableShare * std::abs(frame[population.total]))) return;
  warnOnce(result, coarseGridWarning(population, time, step));
}

Diagnostic noConvergence(const Model& model, std::string_view what, double time) {
  return {Code::noConvergence,
          {model.source()},
          fmt::format("the iteration for {} does not converge at t = {:g}", what, time),
          "the step is too long for the feedback in the model; give more --cells or a smaller --dt"};
}

Diagnostic stepTooLarge(const Formula& rate, double size, double time, double step) {
  return {Code::stepTooLarge, rate.span,
          fmt::format("{} acts at a rate of {:g} at t = {:g}, too fast for steps of {:g}", rate.role, size, time, step),
          fmt::format("give --dt {:.2g} or less, or use --method auto", 1 / size)};
}

}  // namespace popc
