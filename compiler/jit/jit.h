#pragma once

#include <memory>
#include <string>

#include "compiler/ir/kernel.h"

namespace popc::jit {

/// The doubles in the widest vector of this processor, or fewer if POPC_LANES says so.
int hostLanes();

/// Machine code for a kernel, freed with the last copy. Compile on one thread at a time, and run on one.
class CompiledKernel {
 public:
  CompiledKernel() = default;
  explicit CompiledKernel(const ir::Kernel& kernel, int lanes = hostLanes());

  explicit operator bool() const { return resources_ != nullptr; }

  void operator()(ir::Frame& frame, std::size_t begin, std::size_t end) const;

 private:
  struct Resources;

  std::shared_ptr<Resources> resources_;
};

/// The wall time that this process has spent compiling.
double secondsCompiling();

std::string llvmText(const ir::Kernel& kernel, int lanes = hostLanes());
std::string assemblyText(const ir::Kernel& kernel, int lanes = hostLanes());

}  // namespace popc::jit
