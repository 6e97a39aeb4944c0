#pragma once

#include <vector>

#include "compiler/ir/graph.h"

namespace popc::strata {

/// One part of a summand, as the product of three factors.
struct MatrixPart {
  ir::Expr outside;  ///< does not vary along the variable of the sum
  ir::Expr matrix;   ///< reads only parameters
  ir::Expr vector;   ///< the rest
};

/// Writes a summand as a short sum of such parts, with vectors that vary along as few indices as can be. At worst the
/// whole is the one vector.
std::vector<MatrixPart> matrixFormOf(ir::Expr summand, ir::Expr variable);

}  // namespace popc::strata
