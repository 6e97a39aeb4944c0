#pragma once

#include <cstddef>
#include <memory>

#include "runtime/events/triggers.h"
#include "runtime/problem/event_plan.h"
#include "runtime/problem/schedule.h"
#include "runtime/start/run_state.h"

namespace popc {

/// A time in which nothing happens at once and the rates are smooth.
struct Stretch {
  double start = 0;
  double end = 0;
  double slack = 0;  ///< times closer than this to `end` are the same time

  /// Where rates may be read: clear of both ends, beyond which they may be others.
  ir::Interval inside() const;
  /// Later rows show what follows the events at the end, and so belong to the next stretch.
  double lastRowTime() const { return end - 2 * slack; }
  /// The number of equal steps, at least `minSteps`, that are no longer than `step`.
  std::size_t stepsOf(double step, std::size_t minSteps) const;
};

/// A method's run, as runThroughEvents() drives it.
class EventfulRun : public EventTarget {
 public:
  /// Goes on from the stretch's start, and writes the rows from there until just before the time that it returns: the
  /// stretch's end, or any earlier one. It computes the terms at the start anew. The triggers must follow its course,
  /// and it must stop where they say.
  virtual double advanceThrough(const Stretch& stretch, Triggers& triggers) = 0;
  /// The solution as it is, with the states and, if they are wanted, the terms at `time`.
  virtual const ir::Frame& frameAt(double time, bool withTerms) = 0;
  /// Writes what is due at the end of the run.
  virtual void finish(double time) = 0;
  /// After that, the axes, densities and states. Only for a method that supports Feature::savedState.
  virtual RunState describe() { return {}; }
  /// The relative error of its totals and states from one moment to the next.
  virtual double noise() const { return smoothNoise; }

 private:
  static constexpr double smoothNoise = 1e-10;
};

/// Takes a run, to which the plan's start has been applied, to the problem's end. Events at both ends take place.
/// Returns the state at the end, if the problem asks for it.
std::shared_ptr<const RunState> runThroughEvents(const Problem& problem, const EventPlan& plan, Schedule& schedule,
                                                 EventfulRun& run);

}  // namespace popc
