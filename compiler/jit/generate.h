#pragma once

#include <llvm/IR/Module.h>

#include "compiler/ir/kernel.h"
#include "compiler/jit/operations.h"

namespace popc::jit {

struct Generated {
  std::unique_ptr<llvm::Module> module;
  std::size_t scratchBytes = 0;
};

/// A module whose function `symbol` is a MachineCode::Function. The loop is written with explicit vectors and the
/// graph has no repeated subexpressions, so LLVM's optimiser is not run: it would only delay the first answer.
Generated generate(llvm::LLVMContext& context, const ir::Kernel& kernel, const std::string& symbol,
                   const Target& target, Callbacks& callbacks);

}  // namespace popc::jit
