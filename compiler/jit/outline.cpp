#include "compiler/jit/outline.h"

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/Module.h>

#include <unordered_map>
#include <vector>

namespace popc::jit {
namespace {

using llvm::Instruction;
using llvm::Value;

constexpr std::size_t instructionsPerPiece = 200;

std::vector<Instruction*> instructionsOf(llvm::Function& function) {
  const auto pointers = llvm::make_pointer_range(llvm::instructions(function));
  return {pointers.begin(), pointers.end()};
}

class Outliner {
 public:
  Outliner(llvm::Function& function, unsigned scratch, std::size_t used)
      : whole_(function), scratch_(scratch), used_(used) {}

  std::size_t run() {
    for (Instruction* instruction : instructionsOf(whole_)) {
      if (auto* join = llvm::dyn_cast<llvm::PHINode>(instruction)) replaceByMemory(*join);
    }
    for (llvm::BasicBlock& block : whole_) cut(block);
    for (llvm::Function& function : *whole_.getParent()) connect(function);
    return used_;
  }

 private:
  std::size_t newSlot(const Value& value) {
    // No lane or number is wider than a double.
    const auto* vector = llvm::dyn_cast<llvm::FixedVectorType>(value.getType());
    const std::size_t size = sizeof(double) * (vector == nullptr ? 1 : vector->getNumElements());
    used_ = llvm::alignTo(used_, size) + size;
    return used_ - size;
  }

  Value* address(llvm::IRBuilder<>& builder, std::size_t slot) const {
    return builder.CreateConstGEP1_64(builder.getInt8Ty(), builder.GetInsertBlock()->getParent()->getArg(scratch_),
                                      slot);
  }

  void store(Value* value, std::size_t slot, Instruction* before) const {
    llvm::IRBuilder<> builder(before);
    builder.CreateAlignedStore(value, address(builder, slot), llvm::Align(8));
  }

  Value* load(llvm::Type* type, std::size_t slot, Instruction* before) const {
    llvm::IRBuilder<> builder(before);
    return builder.CreateAlignedLoad(type, address(builder, slot), llvm::Align(8));
  }

  void replaceByMemory(llvm::PHINode& join) {
    const std::size_t slot = newSlot(join);
    for (unsigned i = 0; i < join.getNumIncomingValues(); ++i) {
      store(join.getIncomingValue(i), slot, join.getIncomingBlock(i)->getTerminator());
    }
    join.replaceAllUsesWith(load(join.getType(), slot, &join));
    join.eraseFromParent();
  }

  /// Leaves only calls, stack memory and the branch at the end.
  void cut(llvm::BasicBlock& block) {
    Instruction* end = nullptr;
    std::size_t moved = 0;
    for (Instruction& instruction : llvm::make_early_inc_range(block)) {
      if (instruction.isTerminator() || llvm::isa<llvm::AllocaInst>(instruction)) continue;
      if (moved++ % instructionsPerPiece == 0) end = callNewPiece(instruction);
      instruction.moveBefore(end);
    }
  }

  /// Returns the end of the piece.
  Instruction* callNewPiece(Instruction& before) {
    auto* piece = llvm::Function::Create(whole_.getFunctionType(), llvm::Function::InternalLinkage,
                                         whole_.getName() + ".piece", whole_.getParent());
    piece->setAttributes(whole_.getAttributes());
    const auto arguments = llvm::make_pointer_range(whole_.args());
    llvm::IRBuilder<>(&before).CreateCall(piece, std::vector<Value*>(arguments.begin(), arguments.end()));
    return llvm::IRBuilder<>(llvm::BasicBlock::Create(whole_.getContext(), "", piece)).CreateRetVoid();
  }

  void connect(llvm::Function& function) {
    std::unordered_map<Value*, Value*> loaded;
    for (Instruction* user : instructionsOf(function)) {
      // A load in one block of the whole function need not come before another block.
      if (&function == &whole_) loaded.clear();
      for (llvm::Use& use : user->operands()) {
        if (const auto* argument = llvm::dyn_cast<llvm::Argument>(use)) use = function.getArg(argument->getArgNo());
        auto* source = llvm::dyn_cast<Instruction>(use);
        if (source == nullptr || source->getFunction() == &function) continue;
        Value*& copy = loaded[source];
        if (copy == nullptr) copy = load(source->getType(), slotOf(*source), user);
        use = copy;
      }
    }
  }

  std::size_t slotOf(Instruction& source) {
    const auto [entry, isNew] = slots_.try_emplace(&source);
    if (isNew) {
      entry->second = newSlot(source);
      store(&source, entry->second, source.getNextNode());
    }
    return entry->second;
  }

  llvm::Function& whole_;
  unsigned scratch_;
  std::size_t used_;
  std::unordered_map<Instruction*, std::size_t> slots_;
};

}  // namespace

std::size_t outline(llvm::Function& function, unsigned scratch, std::size_t used) {
  return Outliner(function, scratch, used).run();
}

}  // namespace popc::jit
