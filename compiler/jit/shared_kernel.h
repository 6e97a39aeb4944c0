#pragma once

#include <map>
#include <vector>

#include "compiler/jit/jit.h"

namespace popc::jit {

/// Kernels that differ only in their leaves and numbers, as those of strata do, with one piece of machine code for each
/// shape. A call copies the leaves to where that code reads them.
class SharedKernels {
 public:
  /// Returns its number.
  std::size_t add(const ir::Kernel& kernel);

  void run(std::size_t kernel, ir::Frame& frame, std::size_t begin, std::size_t end);

 private:
  struct Instance {
    const CompiledKernel* code = nullptr;
    ir::Exprs scalars;  ///< and numbers, in the order of `scalarLeaves_`
    ir::Exprs arrays;
    std::vector<std::size_t> results;  ///< among `scalars`
  };

  ir::Expr leafFor(ir::Expr original, Instance& instance);

  ir::Exprs scalarLeaves_;
  ir::Exprs arrayLeaves_;
  ir::Frame own_;
  std::map<std::vector<std::size_t>, CompiledKernel> byShape_;
  std::vector<Instance> instances_;
};

}  // namespace popc::jit
