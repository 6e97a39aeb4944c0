#include "runtime/methods/linear/lag_sum.h"

#include <fmt/core.h>

#include "compiler/diagnostics/diagnostic.h"

namespace popc::linear {

LagSum::LagSum()
    : weight_(graph_.newArray("weight", ir::on::densities)),
      value_(graph_.newArray("value", ir::on::densities)),
      sum_(graph_.newScalar("sum", ir::on::totals)),
      kernel_(program_.add({.name = "lag_sum", .sums = {{sum_, weight_ * value_}}})) {
  program_.specialise(passes::Cells::moving);
  frame_.fit(graph_);
}

void LagSum::reset(double capacity) {
  constexpr double mostValues = 1e8;
  if (capacity > mostValues) {
    throw Failure({Code::badOption,
                   {},
                   fmt::format("this run must keep {:.3g} past births, and the limit is {:g}", capacity, mostValues),
                   "give fewer --cells, or a shorter run"});
  }
  values_.assign(static_cast<std::size_t>(capacity), 0);
  newest_ = values_.size();
}

double LagSum::operator()(std::span<double> weights) {
  frame_.bind(weight_, weights.data());
  frame_.bind(value_, values_.data() + newest_);
  program_.run(kernel_, frame_, 0, std::min(weights.size(), size()));
  return frame_[sum_];
}

}  // namespace popc::linear
