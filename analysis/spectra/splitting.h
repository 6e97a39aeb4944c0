#pragma once

#include "analysis/steady/system.h"

namespace popc::steady {

/// What counts as the making of a new individual.
enum class Splitting : std::uint8_t {
  /// Births, sources and transfers from outside. Maturing by `outflow`, a transfer between invaders, a delay and
  /// entering a state by its own rate are stages of one life.
  generations,
  /// Every feedback. What remains always dies away, so this gives the threshold and the growth rate of any model.
  feedback,
};

/// The matrix `a` of a pencil as a sum of two.
struct SplitRates {
  SparseRows passage;  ///< what individuals live through
  SparseRows births;   ///< what they give rise to
};

/// `rare` is the linearisation at the snapshot, restricted to the invaders, and `pace` a slow rate of the model.
SplitRates splitRates(System& system, const Snapshot& snapshot, const Pencil& rare, const Members& invaders,
                      Splitting splitting, double pace);

}  // namespace popc::steady
