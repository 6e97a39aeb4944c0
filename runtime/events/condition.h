#pragma once

#include <unordered_set>

#include "compiler/model/model.h"

namespace popc {

/// The condition of a `when`, as numbers that show how near it is to changing.
struct Condition {
  /// Throws Failure if it asks whether something that changes gradually equals a value.
  Condition(const Model& model, const Formula& written, const std::unordered_set<ir::Expr>& flowing);

  /// Positive where it is true, and negative where it is false. It passes through zero where a comparison does, and is
  /// infinite where only a jump could change it.
  ir::Expr margin;
  ir::Expr size;  ///< of the values whose difference the margin is
  /// Pairs of a distance and its size. The condition can change only where one of these distances changes sign, or at a
  /// break in time.
  ir::Exprs switches;
};

/// The totals and states that may change between events.
std::unordered_set<ir::Expr> flowingScalars(const Model& model);

}  // namespace popc
