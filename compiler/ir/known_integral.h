#pragma once

#include "compiler/ir/scan.h"

namespace popc::ir {

/// The integral of `integrand`, which reads no density at `variable`, as an Op::quadrature node.
Expr makeQuadrature(Expr integrand, Expr variable, Expr lower, Expr upper);

/// The integrand of an Op::quadrature node at `position`.
Expr integrandAt(Expr quadrature, Expr position);

/// Evaluates an Op::quadrature node to near rounding. An integral that does not converge is NaN.
class KnownIntegral {
 public:
  explicit KnownIntegral(Expr node);

  double operator()(const double* operands);

 private:
  double integrate(double lower, double upper);

  Interpreter body_;
  Scanner scanner_;
  Frame arguments_;
  std::vector<double> lastOperands_;
  std::uint64_t lastListsMade_ = 0;
  double lastResult_;
};

}  // namespace popc::ir
