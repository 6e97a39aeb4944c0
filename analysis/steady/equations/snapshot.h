#pragma once

#include <memory>

#include "analysis/steady/equations/equations.h"
#include "analysis/steady/equations/mesh.h"
#include "numerics/polynomials/gauss_basis.h"

namespace popc::steady {

using Vector = std::vector<double>;

/// The nodes per element of the two resolutions. Answers come from the finer, and the coarser checks them.
inline constexpr std::size_t coarseOrder = 6;
inline constexpr std::size_t fineOrder = 8;

/// The amount at which an absent member is held. Ratios such as that of the sexes keep their low-density limit.
inline constexpr double trace = 1e-80;
/// Anything smaller comes from a trace.
inline constexpr double negligible = 1e-60;

/// Where each unknown is. First come those that belong to an element and only couple it to its neighbours: densities
/// at its nodes, and its part of each total. The rest close the feedback: terms, births and states.
class Layout {
 public:
  static constexpr std::size_t none = -1;

  Layout(const Equations& equations, const Mesh& mesh, std::size_t order);

  const GaussBasis& basis;
  std::size_t locals = 0;
  std::size_t varying = 0;           ///< how many of the rest are values of terms that vary along an axis
  std::vector<std::size_t> owner;    ///< of each unknown: the member whose density, births or value it is
  std::vector<std::size_t> element;  ///< of each unknown, counted over all axes

  std::size_t size() const { return owner.size(); }
  std::size_t firstElement(std::size_t axis) const { return axes_[axis].firstElement; }
  /// The first node.
  std::size_t density(std::size_t population, std::size_t e) const;
  std::size_t part(std::size_t term, std::size_t e) const;
  /// The value, or the first of them if it varies along an axis.
  std::size_t term(std::size_t index) const { return terms_[index]; }
  /// The births of a population, or the value of a state.
  std::size_t scalar(std::size_t member) const { return members_ + member; }
  /// The total of a population, or the value of a state.
  std::size_t amount(std::size_t member) const;
  bool isDensity(std::size_t i) const { return i < locals && owner[i] != none; }

 private:
  struct Block {
    std::size_t start = 0;
    std::size_t stride = 0;
    std::size_t firstElement = 0;
  };

  void append(std::size_t count, std::size_t member, std::size_t inElement);

  const Equations& equations_;
  std::vector<Block> axes_;
  std::vector<std::size_t> terms_;
  std::size_t members_ = 0;
};

/// A state of the model on a mesh.
struct Snapshot {
  Mesh mesh;
  std::shared_ptr<const Layout> layout;
  Vector z;
  Members present;  ///< the members that are solved for; the others are held as they are

  double amount(std::size_t member) const { return z[layout->amount(member)]; }
  /// Multiplies the density and births, or the value, of some members. Terms are left as they were.
  void scale(const Members& members, double factor);
};

/// The same state on another mesh or at another order. It conserves numbers, and leaves the parts of totals at zero.
Snapshot projected(const Equations& equations, const Snapshot& from, Mesh mesh, std::size_t order);

/// A vector of unknowns at the order of `to`, which has the same mesh.
Vector prolonged(const Equations& equations, const Snapshot& from, const Vector& values, const Snapshot& to);

}  // namespace popc::steady
