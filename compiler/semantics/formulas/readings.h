#pragma once

#include <map>

#include "compiler/ir/traverse.h"
#include "compiler/model/stratified.h"
#include "compiler/passes/positions.h"

namespace popc::semantics {

/// Makes the nodes by which formulas read the solution along an axis: integrals, as densities need no more than their
/// position. They have operands, so that `force(2)` and `force[north]` are plain substitutions. They become the model's
/// terms when it is written out.
class Readings {
 public:
  Readings(Model& model, std::vector<Integrand>& integrands) : model_(model), integrands_(integrands) {}

  /// `axis` is the one that `variable` runs along, if it is known.
  ir::Expr integral(ir::Expr integrand, ir::Expr variable, std::optional<std::size_t> axis, ir::Expr lower,
                    ir::Expr upper, const Span& span);
  ir::Expr total(ir::Expr integrand, std::size_t axis, const Span& span);

  /// The axes and integration variables along which an expression varies: the first two, if there are more.
  ir::Exprs variablesOf(ir::Expr expression) { return positions_.of(expression); }

 private:
  ir::Expr captureLeaf(std::size_t index);
  void checkNesting(ir::Expr body, const Span& span);
  ir::Expr close(ir::Expr integrand, std::size_t axis, ir::Exprs limits, const ir::Substitution& captured,
                 const Span& span);

  Model& model_;
  std::vector<Integrand>& integrands_;
  std::map<std::pair<std::uint32_t, std::size_t>, std::size_t> integrandIndex_;
  ir::Exprs captureLeaves_;
  passes::Positions positions_;
  std::unordered_map<ir::Expr, int> quadratureLevels_;  ///< by body
};

}  // namespace popc::semantics
