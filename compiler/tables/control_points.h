#pragma once

#include <vector>

namespace popc::tables {

/// Bézier control points, row by row. Neighbouring pieces share those on their border.
struct Net {
  std::vector<double> points;
  std::size_t columns = 1;
};

/// The net through `values` at the `knots` of one or two arguments, with a constant piece beyond each end. Degree 0
/// gives the values themselves. Degree 3 is monotone between knots, and no patch leaves the range of its corners.
Net controlPoints(std::vector<double> values, const std::vector<std::vector<double>>& knots, int degree);

}  // namespace popc::tables
