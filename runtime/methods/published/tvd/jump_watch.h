#pragma once

#include <cstddef>

#include "compiler/model/model.h"
#include "runtime/results/result.h"

namespace popc::tvd {

/// Warns if the value that a delay remembers jumps, as the cells of its memory smear that.
class JumpWatch {
 public:
  /// `history` is the value just before `start`.
  JumpWatch(const Model& model, std::size_t population, double start, double history)
      : memory_(&model.populations[population]), population_(population), time_(start), last_(history) {}

  std::size_t population() const { return population_; }

  void beginStep(double value) { first_ = value; }
  void endStep(double time, double step, double value, Result& result);

 private:
  const Population* memory_;
  std::size_t population_;
  double time_;  ///< at which the last step ended
  double last_;
  double first_ = 0;
  double peak_ = 0;
};

}  // namespace popc::tvd
