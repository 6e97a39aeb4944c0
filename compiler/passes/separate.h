#pragma once

#include <vector>

#include "compiler/ir/graph.h"

namespace popc::passes {

struct Product {
  ir::Expr outside;  ///< does not vary from cell to cell
  ir::Expr inside;
  bool guarded = false;  ///< `outside` came from a branch: it must count for nothing where `inside` is 0
};

/// Writes an integrand as a short sum of products, taking out of the cells whatever factors depend on time,
/// totals or the outer position. Where that fails the result is one product, with the integrand inside.
std::vector<Product> separate(ir::Expr integrand);

}  // namespace popc::passes
