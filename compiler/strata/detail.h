#pragma once

#include <cstdint>

namespace popc {

enum class Detail : std::uint8_t {
  /// For runs. A long sum over strata is a term, a mixing matrix is a matrix product, and a transfer to many strata is
  /// one loss and one gain. The model then grows in proportion to the strata, not to their square.
  compact,
  /// For the analyses. Every sum stands in its formula, and every transfer and passage is listed.
  full,
};

/// From this many summands on, a sum is long. A shorter one is better kept where a solver's Jacobian can see it.
inline constexpr double longSum = 32;

}  // namespace popc
