#include "runtime/methods/fixed_grid.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "compiler/ir/traverse.h"

namespace popc {

namespace {

constexpr double fewestByDefault = 200;

/// Whether each cell of the target axis needs an integral of its own: neither one for all, nor one for a class.
bool isDense(const Term& term) {
  const auto changesInSteps = [](ir::Expr e) { return isStepwise(e->op); };
  return std::ranges::any_of(term.captures, [&](const ir::Assignment& capture) {
    const ir::Exprs smooth = ir::postorder({capture.value}, changesInSteps);
    return std::ranges::any_of(smooth, [](ir::Expr e) { return e->op == ir::Op::element; });
  });
}

/// Such kernels take no memory, as they are never stored, but time for each pair of cells.
void checkKernels(const Model& model, double cells) {
  constexpr double mostCells = 2e5;
  const auto dense = cells > mostCells ? std::ranges::find_if(model.terms, isDense) : model.terms.end();
  if (dense == model.terms.end()) return;
  throw Failure(
      {Code::badOption, dense->span, fmt::format("this kernel would join each of {:.0f} cells with each other", cells),
       fmt::format("the limit is {:.0f} cells, unless the kernel factors or is a table of classes", mostCells)});
}

void checkDensities(const Problem& problem, double values) {
  constexpr double mostValues = 5e8;
  if (values * static_cast<double>(problem.densityTimes.size()) <= mostValues) return;
  throw Failure(
      {Code::badOption,
       {},
       fmt::format("{} densities of {:.0f} values would not fit in memory", problem.densityTimes.size(), values),
       fmt::format("the limit is {:g} values in all; give fewer --cells or times", mostValues)});
}

}  // namespace

GridUsed chooseAgeGrid(const Problem& problem, double length) {
  constexpr double mostByDefault = 20'000;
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
    cells = fewestByDefault * std::max(1.0, std::ceil(std::min(forSteps, mostByDefault) / fewestByDefault)) *
            static_cast<double>(problem.refinement);
  }
  checkGridSize(problem, cells, length / cells);
  return {static_cast<std::size_t>(cells), length / cells};
}

GridUsed chooseFreeGrid(const Problem& problem, double crossing) {
  double cells = fewestByDefault * static_cast<double>(problem.refinement);
  if (problem.dt) cells = std::max(2.0, std::ceil(crossing / *problem.dt));
  if (problem.cells) cells = static_cast<double>(*problem.cells);
  const double dt = problem.dt.value_or(crossing / cells);
  checkGridSize(problem, cells, dt);
  return {static_cast<std::size_t>(cells), dt};
}

void checkGridSize(const Problem& problem, double cells, double dt, double mostValues) {
  constexpr double mostSteps = 2e9;
  const double values = cells * static_cast<double>(std::max<std::size_t>(problem.model->populations.size(), 1));
  const double steps = (problem.until - problem.start) / dt;
  if (values <= mostValues && steps <= mostSteps) {
    checkKernels(*problem.model, cells);
    return checkDensities(problem, values);
  }
  throw Failure({Code::badOption,
                 {},
                 fmt::format("this grid needs {:.3g} cells in all and {:.3g} steps", values, steps),
                 fmt::format("the limits are {:g} cells and {:g} steps", mostValues, mostSteps)});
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
          {model.file().source},
          fmt::format("the iteration for {} does not converge at t = {:g}", what, time),
          "the step is too long for the feedback in the model; give more --cells or a smaller --dt"};
}

Diagnostic stepTooLarge(const Formula& rate, double size, double time, double step) {
  return {Code::stepTooLarge, rate.span,
          fmt::format("{} acts at a rate of {:g} at t = {:g}, too fast for steps of {:g}", rate.role, size, time, step),
          fmt::format("give --dt {:.2g} or less, or use --method auto", 1 / size)};
}

}  // namespace popc
