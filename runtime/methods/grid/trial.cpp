#include "runtime/methods/grid/trial.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "runtime/methods/grid/fixed_grid.h"
#include "runtime/methods/grid/grid_limits.h"
#include "runtime/start/state_builder.h"

namespace popc {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
/// The share of a population that may lie beyond the cut of an infinite axis.
constexpr double negligible = 1e-10;

struct TryAgain {};
struct UnstableStep {};

/// Whether the stable step is the same throughout the run.
bool hasSteadyPace(const Model& model) {
  const auto steady = [](const Formula& rate) { return !rate.value.dependsOn(ir::on::time | ir::on::solution); };
  return model.states.empty() && std::ranges::all_of(model.populations, steady, &Population::growth) &&
         std::ranges::all_of(model.transfers, steady, &Transfer::rate);
}

constexpr double maxCellSteps = 2e10;

/// A delay's memory smears what it carries, as any axis does. It gets a share of the grid's cells while the steps stay
/// few, and some however short it is. All of these grow with the cells, so that the error falls.
double stepForDelay(const Problem& problem, std::size_t axis, double courant, double cells, double minCells) {
  constexpr double stepsPerCell = 200;
  constexpr double leastShare = 1.0 / 64;
  const double share = problem.model->axes.front().isMemory ? 1 : 0.25;
  const double crossing = courant * problem.ranges[axis].hi;
  const double longest = crossing / std::max(minCells, leastShare * cells);
  if (problem.dt || endOf(*problem.model, axis, problem.frame) == 0) return longest;
  return std::min(longest,
                  std::max(crossing / (share * cells), (problem.until - problem.start) / (stepsPerCell * cells)));
}

void requireQuickDelay(const Problem& problem, std::size_t axis, double cellSteps) {
  if (cellSteps <= maxCellSteps || problem.dt) return;
  throw Failure(
      {Code::methodDoesNotFit, problem.model->axes[axis].span,
       fmt::format("its steps must be shorter than the delay of {:g}, and would be too many", problem.ranges[axis].hi),
       ""});
}

double roundedDown(double value) {
  const double unit = std::pow(10, std::floor(std::log10(value)) - 5);
  return unit * std::floor(value / unit * (1 + 1e-12));
}

}  // namespace

Trial::Trial(const Problem& problem) : problem_(problem), longestStep_(infinity), safest_(infinity) {
  for (std::size_t a = 0; a < problem.ranges.size(); ++a) {
    AxisExtent& axis = axes_.emplace_back(problem, a, negligible);
    if (std::isinf(problem.ranges[a].hi)) axis.top += std::min(axis.top - axis.lo, problem.until - problem.start);
  }
}

void Trial::solve(const Problem& problem, Result& result, const Run& run) {
  Trial trial(problem);
  try {
    trial.repeat(result, run);
  } catch (const UnstableStep&) {
    trial.refuseStep(run);
  }
}

double Trial::repeat(Result& result, const Run& run) {
  constexpr int maxTries = 40;
  for (int tries = 0; tries < maxTries; ++tries) {
    try {
      safest_ = infinity;
      run(*this, result);
      return safest_;
    } catch (const TryAgain&) {
      result = {};
    }
  }
  throw Failure({Code::stepTooLarge,
                 {problem_.model->source()},
                 "no fixed grid holds this run: its rates or its range keep growing",
                 "use --method auto"});
}

