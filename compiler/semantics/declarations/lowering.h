#pragma once

#include "compiler/semantics/formulas/expressions.h"

namespace popc::semantics {

/// What a formula may read in its place.
struct Place {
  std::string role;
  ir::Dependence allowed = 0;
  std::optional<std::size_t> axis;                  ///< the one along which it may vary
  std::optional<ir::Exprs> indices{std::in_place};  ///< those along which it may vary; none for any
  std::string owner;                                ///< whose indices those are
};

inline constexpr ir::Dependence constantValue = ir::on::parameters;
inline constexpr ir::Dependence knownValue = ir::on::parameters | ir::on::time | ir::on::axis;
inline constexpr ir::Dependence anyValue = knownValue | ir::on::solution;

/// A model under construction, and the means to make checked formulas for it.
struct Lowering {
  Lowering(const Names& resolved, Model& target, StratifiedModel& families, const Overrides& overrides,
           MemoryIndices& memoryIndices)
      : names(resolved),
        model(target),
        stratified(families),
        expressions(resolved, target, families, overrides, memoryIndices) {}

  /// Adds the fault of `work`, if any, to `errors`.
  void attempt(const std::function<void()>& work);

  /// Puts the places of a declaration's brackets into the scope. Throws Failure if they have more than `most` strata.
  Shape enterPlaces(const std::string& name, const std::vector<ast::Place>& places, double most);
  /// The same for those that are known.
  void enter(const Shape& shape);

  /// Throws Failure if `value`, written at `span`, reads what it may not.
  void checkDependence(ir::Expr value, const Span& span, const Place& place);

  Formula formula(const ast::Expression& written, const Place& place);
  Formula constant(const ast::Expression& written, std::string role);

  /// A field, or `fallback` if it is absent. It may vary along the places of the scope.
  Formula field(const ast::Declaration& owner, const std::string& name, ir::Dependence allowed,
                std::optional<std::size_t> axis, std::optional<double> fallback);

  /// Throws Failure unless it is of one of the `kinds`, which `what` puts in words.
  const Definition& named(const ast::Name& name, std::initializer_list<ast::Declaration::Kind> kinds,
                          std::string_view what) const;

  const Names& names;
  Model& model;
  StratifiedModel& stratified;
  Expressions expressions;
  Scope scope;             ///< of the declaration at hand
  std::size_t strata = 0;  ///< of the populations and states so far
  Diagnostics errors;
};

}  // namespace popc::semantics
