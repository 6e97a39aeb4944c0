#pragma once

#include <vector>

#include "compiler/ir/traverse.h"

namespace popc::passes {

struct Partial {
  ir::Expr leaf;
  ir::Expr derivative;
};

/// For each root, its derivatives that are not zero, by the scalars and arrays that `vary`, oldest leaf first. They are
/// those of differentiate(), but one pass finds all, so that a sum over n strata costs n and not its square.
std::vector<std::vector<Partial>> gradients(const ir::Exprs& roots, const ir::Predicate& vary);

}  // namespace popc::passes
