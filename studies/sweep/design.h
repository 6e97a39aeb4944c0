#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace popc {

/// The values that one parameter takes.
struct Variation {
  std::string name;
  std::vector<std::string> listed;  ///< if there are any, nothing below applies
  double lo = 0;
  double hi = 0;
  std::size_t steps = 0;  ///< on a grid: how many values, both ends included
  bool logarithmic = false;
  bool isText = false;
  bool isRemark = false;  ///< a text that sets no parameter, such as the name of a scenario

  std::size_t count() const { return listed.empty() ? steps : listed.size(); }
  /// The number that lies that share of the way from `lo` to `hi`.
  double between(double share) const;
  /// On a grid, as --set would take it.
  std::string nth(std::size_t index) const;
};

/// The points of a sweep, in their fixed order. On a grid the last parameter changes fastest.
struct Design {
  std::vector<Variation> variations;
  std::size_t samples = 0;  ///< if not 0, the points are a Latin hypercube
  std::uint64_t seed = 1;
  /// The first so many variations are the columns of a file, and change together. Each row meets each point of the
  /// rest.
  std::size_t fileColumns = 0;

  std::size_t fileRows() const { return fileColumns == 0 ? 1 : variations.front().listed.size(); }
  /// A double, as a grid can have more points than an integer holds.
  double size() const;
  std::string valueAt(std::size_t index, std::size_t variation) const;
  std::vector<std::string> point(std::size_t index) const;
};

}  // namespace popc
