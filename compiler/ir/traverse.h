#pragma once

#include <functional>
#include <unordered_map>
#include <unordered_set>

#include "compiler/ir/graph.h"

// None of these recurse, so a sum of many thousands of terms is no danger to the stack.
namespace popc::ir {

using Predicate = std::function<bool(Expr)>;
using Substitution = std::unordered_map<Expr, Expr>;

/// Every node under `roots` once, operands first. It does not look below nodes for which `stop` holds.
Exprs postorder(const Exprs& roots, const Predicate& stop = {});

/// The nodes under `roots` for which `wanted` holds.
Exprs collect(const Exprs& roots, const Predicate& wanted);

/// The same, but not those that are only reached through another of them.
Exprs collectOutermost(const Exprs& roots, const Predicate& wanted);

bool contains(Expr root, Expr part);

/// The nodes under `roots` whose value changes with `variable`, itself included.
std::unordered_set<Expr> dependents(const Exprs& roots, Expr variable);

/// Rebuilds bottom-up. `change` gets each node with its operands already rebuilt.
Exprs rewrite(const Exprs& roots, const std::function<Expr(Expr)>& change);

Exprs substitute(const Exprs& roots, const Substitution& replacements);
Expr substitute(Expr root, const Substitution& replacements);

}  // namespace popc::ir
