#pragma once

#include <unordered_map>

#include "compiler/model/stratified.h"

namespace popc::semantics {

/// Which index each index variable runs over. A place is a variable that formulas combine by name: an index's own, or a
/// second one such as `other` of `m[region, other in region]`. All others are bound by a sum, a transfer or a function.
class IndexVariables {
 public:
  explicit IndexVariables(ir::Graph& graph) : graph_(graph) {}

  /// Returns its own variable. Places are ordered by `rank`.
  ir::Expr declare(const std::shared_ptr<const Index>& index, std::size_t rank,
                   const std::vector<std::string>& secondPlaces);

  /// The place of that name for the index of `own`; empty if there is none.
  ir::Expr place(ir::Expr own, const std::string& name) const;
  ir::Exprs placesCalled(const std::string& name) const;
  const ir::Exprs& places() const { return places_; }
  /// Those along which a value varies, in the order in which the indices are declared.
  ir::Exprs placesOf(ir::Expr value) const;

  /// Another variable over the same index.
  ir::Expr fresh(ir::Expr like, const std::string& name);

  const Index& indexOf(ir::Expr variable) const { return *indices_.at(variable); }
  const std::string& nameOf(ir::Expr variable) const { return graph_.nameOf(variable); }
  /// "region and dose".
  std::string inWords(const ir::Exprs& variables) const;

  /// The label as a number; empty if labels are names.
  ir::Expr numberAt(ir::Expr variable) const;
  Shape shape(const std::string& name, const ir::Exprs& variables) const;

  /// It binds variables of its own, which no subscript can then reach.
  ir::Expr sum(ir::Expr summand, const ir::Exprs& variables);

 private:
  ir::Graph& graph_;
  std::unordered_map<ir::Expr, std::shared_ptr<const Index>> indices_;
  std::unordered_map<ir::Expr, std::size_t> ranks_;
  ir::Exprs places_;  ///< by rank
};

/// The same value, as one that varies along these variables too, so that a sum counts it for each of their labels.
ir::Expr spreadOver(ir::Expr value, const ir::Exprs& variables);

/// The step between the labels of an index, if they are evenly spaced numbers.
std::optional<double> stepOf(const Index& index);

}  // namespace popc::semantics
