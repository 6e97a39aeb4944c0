#pragma once

#include <vector>

#include "compiler/passes/separate.h"

namespace popc::passes {

/// The part of an axis that an integral covers. `hi` may be infinite.
struct Range {
  ir::Expr position;
  ir::Expr lo;
  ir::Expr hi;
};

/// As `separate`, and also takes the outer position out of exponentials such as exp(-(a + b) / 10) or
/// exp(-a^2 - b^2), if that frees the whole integrand of it.
std::vector<Product> separateKernel(ir::Expr integrand, const Range& range);

}  // namespace popc::passes
