#pragma once

#include "compiler/ir/op.h"

namespace popc::ir {

struct Interval {
  double lo = 0;
  double hi = 0;

  bool isPoint() const { return lo == hi; }
  bool holds(double x) const { return lo <= x && x <= hi; }
};

/// Bounds on an operation's result. Rounding is not directed: the bounds guide searches and prove nothing.
Interval enclose(Op op, Interval a, Interval b, Interval c);

}  // namespace popc::ir
