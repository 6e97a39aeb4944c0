#pragma once

#include "compiler/semantics/formulas/index_variables.h"

namespace popc::semantics {

/// What a subscript says, before it is known which place it fills.
struct Subscript {
  Span span;
  std::string written;
  std::string place;  ///< if it names one

  // One of these holds.
  std::optional<std::string> label;
  std::optional<double> number;
  ir::Expr variable;  ///< plus `shift`
  ir::Expr formula;   ///< a number that follows from index variables
  ir::Expr location;  ///< on an axis

  double shift = 0;
  bool isLiteral = false;  ///< a number that is no label is then a mistake, and not just beyond the ends
};

/// What a subscript makes of its place.
struct Filling {
  ir::Expr place;
  ir::Expr position;  ///< may lie beyond the ends. Empty for a location
  ir::Expr variable;  ///< if the position is that plus `shift`
  double shift = 0;
  ir::Expr location;
  Span span;
};

using Fillings = std::vector<Filling>;

/// Gives each subscript of `name` its place. Throws Failure for one that fits none, or several.
Fillings fillPlaces(const IndexVariables& variables, const std::string& name, const ir::Exprs& places,
                    const std::vector<Subscript>& subscripts);

/// Whether a position is one of those of the place.
ir::Expr isWithin(ir::Expr position, ir::Expr place);
/// The nearest that is.
ir::Expr clampedTo(ir::Expr position, ir::Expr place);

/// The value in those strata, and 0 beyond the first and the last label.
ir::Expr subscripted(IndexVariables& variables, ir::Expr value, const Fillings& fillings);

}  // namespace popc::semantics
