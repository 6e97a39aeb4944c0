#pragma once

#include <vector>

#include "compiler/ir/kernel.h"

namespace popc::passes {

/// A kernel's loop as calls of a few short bodies. Each stratum repeats the same operations on other leaves, so the
/// bodies, and the machine code for them, do not grow with the strata.
struct StratumLoops {
  /// A formula in leaves of its own, which each call binds.
  struct Body {
    ir::Expr value;
    std::size_t scalars = 0;
    std::size_t arrays = 0;
  };

  /// An array of the frame, or the result of an earlier call.
  struct Source {
    bool isResult = false;
    std::uint32_t index = 0;
  };

  struct Call {
    static constexpr std::size_t product = -1;

    std::size_t body = 0;  ///< or `product`: the rows of the one List in `scalars`, times the vector of `arrays`
    std::vector<std::uint32_t> scalars;  ///< among the `uniforms`
    std::vector<Source> arrays;
    std::vector<std::uint32_t> rows;  ///< where each starts in the list
    std::uint32_t result = 0;         ///< the first, if there are rows
  };

  ir::Exprs scalarLeaves;  ///< of the bodies
  ir::Exprs arrayLeaves;
  ir::Exprs uniforms;  ///< computed once, before the calls
  std::vector<Body> bodies;
  std::vector<Call> calls;  ///< each after those that it reads
  std::size_t results = 0;
  std::vector<std::uint32_t> outputs;  ///< the result that is each of the kernel's loop values

  std::size_t operations = 0;  ///< of the kernel
  std::size_t operationsInBodies = 0;
  bool hasProducts = false;
};

StratumLoops findStratumLoops(const ir::Kernel& kernel);

}  // namespace popc::passes
