#pragma once

#include <span>
#include <vector>

namespace popc::ir {

/// Numbers that formulas look up. A formula names a list by its handle, which is an ordinary scalar: so a table can
/// be read afresh with no recompilation, and passes need not know about it.
class List {
 public:
  /// There must be at least one.
  explicit List(std::vector<double> numbers);

  /// The address of the first number, which a double holds exactly. The count stands just before it.
  double handle() const;

  /// The numbers behind a handle.
  static std::span<const double> numbers(double handle);

  /// Op::search and Op::entry. NaN for a NaN, and for the handle 0.
  static double search(double handle, double x);
  static double entry(double handle, double index);

 private:
  std::vector<double> stored_;
};

}  // namespace popc::ir
