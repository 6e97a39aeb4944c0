#pragma once

#include "compiler/semantics/expressions.h"

namespace popc::semantics {

/// What a formula may read in its place.
struct Place {
  std::string role;
  ir::Dependence allowed = 0;
  std::optional<std::size_t> axis;  ///< the one along which it may vary
};

inline constexpr ir::Dependence constantValue = ir::on::parameters;
inline constexpr ir::Dependence knownValue = ir::on::parameters | ir::on::time | ir::on::axis;
inline constexpr ir::Dependence anyValue = knownValue | ir::on::solution;

/// Throws Failure if `value`, written at `span`, reads what it may not.
void checkDependence(const Model& model, ir::Expr value, const Span& span, const Place& place);

/// Adds an error for each field that is unknown, doubled, or required and absent.
void checkFields(const ast::Declaration& declaration, const std::vector<std::string>& known,
                 const std::vector<std::string>& required, Diagnostics& errors);

}  // namespace popc::semantics
