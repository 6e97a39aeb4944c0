#include "studies/convergence.h"

#include <algorithm>
#include <cmath>

#include "analysis/starts.h"
#include "numerics/polynomials/polyline.h"
#include "runtime/simulation/simulation.h"

namespace popc {
namespace {

constexpr double firstLevelCells = 20;
constexpr double finestStart = 2560;
constexpr double loosestTolerance = 1e-4;

void refine(RunOptions& options, const Result& last) {
  if (options.tol) *options.tol /= 10;
  if (options.cells) *options.cells *= 2;
  if (options.dt && last.grid) options.dt = last.grid->dt / 2;
}

/// At the coarser nodes, as far as the finer ones reach.
std::optional<double> densityChange(const Result& coarse, const Result& fine) {
  std::optional<double> largest;
  for (std::size_t i = 0; i < std::min(coarse.densities.size(), fine.densities.size()); ++i) {
    const Density& density = coarse.densities[i];
    const Polyline finer{fine.densities[i].x, fine.densities[i].values.data()};
    for (std::size_t j = 0; j < density.x.size() && !finer.x.empty(); ++j) {
      if (density.x[j] < finer.x.front() || density.x[j] > finer.x.back()) continue;
      largest = std::max(largest.value_or(0), std::abs(density.values[j] - finer.at(density.x[j])));
    }
  }
  return largest;
}

std::optional<double> orderBetween(double coarse, double fine) {
  const double order = std::log2(coarse / fine);
  return std::isfinite(order) ? std::optional(order) : std::nullopt;
}

/// Between nodes that do not coincide, the straight line is of order 2 and would hide a higher one.
bool sharesNodes(const Result& coarse, const Result& fine) {
  if (coarse.densities.empty() || fine.densities.empty() || coarse.densities[0].x.size() < 2) return false;
  const double second = coarse.densities[0].x[1];
  return std::ranges::any_of(fine.densities[0].x,
                             [&](double x) { return std::abs(x - second) <= 1e-12 * std::abs(x); });
}

}  // namespace

Convergence studyConvergence(const Model& model, RunOptions options, int levels) {
  Simulation simulation(model, steadyStarts(model));
  if (!options.method && !model.run.method) options.method = "rk4-characteristics";
  const Method& method = simulation.method(options);
  const bool exact = model.hasExact();
  Convergence study{method.name, method.fixedGrid, exact};
  const bool ownStart = method.fixedGrid && !options.cells && !options.dt;
  if (ownStart) options.cells = firstLevelCells;
  options.tol = method.fixedGrid ? std::nullopt : std::optional(options.tol.value_or(loosestTolerance));

  std::optional<Result> previous;
  Convergence::Level pending;
  while (std::ssize(study.levels) < levels) {
    Result result = simulation.run(options);
    const Convergence::Level level{
        result.grid, options.tol.value_or(0), result.exactError.value_or(0), {}, result.solveSeconds};
    refine(options, result);
    if (result.failure) {
      const bool maybeTooCoarse = ownStart && !previous && result.failure->code != Code::interrupted;
      if (maybeTooCoarse && options.cells <= finestStart) continue;
      study.failure = result.failure;
      break;
    }
    if (exact) {
      study.levels.push_back(level);
    } else if (previous) {
      pending.error = largestDifference(*previous, result).size;
      if (method.fixedGrid && sharesNodes(*previous, result)) pending.densityChange = densityChange(*previous, result);
      study.levels.push_back(pending);
    }
    pending = level;
    study.warnings = result.warnings;
    previous = std::move(result);
  }
  for (std::size_t i = 1; method.fixedGrid && i < study.levels.size(); ++i) {
    const Convergence::Level& coarse = study.levels[i - 1];
    Convergence::Level& fine = study.levels[i];
    fine.order = orderBetween(coarse.error, fine.error);
    fine.densityOrder = orderBetween(coarse.densityChange.value_or(0), fine.densityChange.value_or(0));
  }
  return study;
}

}  // namespace popc
