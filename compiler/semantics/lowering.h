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

/// A model under construction, and the means to make checked formulas for it.
struct Lowering {
  Lowering(const Names& resolved, Model& target)
      : names(resolved), model(target), readings(target), expressions(resolved, target, readings) {}

  /// Adds the fault of `work`, if any, to `errors`.
  void attempt(const std::function<void()>& work);

  /// Throws Failure if `value`, written at `span`, reads what it may not.
  void checkDependence(ir::Expr value, const Span& span, const Place& place);
  /// With its readings not yet resolved, so that other formulas can read it.
  Formula open(const ast::Expression& written, const Place& place);
  Formula closed(Formula formula);
  Formula constant(const ast::Expression& written, std::string role);
  /// A field, or `fallback` if it is absent.
  Formula field(const ast::Declaration& owner, const std::string& name, ir::Dependence allowed,
                std::optional<std::size_t> axis, std::optional<double> fallback);

  /// Throws Failure unless it is of one of the `kinds`, which `what` puts in words.
  const Definition& named(const ast::Name& name, std::initializer_list<ast::Declaration::Kind> kinds,
                          std::string_view what) const;

  const Names& names;
  Model& model;
  Readings readings;
  Expressions expressions;
  std::size_t module = 0;  ///< of the declaration at hand
  Diagnostics errors;
};

}  // namespace popc::semantics
