#pragma once

#include <memory>
#include <string>

#include "compiler/ir/kernel.h"

namespace popc::jit {

/// The doubles in the widest vector of this processor, or fewer if POPC_LANES says so.
int hostLanes();

/// Machine code for a kernel, freed with the last copy. Compile on one thread at a time.
class CompiledKernel {
 public:
  CompiledKernel() = default;
  explicit CompiledKernel(const ir::Kernel& kernel, int lanes = hostLanes());

  explicit operator bool() const { return function_ != nullptr; }

  void operator()(ir::Frame& frame, std::size_t begin, std::size_t end) const {
    function_(frame.scalars.data(), frame.arrays.data(), begin, end);
  }

 private:
  using Function = void(double* scalars, double* const* arrays, std::size_t begin, std::size_t end);
  struct Resources;

  Function* function_ = nullptr;
  std::shared_ptr<Resources> resources_;
};

/// The wall time that this process has spent compiling.
double secondsCompiling();

std::string llvmText(const ir::Kernel& kernel, int lanes = hostLanes());
std::string assemblyText(const ir::Kernel& kernel, int lanes = hostLanes());

}  // namespace popc::jit
