#pragma once

#include <map>

#include "compiler/semantics/names.h"
#include "compiler/semantics/readings.h"

namespace popc::semantics {

/// Thrown for a formula that reads a definition whose error has been reported already.
struct FollowOnError {};

/// Turns expressions into IR. Functions are expanded at each call.
class Expressions {
 public:
  Expressions(const Names& names, Model& model, Readings& readings)
      : names_(names), model_(model), readings_(readings) {}

  /// Gives a definition its value, which must precede all formulas that read it. A population's value is its
  /// density at its axis.
  void define(const Definition& definition, ir::Expr value) { values_[&definition] = value; }
  void defineText(const Definition& definition, std::size_t parameter) { texts_[&definition] = parameter; }
  void defineTable(const Definition& definition, const DataTable& table) { tables_[&definition] = &table; }
  ir::Expr valueOf(const Definition& definition) const;

  ir::Expr lower(const ast::Expression& expression, std::size_t module);
  /// The text, if the expression is a literal or a text parameter.
  std::optional<std::string> text(const ast::Expression& expression, std::size_t module) const;
  /// Its index in the model, if the expression names a text parameter.
  std::optional<std::size_t> textParameter(const ast::Expression& expression, std::size_t module) const;

 private:
  struct Scope {
    std::size_t module;
    std::map<std::string, ir::Expr> locals;
  };

  ir::Expr lower(const ast::Expression& expression, const Scope& scope);
  ir::Expr lowerForm(const ast::Expression& expression, const Scope& scope);
  ir::Expr lowerChain(const ast::Expression& chain, const Scope& scope);
  ir::Expr lowerName(const ast::Expression& name, const Scope& scope);
  ir::Expr lowerCall(const ast::Expression& call, const Scope& scope);
  ir::Expr lowerRangedIntegral(const ast::Expression& call, const Scope& scope);
  ir::Expr lowerIntegral(const ast::Expression& call, ir::Expr integrand);
  ir::Expr lookUp(const Definition& table, const ir::Exprs& arguments) const;
  bool mayLeaveTable(ir::Expr expression);
  ir::Expr keepingFault(ir::Expr tested, ir::Expr result);
  ir::Expr outflow(const Definition& growth);
  ir::Expr expand(const Definition& function, const ir::Exprs& arguments);
  ir::Expr readAt(const Definition& definition, const ast::Expression& call, const ir::Exprs& arguments);
  std::optional<std::size_t> axisOf(ir::Expr variable) const;

  const Names& names_;
  Model& model_;
  Readings& readings_;
  std::map<const Definition*, ir::Expr> values_;
  std::map<const Definition*, std::size_t> texts_;
  std::map<const Definition*, const DataTable*> tables_;
  std::map<std::pair<const Definition*, std::vector<std::uint32_t>>, ir::Expr> expansions_;
  std::unordered_map<ir::Expr, std::size_t> variableAxes_;  ///< learned from `u(b)`
  std::unordered_map<ir::Expr, bool> mayLeaveTable_;
  int depth_ = 0;
  std::size_t steps_ = 0;
};

}  // namespace popc::semantics
