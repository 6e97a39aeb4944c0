#pragma once

#include <llvm/IR/IRBuilder.h>

#include <memory>
#include <string>
#include <vector>

#include "compiler/ir/known_integral.h"

namespace popc::jit {

struct Target {
  unsigned lanes = 2;
  std::string processor;  ///< empty for the host
  std::string sleefSuffix;
};

/// Objects whose addresses are compiled into a kernel.
using Callbacks = std::vector<std::unique_ptr<ir::KnownIntegral>>;

/// Inlined it runs faster, and called it compiles faster.
enum class Exponential : std::uint8_t { inlined, called };

/// LLVM instructions for each IR operation, on doubles or vectors of them.
class Operations {
 public:
  Operations(llvm::IRBuilder<>& builder, Target target, Callbacks& callbacks, Exponential exponential)
      : builder_(builder), target_(std::move(target)), callbacks_(callbacks), exponential_(exponential) {}

  llvm::Value* emit(ir::Expr node, const std::vector<llvm::Value*>& operands);
  llvm::Value* maximum(llvm::Value* a, llvm::Value* b) { return pick(builder_.CreateFCmpOGT(a, b), a, b); }

 private:
  llvm::Value* pick(llvm::Value* firstWins, llvm::Value* a, llvm::Value* b);
  llvm::Value* listAddress(llvm::Value* handle);
  llvm::Value* listSize(llvm::Value* list);
  llvm::Value* spreadLike(llvm::Value* value, llvm::Value* model);
  llvm::Value* gather(llvm::Value* list, llvm::Value* index);
  llvm::Value* entry(llvm::Value* handle, llvm::Value* index);
  llvm::Value* search(llvm::Value* handle, llvm::Value* x);
  llvm::Value* mathCall(ir::Op op, const std::vector<llvm::Value*>& operands);
  llvm::Value* callBack(ir::Expr node, const std::vector<llvm::Value*>& operands);

  llvm::IRBuilder<>& builder_;
  Target target_;
  Callbacks& callbacks_;
  Exponential exponential_;
};

}  // namespace popc::jit
