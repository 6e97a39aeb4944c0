#include "runtime/methods/cohorts/layout.h"

#include <algorithm>
#include <cmath>

#include "compiler/ir/traverse.h"
#include "runtime/axis_features.h"
#include "runtime/extent.h"
#include "runtime/methods/fixed_grid.h"

namespace popc::cohorts {
namespace {

constexpr std::array sampleTimes{0.0, 0.137, 0.519, 0.883};

double fastestGrowth(const Problem& problem, std::size_t axis, double bulk, ir::Frame frame) {
  constexpr int places = 16;
  double fastest = 0;
  for (const Population& population : problem.model->populations) {
    if (population.axis != axis) continue;
    ir::Interpreter growth({population.growth.value}, problem.model->axes[axis].position);
    for (const double fraction : sampleTimes) {
      frame[problem.model->time] = std::lerp(problem.start, problem.until, fraction);
      for (int i = 0; i < places; ++i) {
        const double speed =
            std::abs(growth.runAt(frame, std::lerp(problem.ranges[axis].lo, bulk, (i + 0.5) / places)));
        if (std::isfinite(speed)) fastest = std::max(fastest, speed);
      }
    }
  }
  return fastest;
}

/// The part of an infinite axis that holds all but `share` of whoever is put there other than by birth.
double reachOfFormulas(const Problem& problem, std::size_t axis, double share, ir::Frame frame) {
  const Model& model = *problem.model;
  const double lo = problem.ranges[axis].lo;
  double reach = lo;
  const auto cover = [&](const Formula& formula) {
    reach = std::max(reach, reachOf(formula, model.axes[axis], frame, lo, share));
  };
  for (const Population& population : model.populations) {
    if (population.axis != axis) continue;
    frame[model.time] = problem.start;
    cover(population.initial);
    for (const double fraction : sampleTimes) {
      frame[model.time] = std::lerp(problem.start, problem.until, fraction);
      cover(population.source);
      for (const Event& event : model.events) {
        for (const auto& [target, value] : event.changes) {
          if (target == population.density) cover(value);
        }
      }
    }
  }
  return reach;
}

}  // namespace

Layout::Layout(const Problem& problem) {
  const Model& model = *problem.model;
  const double duration = problem.until - problem.start;
  double one = 1;
  const ir::Frame frame = problem.roughFrame(one);
  std::optional<std::size_t> firstAge;
  double crossing = duration;
  for (std::size_t a = 0; a < model.axes.size(); ++a) {
    const auto [lo, hi] = problem.ranges[a];
    Axis& axis = axes.emplace_back(Axis{.bulk = hi, .reach = hi});
    if (std::isinf(hi)) {
      axis.reach = reachOfFormulas(problem, a, 1e-13, frame);
      axis.bulk = reachOfFormulas(problem, a, 1e-3, frame);
      if (axis.bulk == lo) axis.bulk = lo + (model.axes[a].isAge ? duration : std::max(1.0, std::abs(lo)));
      // A round length keeps round cells, on which break points and events are likelier to fall.
      const double decade = std::pow(10, std::floor(std::log10(axis.bulk - lo)));
      axis.bulk = lo + decade * std::ceil((axis.bulk - lo) / decade);
    }
    if (model.axes[a].isAge && !firstAge) firstAge = a;
    if (!model.axes[a].isAge) {
      crossing = std::min(crossing, (axis.bulk - lo) / fastestGrowth(problem, a, axis.bulk, frame));
    }
  }
  grid = firstAge ? chooseAgeGrid(problem, axes[*firstAge].bulk - problem.ranges[*firstAge].lo)
                  : chooseFreeGrid(problem, std::max(crossing, duration / 10));
  grid.costPerCell = 100;

  for (std::size_t a = 0; a < axes.size(); ++a) {
    const double lo = problem.ranges[a].lo;
    const double length = axes[a].bulk - lo;
    const double cells =
        model.axes[a].isAge ? std::ceil(length / grid.dt * (1 - 1e-9)) : static_cast<double>(grid.cells);
    checkGridSize(problem, cells, grid.dt);
    axes[a].width = length / cells;
    axes[a].floor = firstReadablePosition(problem, a, axes[a].width);
    AxisFeatures features(problem, a);
    const double top =
        std::isinf(problem.ranges[a].hi) ? std::max(axes[a].bulk, features.beyondBreaks()) : axes[a].bulk;
    for (const auto& point : features.breaks(lo, top)) axes[a].breaks.push_back(point.x);
  }
}

}  // namespace popc::cohorts
