#pragma once

#include <string>
#include <vector>

#include "compiler/ir/frame.h"

namespace popc::ir {

struct Assignment {
  Expr target;
  Expr value;
};

/// One loop over a range of cells. Within a cell all values are read before any is stored, so a kernel may
/// update an array in place.
struct Kernel {
  std::string name;
  std::vector<Assignment> stores;  ///< array[cell] = value
  std::vector<Assignment> sums;    ///< scalar = the sum over the cells
  std::vector<Assignment> maxima;  ///< scalar = the largest over the cells and 0; NaN if any is
  std::vector<Assignment> after;   ///< scalar = value, all at once, after the loop; these see the sums and maxima

  /// The values of the loop, in the order stores, sums, maxima.
  Exprs loopValues() const;
  Exprs afterValues() const;
  Exprs values() const;
  /// The inverse of values().
  void setValues(const Exprs& values);
};

/// `roots` with the value of each definition in place of its target. A definition may read those before it.
Exprs inlineDefinitions(const Exprs& roots, const std::vector<Assignment>& definitions);

/// Does what the compiled kernel does, slowly.
void interpret(const Kernel& kernel, Frame& frame, std::size_t begin, std::size_t end);

/// The assignments in single-assignment form, as `popc emit ir` shows them.
std::string print(const std::vector<Assignment>& assignments);
std::string print(const Kernel& kernel);

}  // namespace popc::ir
