#include "runtime/methods/grid/extrapolation_check.h"

#include <algorithm>
#include <cmath>

namespace popc {

ExtrapolationCheck::ExtrapolationCheck(const Model& model, const ir::Exprs& scalars, std::size_t levels)
    : model_(model), ahead_(equalStepWeights(levels, 1)), largest_(scalars.size()), worstMiss_(scalars.size()) {
  for (const ir::Expr scalar : scalars) {
    const auto term = std::ranges::find(model.terms, scalar, &Term::leaf);
    mayJump_.push_back(term != model.terms.end() && term->isPointValue());
  }
}

void ExtrapolationCheck::compare(const History& history, const ir::Frame& frame) {
  for (std::size_t i = 0; i < largest_.size(); ++i) {
    const double value = frame[history.scalars()[i]];
    largest_[i] = std::max(largest_[i], std::abs(value));
    worstMiss_[i] = std::max(worstMiss_[i], std::abs(value - history.value(i, ahead_)));
  }
}

void ExtrapolationCheck::warn(Result& result) const {
  constexpr double tolerated = 0.2;
  for (std::size_t i = 0; i < largest_.size(); ++i) {
    if (mayJump_[i] || worstMiss_[i] <= tolerated * largest_[i] + 1e-12) continue;
    result.warnings.emplace_back(Code::coarseGrid, Span{model_.source()},
                                 "the totals or states change too fast for the time step",
                                 "the result may be far off; give more --cells, or use --method auto");
    return;
  }
}

}  // namespace popc
