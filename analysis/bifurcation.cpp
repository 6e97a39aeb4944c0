#include "analysis/bifurcation.h"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/attempt.h"
#include "analysis/branches/search.h"
#include "analysis/branches/tracer.h"
#include "analysis/steady/start.h"

namespace popc {
namespace {

using namespace steady;

/// The state without the populations that can be absent.
std::optional<Snapshot> emptyState(System& system) {
  const Snapshot start = initialSnapshot(system);
  Members gone = system.removable(start, Members(start.present.size(), true));
  std::fill(gone.begin() + std::ssize(system.equations.model.populations), gone.end(), false);
  gone = without(gone, system.equations.memories);
  std::optional<Snapshot> empty = findResidents(system, gone).steady;
  return empty && !any(without(gone, system.removable(*empty, either(gone, absentees(system, *empty))))) ? empty
                                                                                                         : std::nullopt;
}

void traceAll(System& system, const Lever& lever, Diagram& diagram) {
  const double usual = lever.usual;
  const ParameterRange& range = diagram.range;
  Tracer tracer(system, lever, diagram);
  // One start that fails, as where a rate is infinite at an end of the range, leaves the others.
  std::optional<Diagnostic> obstacle;
  const auto startAt = [&](double value, const std::function<std::optional<Snapshot>()>& find) {
    tracer.setParameter(value);
    std::optional<Snapshot> state;
    try {
      state = find();
    } catch (const Failure& failure) {
      const Diagnostic& cause = failure.diagnostics().front();
      if (blame(cause.code) != Blame::computation || cause.code == Code::interrupted) throw;
      if (!obstacle) obstacle = cause;
    }
    if (state) tracer.explore(std::move(*state), value);
    tracer.exploreInvaders();
  };
  // Ends and round values are often special: a rate is zero there, or R0 exactly 1.
  const auto inside = [&](double share) {
    return range.spansDecades() ? range.lo * std::pow(range.hi / range.lo, share)
                                : std::lerp(range.lo, range.hi, share);
  };
  const double nearUsual = usual + 1e-3 * (inside(0.51) - usual);
  for (const double value : {inside(0.0103), inside(0.51)}) {
    if (diagram.branches.empty()) startAt(value, [&] { return emptyState(system); });
  }
  // Some branches meet no other, such as those of a population that cannot grow when it is rare.
  for (const double value :
       {inside(0.9987), range.lo < usual && usual < range.hi ? nearUsual : inside(0.51), inside(0.0103)}) {
    startAt(value, [&] {
      Relaxed outcome = findSteadyState(system);
      if (!outcome.steady) throw Failure(whyNoSteadyState(system, outcome));
      return std::move(outcome.steady);
    });
  }
  if (diagram.branches.empty()) throw Failure(obstacle.value_or(whyNoSteadyState(system, {})));
}

}  // namespace

Diagram traceDiagram(const Model& model, const ParameterRange& range, const RunOptions& options,
                     const AnalysisOptions& analysis) {
  if (!std::isfinite(range.hi - range.lo) || !(range.hi - range.lo > 1e-9 * std::abs(range.lo))) {
    throw Failure({Code::badOption,
                   {},
                   fmt::format("{} cannot be varied from {} to {}", range.name, range.lo, range.hi),
                   "both must be finite, and the first below the second"});
  }
  Diagram diagram;
  diagram.range = range;
  for (const Series& one : model.series) diagram.series.push_back(one.name);
  System system(model);
  system.configure(options, analysis, diagram);
  const Lever lever = system.lever(range.name);
  if (const auto why = whyStepwise(model, lever.parameter)) {
    throw Failure({Code::analysisDoesNotFit, model.parameters[lever.parameter].span,
                   fmt::format("{} {}, so it cannot change gradually", range.name, *why),
                   "use 'popc sweep --of equilibrium' with a list of its values"});
  }
  Findings unused;
  for (const double end : {range.lo, range.hi}) {
    RunOptions atEnd = options;
    atEnd.parameters[range.name] = fmt::format("{}", end);
    system.configure(atEnd, analysis, unused);
  }
  system.configure(options, analysis, unused);
  attempt(system.equations.model, diagram, [&] { traceAll(system, lever, diagram); });
  // A failure takes with it the branch that was being traced.
  std::erase_if(diagram.points, [&](const Diagram::Point& point) { return point.branch >= diagram.branches.size(); });
  std::ranges::sort(diagram.points, {}, &Diagram::Point::parameter);
  diagram.errorEstimate = 0;
  for (const Diagram::Point& point : diagram.points) {
    const double size = std::max(std::abs(point.parameter), range.lo > 0 ? 0 : 1e-3 * (range.hi - range.lo));
    diagram.errorEstimate = std::max(diagram.errorEstimate, point.error / size);
  }
  judgeAccuracy(system, diagram);
  return diagram;
}

}  // namespace popc
