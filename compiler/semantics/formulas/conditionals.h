#pragma once

#include <functional>

#include "compiler/ir/graph.h"

namespace popc::semantics {

struct Branch {
  ir::Expr condition;
  ir::Expr value;
};

/// The value of the first branch whose condition holds. `choose` builds one choice between a branch and the rest.
/// A long run of tests of the time or of a position against numbers becomes a search in a list instead, so that its
/// cost does not grow with its length.
ir::Expr firstThatHolds(const std::vector<Branch>& branches, ir::Expr otherwise,
                        const std::function<ir::Expr(const Branch&, ir::Expr)>& choose);

}  // namespace popc::semantics
