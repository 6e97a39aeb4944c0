#include "compiler/jit/operations.h"

#include <fmt/core.h>
#include <llvm/IR/Module.h>

#include "compiler/jit/exponential.h"

namespace popc::jit {
namespace {

using ir::Op;
using llvm::Value;

double callIntegral(void* integral, const double* operands) {
  return (*static_cast<ir::KnownIntegral*>(integral))(operands);
}

double callDigamma(void* /*unused*/, const double* operands) { return ir::apply(Op::digamma, operands[0], 0, 0); }

double callGammaQ(void* /*unused*/, const double* operands) {
  return ir::apply(Op::gammaQ, operands[0], operands[1], 0);
}

}  // namespace

Value* Operations::emit(ir::Expr node, const std::vector<Value*>& operands) {
  Value* a = operands.front();
  Value* b = operands.back();
  Value* zero = llvm::ConstantFP::get(a->getType(), 0);
  const auto number = [&](Value* truth) {
    return builder_.CreateSelect(truth, llvm::ConstantFP::get(a->getType(), 1), zero);
  };
  switch (node->op) {
    case Op::negate:
      return builder_.CreateFNeg(a);
    case Op::add:
      return builder_.CreateFAdd(a, b);
    case Op::subtract:
      return builder_.CreateFSub(a, b);
    case Op::multiply:
      return builder_.CreateFMul(a, b);
    case Op::divide:
      return builder_.CreateFDiv(a, b);
    case Op::minimum:
      return pick(builder_.CreateFCmpOLT(a, b), a, b);
    case Op::maximum:
      return maximum(a, b);
    case Op::less:
      return number(builder_.CreateFCmpOLT(a, b));
    case Op::lessEqual:
      return number(builder_.CreateFCmpOLE(a, b));
    case Op::equal:
      return number(builder_.CreateFCmpOEQ(a, b));
    case Op::notEqual:
      return number(builder_.CreateFCmpUNE(a, b));
    case Op::select: {
      auto* comparison = isComparison(node[0]->op) ? llvm::dyn_cast<llvm::SelectInst>(a) : nullptr;
      Value* truth = comparison != nullptr ? comparison->getCondition() : builder_.CreateFCmpUNE(a, zero);
      return builder_.CreateSelect(truth, operands[1], b);
    }
    case Op::search:
      return search(a, b);
    case Op::entry:
      return entry(a, b);
    case Op::abs:
      return builder_.CreateUnaryIntrinsic(llvm::Intrinsic::fabs, a);
    case Op::floor:
      return builder_.CreateUnaryIntrinsic(llvm::Intrinsic::floor, a);
    case Op::sqrt:
      return builder_.CreateUnaryIntrinsic(llvm::Intrinsic::sqrt, a);
    case Op::logistic: {
      Value* one = llvm::ConstantFP::get(a->getType(), 1);
      return builder_.CreateFDiv(one, builder_.CreateFAdd(one, mathCall(Op::exp, {builder_.CreateFNeg(a)})));
    }
    case Op::gammaQ:
    case Op::digamma:
    case Op::quadrature:
      return callBack(node, operands);
    default:
      return mathCall(node->op, operands);
  }
}

Value* Operations::pick(Value* firstWins, Value* a, Value* b) {
  return builder_.CreateSelect(builder_.CreateFCmpUNO(a, a), a, builder_.CreateSelect(firstWins, a, b));
}

/// A handle is the same in all lanes.
Value* Operations::listAddress(Value* handle) {
  Value* one = handle->getType()->isVectorTy() ? builder_.CreateExtractElement(handle, std::uint64_t{0}) : handle;
  return builder_.CreateIntToPtr(builder_.CreateFPToSI(one, builder_.getInt64Ty()), builder_.getPtrTy());
}

Value* Operations::spreadLike(Value* value, Value* model) {
  const auto* vector = llvm::dyn_cast<llvm::FixedVectorType>(model->getType());
  return vector == nullptr ? value : builder_.CreateVectorSplat(vector->getNumElements(), value);
}

Value* Operations::listSize(Value* list) {
  llvm::Type* real = builder_.getDoubleTy();
  return builder_.CreateLoad(real, builder_.CreateGEP(real, list, builder_.getInt32(-1)));
}

/// At the nearest index that exists; at the first for NaN.
Value* Operations::gather(Value* list, Value* index) {
  llvm::Type* type = index->getType();
  Value* first = llvm::ConstantFP::get(type, 0);
  Value* last = builder_.CreateFSub(spreadLike(listSize(list), index), llvm::ConstantFP::get(type, 1));
  index = builder_.CreateSelect(builder_.CreateFCmpOGT(index, first), index, first);
  index = builder_.CreateSelect(builder_.CreateFCmpOLT(index, last), index, last);
  Value* whole = builder_.CreateFPToSI(index, type->getWithNewType(builder_.getInt32Ty()));
  Value* address = builder_.CreateGEP(builder_.getDoubleTy(), list, whole);
  if (!type->isVectorTy()) return builder_.CreateLoad(type, address);
  return builder_.CreateMaskedGather(type, address, llvm::Align(alignof(double)));
}

Value* Operations::entry(Value* handle, Value* index) {
  return builder_.CreateSelect(builder_.CreateFCmpUNO(index, index), index, gather(listAddress(handle), index));
}

/// A binary search whose number of rounds depends on the list alone, so that all lanes keep in step.
Value* Operations::search(Value* handle, Value* x) {
  llvm::Type* real = builder_.getDoubleTy();
  Value* list = listAddress(handle);
  Value* size = listSize(list);
  Value* one = llvm::ConstantFP::get(x->getType(), 1);
  llvm::BasicBlock* before = builder_.GetInsertBlock();
  auto* round = llvm::BasicBlock::Create(builder_.getContext(), "search", before->getParent());
  auto* after = llvm::BasicBlock::Create(builder_.getContext(), "found", before->getParent());
  builder_.CreateBr(round);

  // The answer lies from `passed` to `passed + open`.
  builder_.SetInsertPoint(round);
  llvm::PHINode* passed = builder_.CreatePHI(x->getType(), 2);
  llvm::PHINode* open = builder_.CreatePHI(real, 2);
  Value* half = builder_.CreateSIToFP(builder_.CreateLShr(builder_.CreateFPToSI(open, builder_.getInt32Ty()), 1), real);
  Value* probe = builder_.CreateFAdd(passed, spreadLike(builder_.CreateFSub(open, half), x));
  Value* reached = builder_.CreateFCmpOLE(gather(list, builder_.CreateFSub(probe, one)), x);
  Value* found = builder_.CreateSelect(reached, probe, passed);
  passed->addIncoming(llvm::ConstantFP::get(x->getType(), 0), before);
  passed->addIncoming(found, round);
  open->addIncoming(size, before);
  open->addIncoming(half, round);
  builder_.CreateCondBr(builder_.CreateFCmpOGT(half, llvm::ConstantFP::get(real, 0)), round, after);

  builder_.SetInsertPoint(after);
  return builder_.CreateSelect(builder_.CreateFCmpUNO(x, x), x, found);
}

/// The C library for a double, SLEEF for a vector.
Value* Operations::mathCall(Op op, const std::vector<Value*>& operands) {
  llvm::Type* type = operands.front()->getType();
  if (op == Op::exp && type->isVectorTy() && exponential_ == Exponential::inlined) {
    return inlineExponential(builder_, operands.front());
  }
  std::string symbol(op == Op::gamma ? "tgamma" : name(op));
  if (type->isVectorTy()) {
    symbol = fmt::format("Sleef_{}d{}_u{}{}", symbol, target_.lanes, op == Op::erfc ? 15 : 10, target_.sleefSuffix);
  }
  const std::vector parameters(operands.size(), type);
  auto callee = builder_.GetInsertBlock()->getModule()->getOrInsertFunction(
      symbol, llvm::FunctionType::get(type, parameters, false));
  llvm::CallInst* result = builder_.CreateCall(callee, operands);
  result->setDoesNotThrow();
  return result;
}

/// Operations with no vector form go back to the interpreter's code, one lane at a time.
Value* Operations::callBack(ir::Expr node, const std::vector<Value*>& operands) {
  const auto address = [&](auto* pointer) {
    return builder_.CreateIntToPtr(builder_.getInt64(reinterpret_cast<std::uintptr_t>(pointer)), builder_.getPtrTy());
  };
  const bool integral = node->op == Op::quadrature;
  const auto special = node->op == Op::gammaQ ? &callGammaQ : &callDigamma;
  void* object = integral ? callbacks_.emplace_back(std::make_unique<ir::KnownIntegral>(node)).get() : nullptr;
  llvm::Type* real = builder_.getDoubleTy();
  const llvm::FunctionCallee callee(llvm::FunctionType::get(real, {builder_.getPtrTy(), builder_.getPtrTy()}, false),
                                    address(integral ? &callIntegral : special));
  llvm::BasicBlock& entry = builder_.GetInsertBlock()->getParent()->getEntryBlock();
  Value* buffer = llvm::IRBuilder<>(&entry, entry.begin()).CreateAlloca(real, builder_.getInt64(operands.size()));

  llvm::Type* type = operands.front()->getType();
  Value* result = llvm::PoisonValue::get(type);
  for (unsigned lane = 0; lane < (type->isVectorTy() ? target_.lanes : 1); ++lane) {
    for (std::size_t i = 0; i < operands.size(); ++i) {
      Value* operand = type->isVectorTy() ? builder_.CreateExtractElement(operands[i], lane) : operands[i];
      builder_.CreateStore(operand, builder_.CreateConstGEP1_64(real, buffer, i));
    }
    Value* value = builder_.CreateCall(callee, {address(object), buffer});
    result = type->isVectorTy() ? builder_.CreateInsertElement(result, value, lane) : value;
  }
  return result;
}

}  // namespace popc::jit
