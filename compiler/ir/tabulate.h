#pragma once

#include <vector>

#include "compiler/ir/frame.h"

namespace popc::ir {

/// The most values of a formula of parameters over its indices: a matrix of 5,000 by 5,000.
inline constexpr double maxTabulated = 2.5e7;

/// How many combinations of positions some index variables have. A double, as it may be vast.
double combinationsOf(const Exprs& variables);

/// The number of the combination at which the variables stand. The last changes fastest.
Expr stratumAt(Graph& graph, const Exprs& variables);

/// Goes through the combinations of some index variables, of which the last changes fastest. It keeps the place in
/// tables over parts of them.
class Combinations {
 public:
  explicit Combinations(Exprs variables);

  /// Call before the first step. The table's variables are among these, in any order.
  std::size_t follow(const Exprs& tableVariables);

  std::size_t size() const { return size_; }
  std::size_t placeIn(std::size_t table) const { return places_[table]; }
  /// After the last it is at the first again.
  void next();

 private:
  Exprs variables_;
  std::size_t size_;
  std::vector<std::size_t> counts_;
  std::vector<std::size_t> positions_;
  std::vector<std::vector<std::size_t>> strides_;  ///< by table, then by variable
  std::vector<std::size_t> places_;
};

/// The values of a formula of parameters for each combination of `variables`, which include its own. Throws
/// TooIntricate if a part of it has more than maxTabulated.
std::vector<double> tabulate(Expr expression, const Exprs& variables, const Frame& frame);

/// Of a formula of parameters that may hold sums.
double evaluateConstant(Expr expression, const Frame& frame);

}  // namespace popc::ir
