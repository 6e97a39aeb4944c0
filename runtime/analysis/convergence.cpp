#include "runtime/analysis/convergence.h"

#include <algorithm>
#include <cmath>

#include "runtime/simulation.h"

namespace popc {
namespace {

constexpr double coarsestCells = 20;
constexpr double finestStart = 2560;
constexpr double loosestTolerance = 1e-4;

void refine(RunOptions& options, const Result& last) {
  if (options.tol) *options.tol /= 10;
  if (options.cells) *options.cells *= 2;
  if (options.dt && last.grid) options.dt = last.grid->dt / 2;
}

}  // namespace

Convergence studyConvergence(const Model& model, RunOptions options, int levels) {
  Simulation simulation(model);
  if (!options.method && !model.run.method) options.method = "rk4-characteristics";
  const Method& method = simulation.method(options);
  const bool exact =
      std::ranges::any_of(model.populations, [](const Population& p) { return static_cast<bool>(p.exact); });
  Convergence study{method.name, method.fixedGrid, exact};
  const bool ownStart = method.fixedGrid && !options.cells && !options.dt;
  if (ownStart) options.cells = coarsestCells;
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
      study.levels.push_back(pending);
    }
    pending = level;
    study.warnings = result.warnings;
    previous = std::move(result);
  }
  for (std::size_t i = 1; method.fixedGrid && i < study.levels.size(); ++i) {
    const double order = std::log2(study.levels[i - 1].error / study.levels[i].error);
    if (std::isfinite(order)) study.levels[i].order = order;
  }
  return study;
}

}  // namespace popc
