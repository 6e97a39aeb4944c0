#include "runtime/problem/schedule.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "compiler/ir/scan.h"
#include "compiler/ir/traverse.h"

namespace popc {

double Schedule::Timer::next() const {
  if (period > 0) return nthTime(first, period, taken);
  return taken == 0 ? first : std::numeric_limits<double>::infinity();
}

Schedule::Schedule(const Problem& problem) : problem_(problem) {
  constexpr double maxOccurrences = 1e7;
  constexpr double maxCounted = 1e15;
  for (const Event& event : problem.model->events) {
    const double period = event.period ? problem.value(event.period) : 0;
    if (event.period && !(period * maxOccurrences > problem.until - problem.start)) {
      throw Failure(
          {Code::badValue, event.period.span, fmt::format("an event cannot repeat every {}", period),
           fmt::format("the period must be positive, and fit at most {:g} times into the run", maxOccurrences)});
    }
    const Formula& first = event.times.empty() ? event.first : event.times[0];
    Timer timer{first ? problem.value(first) : problem.start + period, std::isinf(period) ? 0 : period};
    if (!(timer.first > -std::numeric_limits<double>::infinity())) {
      throw Failure({Code::badValue, first.span, fmt::format("an event cannot happen at t = {}", timer.first),
                     "give a finite time"});
    }
    const double overdue = problem.start - slack(problem.start) - timer.first;
    if (overdue > 0) timer.taken = timer.period > 0 ? std::ceil(overdue / timer.period) : 1;
    // Occurrences that doubles cannot tell apart, or count, would keep the run from moving on.
    const bool blurred = timer.period > 0 && timer.first <= problem.until &&
                         timer.period <= std::max(slack(problem.start), slack(problem.until));
    if (blurred || timer.taken > maxCounted) {
      throw Failure({Code::badValue, event.period.span,
                     fmt::format("an event cannot repeat every {} from t = {}: its times are lost in rounding", period,
                                 timer.first),
                     "count time from nearer to the run, or give a longer period"});
    }
    timers_.push_back(timer);
  }
  const Model& model = *problem.model;
  ir::Exprs rates = model.dynamics();
  breaks_ = ir::Scanner(rates, model.time).breaks(problem.frame, {problem.start, problem.until});
  // A peak that travels with a cohort is a pulse in time where it enters the axis.
  ir::Substitution atStart;
  for (const Axis& axis : model.axes) atStart[axis.position] = axis.lo.value;
  std::ranges::copy(substitute(rates, atStart), std::back_inserter(rates));
  pieces_ = ir::Scanner(rates, model.time).pieces(problem.frame, {problem.start, problem.until});
}

double Schedule::slack(double time) const {
  constexpr double rounding = 1e-14;  // of a time that was counted on from the start
  return rounding * (std::abs(time) + std::abs(problem_.start));
}

double Schedule::nextEvent() const {
  double next = problem_.until;
  for (const Timer& timer : timers_) next = std::min(next, timer.next());
  return next > problem_.until - slack(next) ? problem_.until : next;
}

double Schedule::nextStop(double time) const {
  const double event = nextEvent();
  const auto next = std::ranges::upper_bound(breaks_, time + slack(time));
  return next == breaks_.end() || *next > event - slack(event) ? event : *next;
}

std::vector<std::size_t> Schedule::takeDue(double time) {
  std::vector<std::size_t> due;
  for (std::size_t event = 0; event < timers_.size(); ++event) {
    if (timers_[event].next() > time + slack(time)) continue;
    due.push_back(event);
    ++timers_[event].taken;
  }
  return due;
}

double Schedule::limitStep(double time, double step) const {
  auto end = std::upper_bound(pieces_.begin() + 1, pieces_.end(), time + slack(time));
  for (; end != pieces_.end() && end[-1] < time + step; ++end) {
    step = std::min(step, std::max(end[-1] - time, 2 * (*end - end[-1])));
  }
  return step;
}

}  // namespace popc
