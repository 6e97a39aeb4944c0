#pragma once

#include "compiler/ir/kernel.h"

namespace popc::passes {

/// Whether the positions of the cells stay the same during a run, so that tables pay.
enum class Cells : std::uint8_t { fixed, moving };

struct Specialised {
  std::vector<ir::Assignment> constants;  ///< computed when parameters change
  std::vector<ir::Assignment> tables;     ///< computed when parameters or the grid change
  std::vector<ir::Kernel> kernels;
};

/// The pipeline between a method's formulas and the JIT.
Specialised specialise(std::vector<ir::Kernel> kernels, Cells cells);

}  // namespace popc::passes
