#include "runtime/events/rehearsal.h"

#include "support/assertion.h"
#include "support/diagnostic.h"

namespace popc {

Stretch rehearse(const Stretch& stretch, std::size_t steps, std::size_t levels, Triggers& triggers,
                 const std::function<const ir::Frame&(std::size_t level, double time)>& nextLevel) {
  POPC_ASSERT(steps + 1 >= levels);
  const double step = (stretch.end - stretch.start) / static_cast<double>(steps);
  const auto offsetOf = [&](std::size_t level) { return static_cast<double>(level) * step; };
  Course course(triggers.inputs(), levels);
  std::size_t followed = 0;
  for (std::size_t level = 0; level <= steps; ++level) {
    bool failed = false;
    try {
      course.push(offsetOf(level), nextLevel(level, stretch.start + offsetOf(level)));
    } catch (const Failure& failure) {
      // An event may yet come before the fault. If none does, the run meets it again, and keeps its rows.
      if (failure.diagnostics().front().code == Code::interrupted || level == 0) throw;
      failed = true;
    }
    for (; (course.full() || failed) && followed + (failed ? 1 : 0) < level; ++followed) {
      const auto turn =
          triggers.follow(course, stretch.start, {offsetOf(followed), offsetOf(followed + 1)}, stretch.inside());
      if (!turn) continue;
      const double time = stretch.start + *turn;
      const double near = 8 * stretch.slack;
      if (time >= stretch.end - near) return stretch;
      return {stretch.start, *turn <= near ? stretch.start : time, stretch.slack};
    }
    if (failed) break;
  }
  return stretch;
}

}  // namespace popc
