#pragma once

#include <llvm/IR/IRBuilder.h>

namespace popc::jit {

/// The instructions for exp of a vector, right to about one unit in the last place.
///
/// SLEEF has it too, but a call makes the loop save and reload every vector register, and exp is in most rates.
llvm::Value* inlineExponential(llvm::IRBuilder<>& builder, llvm::Value* x);

}  // namespace popc::jit
