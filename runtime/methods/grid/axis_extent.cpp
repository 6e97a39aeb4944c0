#include "runtime/methods/grid/axis_extent.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "compiler/ir/interpreter.h"
#include "runtime/problem/event_plan.h"
#include "runtime/problem/extent.h"

namespace popc {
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
  const EventPlan plan(model);
  for (std::size_t p = 0; p < model.populations.size(); ++p) {
    const Population& population = model.populations[p];
    if (population.axis != axis) continue;
    frame[model.time] = problem.start;
    if (const RunState::Population* saved = problem.startOf(p)) {
      reach = std::max(reach, problem.from->reachOf(*saved, share));
    } else {
      cover(population.initial);
    }
    for (const double fraction : sampleTimes) {
      frame[model.time] = std::lerp(problem.start, problem.until, fraction);
      cover(population.source);
      for (const PlannedEvent& event : plan.events) {
        if (const Formula* density = event.newDensity(p)) cover(*density);
      }
    }
  }
  return reach;
}

}  // namespace

AxisExtent::AxisExtent(const Problem& problem, std::size_t axis, double share)
    : lo(problem.ranges[axis].lo), bulk(problem.ranges[axis].hi), reach(bulk), top(bulk) {
  const bool isAge = problem.model->axes[axis].isAge;
  double one = 1;
  const ir::Frame frame = problem.roughFrame(one);
  if (std::isinf(top)) {
    reach = reachOfFormulas(problem, axis, share, frame);
    bulk = reachOfFormulas(problem, axis, 1e-3, frame);
    if (bulk == lo) bulk = lo + (isAge ? problem.until - problem.start : std::max(1.0, std::abs(lo)));
    // A round length keeps round cells, on which break points and events are likelier to fall.
    const double decade = std::pow(10, std::floor(std::log10(bulk - lo)));
    bulk = lo + decade * std::ceil((bulk - lo) / decade);
    top = std::max(bulk, reach);
  }
  crossing = (bulk - lo) / (isAge ? 1 : fastestGrowth(problem, axis, bulk, frame));
}

std::vector<double> AxisExtent::borders(std::size_t cells) const {
  const auto count = static_cast<double>(cells);
  std::vector<double> all(cells + 1, bulk);
  for (std::size_t j = 0; j < cells; ++j) all[j] = lo + (bulk - lo) * static_cast<double>(j) / count;
  while (all.back() < top) all.push_back(all.back() + (all.back() - lo) / count);
  return all;
}

double AxisExtent::cellsToTop(double cells) const {
  const double width = (bulk - lo) / cells;
  if (!(width > std::numeric_limits<double>::epsilon() * std::max(std::abs(lo), std::abs(bulk)))) {
    throw Failure({Code::badOption,
                   {},
                   fmt::format("cells of width {:.3g} are lost in rounding at {:g}", width, bulk),
                   "give fewer --cells, or start the axis nearer to 0"});
  }
  return top > bulk ? cells * (1 + std::log((top - lo) / (bulk - lo))) : cells;
}

}  // namespace popc
