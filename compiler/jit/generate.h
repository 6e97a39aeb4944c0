#pragma once

#include <llvm/IR/Module.h>

#include "compiler/ir/kernel.h"
#include "compiler/jit/operations.h"

namespace popc::jit {

/// The kernel as the function `symbol`. The loop is written with explicit vectors and the graph has no repeated
/// subexpressions, so LLVM's optimiser is not run: it would only add to the time before the first answer.
std::unique_ptr<llvm::Module> generate(llvm::LLVMContext& context, const ir::Kernel& kernel, const std::string& symbol,
                                       const Target& target, Callbacks& callbacks);

}  // namespace popc::jit
