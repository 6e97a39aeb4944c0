#include "runtime/methods/characteristics/cohorts/layout.h"

#include <algorithm>
#include <cmath>

#include "runtime/methods/grid/axis_extent.h"
#include "runtime/methods/grid/fixed_grid.h"
#include "runtime/methods/grid/grid_limits.h"
#include "runtime/problem/axis_features.h"

namespace popc::cohorts {

Layout::Layout(const Problem& problem) {
  // A cell of cohorts takes a kilobyte or two, with its stages and earlier levels.
  constexpr double maxCells = 5e6;
  const Model& model = *problem.model;
  const double duration = problem.until - problem.start;
  std::optional<std::size_t> firstAge;
  double crossing = duration;
  std::vector<AxisExtent> extents;
  extents.reserve(model.axes.size());
  for (std::size_t a = 0; a < model.axes.size(); ++a) {
    const AxisExtent& extent = extents.emplace_back(problem, a, 1e-13);
    axes.push_back({.bulk = extent.bulk, .reach = extent.reach});
    if (model.axes[a].isAge && !model.axes[a].isMemory && !firstAge) firstAge = a;
    if (!model.axes[a].isAge) crossing = std::min(crossing, extent.crossing);
  }
  grid = firstAge ? chooseAgeGrid(problem, axes[*firstAge].bulk - problem.ranges[*firstAge].lo)
                  : chooseFreeGrid(problem, std::min(std::max(crossing, duration / 10), crossingForDelays(problem)));
  grid.costPerCell = 100;

  for (std::size_t a = 0; a < axes.size(); ++a) {
    const double lo = problem.ranges[a].lo;
    const double length = axes[a].bulk - lo;
    double cells = model.axes[a].isAge ? std::ceil(length / grid.dt * (1 - 1e-9)) : static_cast<double>(grid.cells);
    // These hold only the history before the start, of which a short run reads little.
    if (model.axes[a].isMemory)
      cells = std::min(cells, std::max(static_cast<double>(grid.cells), std::ceil(duration / grid.dt)));
    checkGridSize(problem, extents[a].cellsToTop(cells), grid.dt, maxCells);
    axes[a].width = length / cells;
    axes[a].floor = firstReadablePosition(problem, a, axes[a].width);
    AxisFeatures features(problem, a);
    const double top =
        std::isinf(problem.ranges[a].hi) ? std::max(axes[a].bulk, features.beyondBreaks()) : axes[a].bulk;
    for (const auto& point : features.breaks(lo, top)) axes[a].breaks.push_back(point.x);
  }
}

}  // namespace popc::cohorts
