#pragma once

#include <optional>

#include "analysis/steady/equations/snapshot.h"
#include "numerics/linear/sparse_rows.h"

namespace popc::steady {

/// Without conjugation.
template <class Number>
Number dot(const std::vector<Number>& x, const std::vector<Number>& y) {
  Number sum = 0;
  for (std::size_t i = 0; i < x.size(); ++i) sum += x[i] * y[i];
  return sum;
}

/// The model near a snapshot z: `b dz/dt = residual + a (change of z)`. Rows in which `b` is empty define terms and
/// births.
struct Pencil {
  /// How a population passes along its axis.
  struct Passage {
    Vector hazards;        ///< of each element, roughly; infinite where nobody gets through
    double exitSpeed = 0;  ///< at the last anchor
    double lastLoss = 0;   ///< per head, near the last anchor
  };

  std::shared_ptr<const Layout> layout;
  SparseRows a;
  SparseRows b;
  Vector residual;
  Vector sizes;                          ///< against which the error of each unknown counts
  Vector weights;                        ///< make the unknowns comparable in a norm
  Vector turnover;                       ///< of each member: roughly how often it is renewed
  Vector selfGains;                      ///< of each member, as Compartments has them
  std::vector<std::size_t> definitions;  ///< the rows of terms and births, each after those that it reads
  std::vector<Passage> passages;
  std::vector<bool> unreadable;     ///< terms that no rate needs and that are not finite
  std::optional<Diagnostic> fault;  ///< a rate that is not finite
  std::vector<bool> held;           ///< once restricted: the unknowns whose equations only say that they do not change

  /// With all other members held still.
  Pencil restrictedTo(const Members& members) const;
  double slowest() const;
  double fastest() const;
  /// The largest residual, relative to the terms of its equation.
  double relativeResidual() const;
};

}  // namespace popc::steady
