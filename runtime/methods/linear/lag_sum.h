#pragma once

#include <span>

#include "compiler/jit/program.h"

namespace popc::linear {

/// A sequence that grows, and weighted sums over its latest values: the convolution in a renewal equation.
class LagSum {
 public:
  LagSum();

  /// Empties it, and makes room for that many values. Throws Failure if they would not fit in memory.
  void reset(double capacity);
  void push(double value) { values_[--newest_] = value; }

  std::size_t size() const { return values_.size() - newest_; }
  /// The values, the newest first.
  double* latest() { return &values_[newest_]; }

  /// The sum of weights[m] times the value that is m before the newest, as far as there are values.
  double operator()(std::span<double> weights);

  std::string show(jit::Stage stage) const { return program_.show(stage); }

 private:
  ir::Graph graph_;
  ir::Expr weight_;
  ir::Expr value_;
  ir::Expr sum_;
  jit::Program program_;
  jit::Program::Id kernel_;
  ir::Frame frame_;
  std::vector<double> values_;
  std::size_t newest_ = 0;
};

}  // namespace popc::linear
