#pragma once

#include <cstdint>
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

  /// How many have been made. A new list may get the handle of one that is gone, so what is remembered by handle
  /// holds only while this stands still.
  static std::uint64_t made();

  /// Op::search and Op::entry. NaN for a NaN, and for the handle 0.
  static double search(double handle, double x);
  static double entry(double handle, double index);

 private:
  std::vector<double> stored_;
};

}  // namespace popc::ir
