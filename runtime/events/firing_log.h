#pragma once

#include <cstddef>
#include <vector>

#include "runtime/problem/problem.h"

namespace popc {

/// Ends a run in which a `when` fires without end.
class FiringLog {
 public:
  explicit FiringLog(const Problem& problem) : problem_(problem), records_(problem.model->events.size()) {}

  /// Throws Failure if the run would never get past this time, or not in a lifetime.
  void note(std::size_t event, double time);

 private:
  struct Record {
    std::size_t count = 0;
    double last = 0;
    std::size_t atLast = 0;  ///< firings at that very time
    double checkpoint = 0;
    // The latest gaps between firings, as long as each was shorter than the one before.
    double firstGap = 0;
    double lastGap = 0;
    std::size_t shrinkingGaps = 0;
  };

  void noteGap(Record& record, std::size_t event, double time) const;

  const Problem& problem_;
  std::vector<Record> records_;
};

}  // namespace popc
