#include "runtime/simulation/resets.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <span>
#include <unordered_map>

#include "compiler/ir/traverse.h"

namespace popc {
namespace {

bool happensAt(const Problem& problem, const Event& event, std::span<const double> times) {
  const double slack = 1e-9 * (problem.until - problem.start);
  if (!event.period) {
    const auto isListed = [&](double time) {
      return std::ranges::any_of(event.times,
                                 [&](const Formula& own) { return std::abs(problem.value(own) - time) <= slack; });
    };
    return times.size() > 1 && times.size() <= event.times.size() && std::ranges::all_of(times, isListed);
  }
  const double period = problem.value(event.period);
  const double first = event.first ? problem.value(event.first) : problem.start;
  return (!event.last || problem.value(event.last) >= times.back() - slack) &&
         std::ranges::all_of(times, [&](double time) {
           return time >= first - slack && std::abs(std::remainder(time - first, period)) <= slack;
         });
}

}  // namespace

Diagnostics findHiddenCounts(const Problem& problem) {
  const Model& model = *problem.model;
  // The last row may come before a period is over.
  std::span<const double> times = std::span(problem.rowTimes).subspan(1);
  if (times.size() > 2) times = times.first(times.size() - 1);
  std::unordered_map<ir::Expr, const State*> counting;
  ir::Exprs copies;
  for (const Event& event : model.events) {
    for (const Event::Change& change : event.changes) copies.push_back(change.value.value);
  }
  if (copies.empty()) return {};
  for (const State& state : model.states) {
    if (!state.rate.value.is(0)) counting.emplace(state.leaf, &state);
  }
  // An event may save it first, and a rate may only need it as a clock.
  for (const Formula* rate : model.rates()) copies.push_back(rate->value);
  for (const ir::Expr node : ir::postorder(copies)) counting.erase(node);

  Diagnostics warnings;
  for (const Event& event : model.events) {
    const auto reset = std::ranges::find_if(event.changes, [&](const Event::Change& change) {
      return counting.contains(change.target) && !change.value.value.dependsOn(ir::on::solution);
    });
    if (reset == event.changes.end() || !happensAt(problem, event, times)) continue;
    const double period = event.period ? problem.value(event.period) : times[1] - times[0];
    warnings.emplace_back(
        Code::zeroSeries, event.span,
        fmt::format("the rows show {} only just after this event has reset it", counting.at(reset->target)->name),
        fmt::format("for the sum of its rate E over each period, write: output NAME = cumulative(E, {:g})", period));
  }
  return warnings;
}

}  // namespace popc