GridUsed Trial::chooseGrid(double courant, std::size_t minCells) {
  const double duration = problem_.until - problem_.start;
  const auto isMemory = [&](std::size_t a) { return problem_.model->axes[a].isMemory; };
  double crossing = axes_.empty() || isMemory(0) ? duration : infinity;
  for (std::size_t a = 0; a < axes_.size() && !isMemory(a); ++a) {
    // Where growth is slow, the other rates still need steps.
    const double longest = problem_.model->axes[a].isAge && (problem_.cells || problem_.dt) ? infinity : duration;
    crossing = std::min({crossing, courant * axes_[a].crossing, longest});
  }
  // With --dt alone, the cells follow from a speed that was only guessed.
  if (problem_.dt && !problem_.cells && longestStep_ < infinity) crossing = longestStep_ * grid_.cells;
  grid_ = chooseFreeGrid(problem_, crossing);
  grid_.cells = std::max(grid_.cells, minCells);
  double step = problem_.dt ? grid_.dt : std::min(grid_.dt, longestStep_);
  for (std::size_t a = 0; a < axes_.size(); ++a) {
    if (isMemory(a)) {
      step = std::min(
          step, stepForDelay(problem_, a, courant, static_cast<double>(grid_.cells), static_cast<double>(minCells)));
      requireQuickDelay(problem_, a, duration / step * static_cast<double>(grid_.cells));
    } else {
      checkGridSize(problem_, axes_[a].cellsToTop(static_cast<double>(grid_.cells)), grid_.dt);
    }
  }
  grid_.dt = duration / std::max(2.0, std::ceil(duration / step * (1 - 1e-9)));
  return grid_;
}

std::size_t Trial::cellsOn(std::size_t axis, double courant) const {
  if (!problem_.model->axes[axis].isMemory) return grid_.cells;
  const double cells = std::floor(courant * axes_[axis].crossing / grid_.dt * (1 + 1e-9));
  checkGridSize(problem_, cells, grid_.dt);
  return static_cast<std::size_t>(cells);
}

void Trial::noteSafeStep(double step, double safe, const Formula& cause, double time) {
  safest_ = safe;
  if (step <= safe * (1 + 1e-9)) return;
  cause_ = cause;
  // A rate that is rising may rise further. One that leaps may be an effect of the step itself.
  longestStep_ = time == problem_.start ? 0.8 * safe : std::max(0.6 * safe, step / 16);
  if (problem_.dt) {
    constexpr double minCells = 20;
    if (problem_.cells || static_cast<double>(grid_.cells) * longestStep_ / step < minCells) throw UnstableStep();
    throw TryAgain();
  }
  if (static_cast<double>(grid_.cells) * (problem_.until - problem_.start) < maxCellSteps * longestStep_) {
    throw TryAgain();
  }
  throw Failure({Code::stepTooLarge, cause.span,
                 fmt::format("{} needs steps below {:.3g} at t = {:g}, too many for this run", cause.role, safe, time),
                 "use --method auto"});
}

/// Where the rates change, only a stable run can tell how fast they get.
void Trial::refuseStep(const Run& run) const {
  double safe = safest_;
  if (!hasSteadyPace(*problem_.model)) {
    Problem free = problem_;
    free.cells = grid_.cells;
    free.dt.reset();
    Trial rehearsal(free);
    Result ignored;
    safe = std::min(safe, 0.99 * rehearsal.repeat(ignored, run));
  }
  throw Failure({Code::badOption, cause_.span,
                 fmt::format("dt = {:g} is beyond the stability (CFL) limit that {} sets: on {} cells the largest safe "
                             "step is {:g}",
                             *problem_.dt, cause_.role, grid_.cells, roundedDown(safe)),
                 fmt::format("give --cells {} --dt {:g}, or leave out --dt", grid_.cells, roundedDown(safe))});
}

void Trial::checkCut(std::size_t axis, double atTop, double total) {
  if (std::isfinite(problem_.ranges[axis].hi)) return;
  AxisExtent& extent = axes_[axis];
  if (!(std::abs(atTop) * (extent.top - extent.lo) > 100 * negligible * std::abs(total))) return;
  if (!problem_.model->axes[axis].isAge) {
    extent.top = extent.lo + 16 * (extent.top - extent.lo);
    throw TryAgain();
  }
  // Nobody gets further by ageing, even with a scheme that smears.
  const double farthest = std::max(extent.bulk, extent.reach) + 2 * (problem_.until - problem_.start);
  if (extent.top >= farthest) return;
  extent.top = std::min(farthest, extent.lo + 3 * (extent.top - extent.lo));
  throw TryAgain();
}

}  // namespace popc
