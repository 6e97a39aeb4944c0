#include "runtime/events/timeline.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "runtime/events/firing_log.h"
#include "support/assertion.h"

namespace popc {
namespace {

class Timeline {
 public:
  Timeline(const Problem& problem, const EventPlan& plan, Schedule& schedule, EventfulRun& run)
      : problem_(problem),
        model_(*problem.model),
        plan_(plan),
        schedule_(schedule),
        run_(run),
        triggers_(problem, run.noise()),
        firings_(problem),
        time_(problem.start) {}

  void run() {
    begin();
    while (true) {
      takeEvents();
      if (time_ >= problem_.until) break;
      const double end = schedule_.nextStop(time_);
      time_ = run_.advanceThrough({time_, end, schedule_.slack(end)}, triggers_);
      POPC_ASSERT(time_ <= end);
    }
    run_.finish(time_);
  }

  RunState state() const {
    RunState state = run_.describe();
    state.time = time_;
    state.origin = problem_.origin();
    const std::vector<std::string> keys = eventKeys(model_);
    const std::vector<std::optional<bool>> truths = triggers_.truths();
    for (std::size_t e = 0; e < keys.size(); ++e) {
      if (const auto truth = truths[e]) state.conditions[keys[e]] = *truth;
    }
    for (const std::size_t e : doneNow_) ++state.eventsDone[keys[e]];
    return state;
  }

 private:
  void begin() {
    for (std::size_t e = 0; e < model_.events.size(); ++e) {
      if (model_.events[e].setsHistory) applyEvent(model_, plan_.events[e], time_, run_);
    }
    if (triggers_.empty()) return;
    triggers_.look(run_.frameAt(time_, triggers_.readsTerms()), time_, Triggers::Moment::start);
    if (!problem_.from) return;
    std::vector<std::optional<bool>> truths;
    for (const std::string& key : eventKeys(model_)) {
      const auto saved = problem_.from->conditions.find(key);
      truths.push_back(saved == problem_.from->conditions.end() ? std::nullopt : std::optional(saved->second));
    }
    triggers_.remember(truths);
  }

  /// Just after now, so that a condition on the time has the value that follows a break.
  std::vector<std::size_t> turnedTrue(Triggers::Moment moment) {
    if (triggers_.empty()) return {};
    constexpr double afterZero = 1e-200;
    const double time = time_ + std::max(schedule_.slack(time_), afterZero);
    return triggers_.look(run_.frameAt(time, triggers_.readsTerms()), time, moment);
  }

  /// Those that are due and those whose conditions have turned true, in order; then those that these set off.
  void takeEvents() {
    std::vector<std::size_t> first = schedule_.takeDue(time_);
    if (time_ > lastTime_) doneNow_.clear();
    lastTime_ = time_;
    doneNow_.insert(doneNow_.end(), first.begin(), first.end());
    for (const std::size_t event : turnedTrue(Triggers::Moment::arrival)) first.push_back(event);
    std::ranges::sort(first);
    schedule_.noteStop(time_, !first.empty());
    for (std::deque<std::size_t> waiting(first.begin(), first.end()); !waiting.empty(); waiting.pop_front()) {
      if (model_.events[waiting.front()].condition) {
        firings_.note(waiting.front(), time_);
        problem_.report(time_);
      }
      applyEvent(model_, plan_.events[waiting.front()], time_, run_);
      for (const std::size_t event : turnedTrue(Triggers::Moment::afterEvent)) waiting.push_back(event);
    }
  }

  const Problem& problem_;
  const Model& model_;
  const EventPlan& plan_;
  Schedule& schedule_;
  EventfulRun& run_;
  Triggers triggers_;
  FiringLog firings_;
  double time_;
  double lastTime_ = -HUGE_VAL;
  std::vector<std::size_t> doneNow_;  ///< the timed events that took place at `lastTime_`
};

}  // namespace

ir::Interval Stretch::inside() const { return {start + slack, std::max(start + slack, end - slack)}; }

std::size_t Stretch::stepsOf(double step, std::size_t minSteps) const {
  constexpr double rounding = 1e-9;  // so that a step that divides the stretch is kept
  const double steps = std::ceil((end - start) / step * (1 - rounding));
  return static_cast<std::size_t>(std::max(static_cast<double>(minSteps), steps));
}

std::shared_ptr<const RunState> runThroughEvents(const Problem& problem, const EventPlan& plan, Schedule& schedule,
                                                 EventfulRun& run) {
  Timeline timeline(problem, plan, schedule, run);
  timeline.run();
  return problem.savesState ? std::make_shared<RunState>(timeline.state()) : nullptr;
}

}  // namespace popc
