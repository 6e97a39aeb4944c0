#pragma once

#include "report/plot/figure.h"
#include "studies/sweep/design.h"

namespace popc::sweep {

/// What changes over a sweep, as a figure shows it: a parameter, or the row of a file of points.
struct Factor {
  std::string name;
  plot::Axis axis;
  std::vector<std::string> labels;  ///< if it is no number. Each then counts as its place among these, from 1
  std::vector<double> values;       ///< at each point
  std::vector<double> levels;       ///< on a grid, the values that it takes in all

  bool isText() const { return !labels.empty(); }
  /// For a legend.
  std::string describe(double value) const;
};

/// Those that take more than one value, and at least one, over the first `points` of the design.
std::vector<Factor> factorsOf(const Design& design, std::size_t points);

/// Whether the points lie anywhere, and not on a grid of the factors.
bool isScattered(const Design& design);

/// What the numbers along the axis of a text stand for: "scenario: 1 base, 2 lockdown."
std::string keyOf(const Factor& factor);

}  // namespace popc::sweep
