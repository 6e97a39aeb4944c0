#include "compiler/tables/control_points.h"

#include <algorithm>
#include <cmath>

namespace popc::tables {
namespace {

/// The slopes of Fritsch and Butland (1984), with the usual three-point rule at the ends. Boost's pchip has other
/// ends, and needs four points.
std::vector<double> monotoneSlopes(const std::vector<double>& x, const std::vector<double>& y) {
  const std::size_t last = x.size() - 1;
  const auto width = [&](std::size_t i) { return x[i + 1] - x[i]; };
  const auto secant = [&](std::size_t i) { return (y[i + 1] - y[i]) / width(i); };
  std::vector<double> slopes(x.size(), last == 1 ? secant(0) : 0);
  if (last < 2) return slopes;
  for (std::size_t i = 1; i < last; ++i) {
    const double left = 2 * width(i) + width(i - 1);
    const double right = width(i) + 2 * width(i - 1);
    if (secant(i - 1) * secant(i) > 0) slopes[i] = (left + right) / (left / secant(i - 1) + right / secant(i));
  }
  const auto atEnd = [&](std::size_t outer, std::size_t inner) {
    const double slope = secant(outer) + width(outer) * (secant(outer) - secant(inner)) / (width(outer) + width(inner));
    return std::clamp(slope, std::min(0.0, 3 * secant(outer)), std::max(0.0, 3 * secant(outer)));
  };
  slopes.front() = atEnd(0, 1);
  slopes.back() = atEnd(last - 1, last - 2);
  return slopes;
}

std::vector<double> curve(const std::vector<double>& x, const std::vector<double>& y, std::size_t degree) {
  const auto slopes = degree == 3 ? monotoneSlopes(x, y) : std::vector<double>();
  std::vector<double> points(degree + 1, y.front());
  for (std::size_t i = 1; i < x.size(); ++i) {
    const double third = (x[i] - x[i - 1]) / 3;
    if (degree == 3) points.insert(points.end(), {y[i - 1] + third * slopes[i - 1], y[i] - third * slopes[i]});
    points.push_back(y[i]);
  }
  points.insert(points.end(), degree, y.back());
  return points;
}

/// The four inner points of each bicubic patch: those of a surface without twist, kept within the corners' range.
void fillPatches(Net& net) {
  const auto at = [&](std::size_t row, std::size_t column) -> double& {
    return net.points[row * net.columns + column];
  };
  for (std::size_t row = 0; (row + 3) * net.columns < net.points.size(); row += 3) {
    for (std::size_t column = 0; column + 3 < net.columns; column += 3) {
      const auto [lowest, highest] =
          std::minmax({at(row, column), at(row + 3, column), at(row, column + 3), at(row + 3, column + 3)});
      for (const std::size_t i : {1, 2}) {
        for (const std::size_t j : {1, 2}) {
          const std::size_t cornerRow = row + 3 * (i - 1);
          const std::size_t cornerColumn = column + 3 * (j - 1);
          const double flat = at(row + i, cornerColumn) + at(cornerRow, column + j) - at(cornerRow, cornerColumn);
          at(row + i, column + j) = std::clamp(flat, lowest, highest);
        }
      }
    }
  }
}

}  // namespace

Net controlPoints(std::vector<double> values, const std::vector<std::vector<double>>& knots, int degree) {
  const std::size_t columns = knots.size() == 2 ? knots[1].size() : 1;
  if (degree == 0) return {std::move(values), columns};
  const auto order = static_cast<std::size_t>(degree);
  if (knots.size() == 1) return {curve(knots[0], values, order), 1};

  const std::size_t rows = knots[0].size();
  Net net{.columns = (columns + 1) * order + 1};
  net.points.resize(((rows + 1) * order + 1) * net.columns);
  // The constant pieces beyond the ends repeat the first and last row and column.
  const auto nearest = [](std::size_t line, std::size_t count) { return std::clamp<std::size_t>(line, 1, count) - 1; };
  for (std::size_t line = 0; line < rows + 2; ++line) {
    const double* row = &values[nearest(line, rows) * columns];
    std::ranges::copy(curve(knots[1], {row, row + columns}, order), &net.points[line * order * net.columns]);
  }
  std::vector<double> column(rows);
  for (std::size_t line = 0; line < columns + 2; ++line) {
    for (std::size_t i = 0; i < rows; ++i) column[i] = values[i * columns + nearest(line, columns)];
    const auto points = curve(knots[0], column, order);
    for (std::size_t i = 0; i < points.size(); ++i) net.points[i * net.columns + line * order] = points[i];
  }
  if (degree == 3) fillPatches(net);
  return net;
}

}  // namespace popc::tables
