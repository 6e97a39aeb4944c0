#include "runtime/methods/published/tvd/jump_watch.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "runtime/methods/grid/fixed_grid.h"

namespace popc::tvd {

void JumpWatch::endStep(double time, double step, double value, Result& result) {
  constexpr double shareOfPeak = 0.02;
  constexpr double stepsWorth = 5;  // of smooth change
  peak_ = std::max({peak_, std::abs(last_), std::abs(first_)});
  const bool followsOn = std::abs(time - time_) < step / 2;  // and is not taken again after a rehearsal
  if (followsOn && std::abs(first_ - last_) > std::max(shareOfPeak * peak_, stepsWorth * std::abs(value - first_))) {
    warnOnce(result, {Code::notSmooth, memory_->span,
                      fmt::format("the model is not smooth enough for order 2: {} brings back a jump from t = {:g}",
                                  memory_->name, time),
                      "tvd smears it; auto and rk4-characteristics keep their accuracy"});
  }
  time_ = time + step;
  last_ = value;
}

}  // namespace popc::tvd
