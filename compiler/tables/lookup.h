#pragma once

#include "compiler/ir/frame.h"
#include "compiler/ir/list.h"
#include "data/tables/labelled.h"

namespace popc::tables {

/// A table as a formula. Its shape is fixed by the declaration; all numbers are in Lists that fill() makes from a
/// grid. Between keys it is a Bézier curve or patch of degree 0, 1 or 3.
class Lookup {
 public:
  /// The lists for one grid, with the scalars that name them.
  struct Contents {
    std::vector<ir::List> lists;
    std::vector<std::pair<ir::Expr, double>> scalars;
    Account account;
    std::vector<std::vector<Account::Key>> keys;  ///< of each stratum
  };

  Lookup(ir::Graph& graph, const Query& query);

  /// After `lastTime` the table holds its values, so that a step may overshoot the end of the run.
  /// `stratum` is read only if the table has indices.
  ir::Expr at(const ir::Exprs& arguments, ir::Expr stratum, ir::Expr time, ir::Expr lastTime) const;

  Contents fill(Grid grid, const Query& query) const;
  Contents fill(LabelledTable table, const Query& query) const;

  /// The scalars that fill() sets.
  ir::Exprs leaves() const;

  /// The argument that `node` keeps within the keys, being NaN beyond them. Its value is `node[1][1]`.
  std::optional<std::size_t> guardedBy(ir::Expr node) const;

  /// The stratum that such a node reads.
  std::size_t stratumOf(ir::Expr guard) const;

 private:
  struct Argument {
    ir::Expr borders;  ///< between the pieces, of which the first and last reach to infinity
    ir::Expr scales;   ///< one over the width of each piece
    ir::Expr ends;     ///< of the range of the keys
  };

  /// With indices, each of these scalars but `guards_` names a list of what it is in each stratum.
  bool hasIndices_;
  int degree_;
  Outside outside_;
  std::vector<Argument> arguments_;
  ir::Expr points_;  ///< the control points
  ir::Expr stride_;  ///< how many there are along the second argument
  ir::Expr guards_;  ///< the factors below, within and above the range
};

}  // namespace popc::tables
