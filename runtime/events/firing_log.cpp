#include "runtime/events/firing_log.h"

#include <fmt/core.h>

#include <string>
#include <utility>

#include "support/diagnostic.h"

namespace popc {
namespace {

Failure endless(const Event& event, std::string message, std::string hint) {
  return Failure({Code::toleranceMissed, event.condition.span, std::move(message), std::move(hint)});
}

constexpr const char* leaveAGap =
    "let the event move the solution clear of the threshold, switch on and off at different levels, or write it as a "
    "rate";

}  // namespace

void FiringLog::note(std::size_t event, double time) {
  constexpr std::size_t maxAtOneTime = 100;
  constexpr std::size_t firingsPerCheck = 1000;
  constexpr double leastProgress = 1e-3;  // between checks, as a share of the run
  const Event& written = problem_.model->events[event];
  Record& record = records_[event];
  if (record.count > 0 && time > record.last) noteGap(record, event, time);
  record.atLast = record.count > 0 && time == record.last ? record.atLast + 1 : 1;
  record.last = time;
  if (record.atLast > maxAtOneTime) {
    throw endless(written,
                  fmt::format("this event fires without end at t = {:g}: events keep making its condition "
                              "false and true again",
                              time),
                  leaveAGap);
  }
  if (record.count++ % firingsPerCheck != 0) return;
  const double passed = time - std::exchange(record.checkpoint, time);
  if (record.count == 1 || passed >= leastProgress * (problem_.until - problem_.start)) return;
  throw endless(
      written,
      fmt::format("this event fires without end near t = {:g}: {} times within {:.2g}", time, firingsPerCheck, passed),
      leaveAGap);
}

/// Gaps that shrink geometrically have a finite sum. They must be caught before they are lost in rounding, after which
/// the run would go on as if the event were not there.
void FiringLog::noteGap(Record& record, std::size_t event, double time) const {
  constexpr double shrinking = 0.999;
  constexpr double vanishing = 1e-4;
  constexpr std::size_t leastGaps = 3;
  const double gap = time - record.last;
  const double ratio = gap / std::exchange(record.lastGap, gap);
  if (!(ratio < shrinking)) {
    record.firstGap = gap;
    record.shrinkingGaps = 0;
    return;
  }
  const double limit = time + gap * ratio / (1 - ratio);
  if (++record.shrinkingGaps < leastGaps || gap > vanishing * record.firstGap || limit > problem_.until) return;
  throw endless(problem_.model->events[event],
                fmt::format("this event fires without end: ever more often as t nears {:.6g}", limit),
                "end the run before then, or add to the condition what makes it stop");
}

}  // namespace popc
