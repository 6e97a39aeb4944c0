#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <queue>
#include <utility>
#include <vector>

#include "runtime/problem/problem.h"

namespace popc {

/// The times at which a run must stop and start afresh: events, jumps and kinks of rates in time, and the end.
class Schedule {
 public:
  /// Throws Failure for an event whose times are impossible.
  explicit Schedule(const Problem& problem);

  /// Times closer than this to `time` are the same time.
  double slack(double time) const;

  /// The first stop after `time`. The events up to `time` must have been taken.
  double nextStop(double time) const;

  /// The indices of the events that are due, in order. Each occurrence is given once.
  std::vector<std::size_t> takeDue(double time);

  /// Shortens a step so that it cannot pass over a smooth pulse unseen.
  double limitStep(double time, double step) const;

  /// For a method of that order and step which tracks no fronts. A delay brings each jump and kink back later, and the
  /// run then stops at these echoes too.
  void stopAtEchoes(std::size_t order, double step);
  /// Must then be told of each stop.
  void noteStop(double time, bool hadEvents);

 private:
  /// The occurrences of an event, or of one of its times, from the start on.
  struct Timer {
    std::size_t event = 0;
    double first = 0;
    double period = 0;  ///< 0 if it happens once
    double last = 0;
    double taken = 0;

    double next() const;
  };

  void addRepeating(std::size_t index);
  void add(Timer timer, const Formula& first);
  void skipThoseDone();
  /// Or the end of the run, if that comes first.
  double nextEvent() const;
  void addEcho(double time, std::size_t generation);

  using Entry = std::pair<double, std::size_t>;  ///< the next time of a timer, and its index

  const Problem& problem_;
  std::vector<Timer> timers_;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue_;
  std::vector<std::size_t> dueAtStart_;
  std::vector<double> breaks_;
  std::vector<double> pieces_;

  std::vector<double> delays_;
  std::size_t generations_ = 0;  ///< of echoes that are still too rough for the method
  bool jumpsRecur_ = false;      ///< because one delay reads another, with no integral between
  double lead_ = 0;
  std::map<double, std::size_t> echoes_;  ///< each with its generation
};

}  // namespace popc
