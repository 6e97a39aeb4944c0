#pragma once

#include <llvm/IR/Function.h>

namespace popc::jit {

/// Moves the instructions of a long function into many short ones, as LLVM's time for a function grows faster than its
/// length. Values that cross between them go through the memory of argument `scratch`, from byte `used` on.
/// Returns the bytes that are then in use.
std::size_t outline(llvm::Function& function, unsigned scratch, std::size_t used);

}  // namespace popc::jit
