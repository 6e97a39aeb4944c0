#include "runtime/problem/schedule.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <string>
#include <unordered_set>

#include "compiler/ir/scan.h"
#include "compiler/ir/traverse.h"

namespace popc {

double Schedule::Timer::next() const {
  // The last time is included, though the sum of the periods may round to more.
  constexpr double rounding = 1e-9;
  if (period > 0) return taken <= (last - first) / period + rounding ? nthTime(first, period, taken) : HUGE_VAL;
  return taken == 0 && first <= last ? first : HUGE_VAL;
}

void Schedule::addRepeating(std::size_t index) {
  constexpr double maxOccurrences = 1e7;
  constexpr double maxCounted = 1e15;
  const Event& event = problem_.model->events[index];
  const double period = problem_.value(event.period);
  const double first = event.first ? problem_.value(event.first) : problem_.origin() + period;
  const double last = event.last ? problem_.value(event.last) : HUGE_VAL;
  if (std::isnan(last)) {
    throw Failure(
        {Code::badValue, event.last.span, "the last time of this event is not a number (NaN)", "give a time"});
  }
  const double length = std::min(problem_.until, last) - problem_.start;
  if (!(period > 0 && period * maxOccurrences > length)) {
    throw Failure(
        {Code::badValue, event.period.span, fmt::format("an event cannot repeat every {}", period),
         fmt::format("the period must be positive, and fit at most {:g} times into the run", maxOccurrences)});
  }
  add({index, first, std::isinf(period) ? 0 : period, last + slack(last)}, event.first);
  const Timer& timer = timers_.back();
  // Occurrences that doubles cannot tell apart, or count, would keep the run from moving on.
  const bool blurred = timer.period > 0 && first <= problem_.until &&
                       timer.period <= std::max(slack(problem_.start), slack(problem_.until));
  if (!blurred && timer.taken <= maxCounted) return;
  throw Failure(
      {Code::badValue, event.period.span,
       fmt::format("an event cannot repeat every {} from t = {}: its times are lost in rounding", period, first),
       "count time from nearer to the run, or give a longer period"});
}

void Schedule::add(Timer timer, const Formula& first) {
  if (!(timer.first > -HUGE_VAL)) {
    throw Failure({Code::badValue, first.span, fmt::format("an event cannot happen at t = {}", timer.first),
                   "give a finite time"});
  }
  const double overdue = problem_.start - slack(problem_.start) - timer.first;
  if (overdue > 0) timer.taken = timer.period > 0 ? std::ceil(overdue / timer.period) : 1;
  queue_.emplace(timer.next(), timers_.size());
  timers_.push_back(timer);
}

/// The run that saved the state has taken the events at its time, but not those that have been moved there since.
void Schedule::skipThoseDone() {
  const std::vector<std::string> keys = eventKeys(*problem_.model);
  std::map<std::string, std::size_t> done = problem_.from->eventsDone;
  std::vector<std::size_t> left;
  for (const std::size_t event : takeDue(problem_.start)) {
    std::size_t& times = done[keys[event]];
    if (times == 0) {
      left.push_back(event);
    } else {
      --times;
    }
  }
  dueAtStart_ = std::move(left);
}

Schedule::Schedule(const Problem& problem) : problem_(problem) {
  const Model& model = *problem.model;
  ir::Exprs rates = model.dynamics();
  for (std::size_t index = 0; index < model.events.size(); ++index) {
    const Event& event = model.events[index];
    if (event.setsHistory) continue;
    if (event.condition) rates.push_back(event.condition.value);
    if (event.period) addRepeating(index);
    for (const Formula& time : event.times) add({index, problem.value(time), 0, HUGE_VAL}, time);
  }
  if (problem.from) skipThoseDone();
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
  const double next = queue_.empty() ? problem_.until : std::min(problem_.until, queue_.top().first);
  return next > problem_.until - slack(next) ? problem_.until : next;
}

double Schedule::nextStop(double time) const {
  double stop = nextEvent();
  const auto consider = [&](double other) {
    if (other > time + slack(time) && other <= stop - slack(stop)) stop = other;
  };
  if (const auto next = std::ranges::upper_bound(breaks_, time + slack(time)); next != breaks_.end()) consider(*next);
  if (const auto echo = echoes_.upper_bound(time + slack(time)); echo != echoes_.end()) {
    consider(echo->first);
    // At a jump a delay has the value that follows, so the last level before one must stand a little earlier.
    if (echo->second == 1) consider(echo->first - lead_);
  }
  return stop;
}

std::vector<std::size_t> Schedule::takeDue(double time) {
  std::vector<std::size_t> due = std::exchange(dueAtStart_, {});
  while (!queue_.empty() && queue_.top().first <= time + slack(time)) {
    const std::size_t index = queue_.top().second;
    queue_.pop();
    due.push_back(timers_[index].event);
    ++timers_[index].taken;
    queue_.emplace(timers_[index].next(), index);
  }
  std::ranges::sort(due);
  return due;
}

void Schedule::stopAtEchoes(std::size_t order, double step) {
  constexpr double leadInSteps = 1e-5;
  constexpr std::size_t fewDelays = 3;  // the echoes of echoes multiply
  const Model& model = *problem_.model;
  std::set<double> delays;
  for (std::size_t a = 0; a < model.axes.size(); ++a) {
    if (model.axes[a].isMemory) delays.insert(problem_.ranges[a].hi);
  }
  if (delays.empty()) return;
  delays_.assign(delays.begin(), delays.end());
  generations_ = delays_.size() > fewDelays ? 1 : order;
  lead_ = leadInSteps * std::min(step, delays_.front());
  ir::Exprs noted;
  for (std::size_t p = 0; p < model.populations.size(); ++p) {
    if (!model.axisOf(p).isMemory) continue;
    noted.push_back(model.populations[p].births.value);
    const RunState::Axis* saved = problem_.startElementsOf(p);
    for (const double front : saved != nullptr ? saved->fronts : std::vector<double>()) {
      addEcho(problem_.start + problem_.ranges[model.populations[p].axis].hi - front, 1);
    }
  }
  const ir::Exprs read = ir::postorder(noted);
  const std::unordered_set<ir::Expr> isRead(read.begin(), read.end());
  // With a delay far below the step, to stop at each would take over the run.
  jumpsRecur_ = delays_.size() <= fewDelays && delays_.front() > step / 100 &&
                std::ranges::any_of(model.terms, [&](const Term& term) {
                  return term.isPointValue() && model.axes[term.axis].isMemory && isRead.contains(term.leaf);
                });
}

void Schedule::addEcho(double time, std::size_t generation) {
  if (time > problem_.until + slack(time)) return;
  const auto same = echoes_.lower_bound(time - slack(time));
  if (same != echoes_.end() && same->first <= time + slack(time)) {
    same->second = std::min(same->second, generation);
  } else {
    echoes_[time] = generation;
  }
}

void Schedule::noteStop(double time, bool hadEvents) {
  if (delays_.empty()) return;
  const auto nearest = std::ranges::lower_bound(breaks_, time - slack(time));
  const bool atBreak = nearest != breaks_.end() && *nearest <= time + slack(time);
  std::size_t generation = hadEvents || atBreak || time == problem_.start ? 0 : generations_;
  for (; !echoes_.empty() && echoes_.begin()->first <= time + slack(time); echoes_.erase(echoes_.begin())) {
    generation = std::min(generation, jumpsRecur_ ? 0 : echoes_.begin()->second);
  }
  if (generation == generations_) return;
  for (const double delay : delays_) addEcho(time + delay, generation + 1);
}

double Schedule::limitStep(double time, double step) const {
  auto end = std::upper_bound(pieces_.begin() + 1, pieces_.end(), time + slack(time));
  for (; end != pieces_.end() && end[-1] < time + step; ++end) {
    step = std::min(step, std::max(end[-1] - time, 2 * (*end - end[-1])));
  }
  return step;
}

}  // namespace popc
