#pragma once

#include "analysis/spectra/splitting.h"
#include "analysis/steady/refiner.h"

namespace popc::steady {

/// The equations of rare invaders, split into what they live through and what they give rise to.
class Renewal {
 public:
  /// The dominant mode of the next-generation operator, with offspring discounted at some rate.
  struct Mode {
    double rate = 0;
    double ratio = 0;      ///< of one generation to the one before: R0, if the rate is 0
    double time = 0;       ///< minus the derivative of log(ratio) by the rate
    double parentAge = 0;  ///< the mean time from a parent's birth to that of its offspring
    Vector offspring;      ///< one newborn, spread over the equations that receive it
    Vector shape;          ///< the population that such a stream of newborn builds up
    Vector value;          ///< of an individual in each equation, that of the newborn being 1
    bool sound = false;
  };

  /// `whole` is the linearisation at the snapshot.
  Renewal(System& system, const Snapshot& snapshot, const Pencil& whole, const Members& invaders, Splitting splitting);

  Pencil passage;
  SparseRows births;

  Mode at(double rate) const;
  /// Lotka's equation: the mode whose ratio is 1, or the nearest to it that there is.
  Mode lotka(double guess) const;
  static bool isRoot(const Mode& mode) { return mode.sound && std::abs(mode.ratio - 1) < 1e-8; }

  /// The ratio and the rate of a mode of slightly different equations, right to first order.
  double ratioNear(const Mode& mode) const;
  double rateNear(const Mode& mode) const;

  /// Weighs the error of a ratio, times `factor`. This is the fine order. Returns false if the ratio is infinite.
  bool weigh(System& system, Refiner& refiner, const Snapshot& coarse, const Mode& rough, const Snapshot& fine,
             const Mode& mode, double factor) const;

 private:
  Vector dominant(const std::function<Vector(const Vector&)>& apply, const Vector& start, double& value) const;
  bool isPositive(const Mode& mode) const;

  Vector receives_;  ///< 1 for each equation in which `births` has entries
};

struct Dominant {
  Renewal renewal;
  Renewal::Mode mode;
  /// A mating function has no derivative at zero: its slopes depend on the mix of the invaders. In such a model, this
  /// is the snapshot in which their trace has the shape of the mode.
  std::optional<Snapshot> mixed;
};

/// Finds the mode at the rate 0 or, given a guess, Lotka's.
Dominant dominantMode(System& system, const Snapshot& snapshot, const Pencil& whole, const Members& invaders,
                      Splitting splitting, std::optional<double> lotkaGuess = {});

/// Gives members the shape of a mode, with `amount` of the most plentiful of them, whom it returns.
std::size_t adoptShape(System& system, Snapshot& snapshot, const Members& members, const Vector& shape, double amount);

}  // namespace popc::steady
