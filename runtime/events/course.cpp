#include "runtime/events/course.h"

#include "numerics/polynomials/lagrange.h"

namespace popc {

void Course::push(double offset, const ir::Frame& frame) {
  if (full()) {
    offsets_.erase(offsets_.begin());
    values_.erase(values_.begin());
  }
  offsets_.push_back(offset);
  std::vector<double>& values = values_.emplace_back();
  values.reserve(scalars_.size());
  for (const ir::Expr scalar : scalars_) values.push_back(frame[scalar]);
}

void Course::load(double offset, std::span<const std::size_t> which, ir::Frame& frame) const {
  for (const std::size_t i : which) frame[scalars_[i]] = 0;
  for (std::size_t k = 1; k < offsets_.size(); ++k) {
    const double weight = lagrangeWeight(offsets_, k, offset);
    for (const std::size_t i : which) frame[scalars_[i]] += weight * (values_[k][i] - values_[0][i]);
  }
  for (const std::size_t i : which) frame[scalars_[i]] += values_[0][i];
}

}  // namespace popc
