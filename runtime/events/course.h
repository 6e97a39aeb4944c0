#pragma once

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "compiler/ir/frame.h"

namespace popc {

/// Some scalars at a few moments, and the polynomials in time through them.
class Course {
 public:
  /// It keeps the last `moments` that it is given.
  Course(ir::Exprs scalars, std::size_t moments) : scalars_(std::move(scalars)), capacity_(moments) {}

  /// `offset` counts from any fixed time nearby, so that short steps keep their digits.
  void push(double offset, const ir::Frame& frame);
  bool full() const { return offsets_.size() == capacity_; }

  /// Puts the scalars with these indices into the frame. A constant stays exactly constant.
  void load(double offset, std::span<const std::size_t> which, ir::Frame& frame) const;

 private:
  ir::Exprs scalars_;
  std::size_t capacity_;
  std::vector<double> offsets_;
  std::vector<std::vector<double>> values_;  ///< at each moment
};

}  // namespace popc
