#include "runtime/results/result.h"

#include <algorithm>
#include <cmath>

namespace popc {

Difference largestDifference(const Result& a, const Result& b) {
  Difference largest;
  const std::size_t rows = std::min(a.times.size(), b.times.size());
  for (std::size_t s = 0; s < std::min(a.series.size(), b.series.size()); ++s) {
    const auto& first = a.series[s].values;
    const auto& second = b.series[s].values;
    const auto defined = [&](std::size_t row) { return std::isfinite(first[row] - second[row]); };
    double scale = 0;
    for (std::size_t row = 0; row < rows; ++row) {
      if (defined(row)) scale = std::max({scale, std::abs(first[row]), std::abs(second[row])});
    }
    for (std::size_t row = 0; row < rows; ++row) {
      const double gap = defined(row) ? std::abs(first[row] - second[row]) : 0;
      if (gap > largest.size * scale) largest = {gap / scale, a.series[s].name, a.times[row]};
    }
  }
  return largest;
}

}  // namespace popc
