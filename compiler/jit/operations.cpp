#include "compiler/jit/operations.h"

#include <fmt/core.h>
#include <llvm/IR/Module.h>

namespace popc::jit {
namespace {

using ir::Op;
using llvm::Value;

double callIntegral(void* integral, const double* operands) {
  return (*static_cast<ir::KnownIntegral*>(integral))(operands);
}

double callDigamma(void* /*unused*/, const double* operands) { return ir::apply(Op::digamma, operands[0], 0, 0); }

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
    case Op::abs:
      return builder_.CreateUnaryIntrinsic(llvm::Intrinsic::fabs, a);
    case Op::floor:
      return builder_.CreateUnaryIntrinsic(llvm::Intrinsic::floor, a);
    case Op::sqrt:
      return builder_.CreateUnaryIntrinsic(llvm::Intrinsic::sqrt, a);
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

/// The C library for a double, SLEEF for a vector.
Value* Operations::mathCall(Op op, const std::vector<Value*>& operands) {
  llvm::Type* type = operands.front()->getType();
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
  void* object = integral ? callbacks_.emplace_back(std::make_unique<ir::KnownIntegral>(node)).get() : nullptr;
  llvm::Type* real = builder_.getDoubleTy();
  const llvm::FunctionCallee callee(llvm::FunctionType::get(real, {builder_.getPtrTy(), builder_.getPtrTy()}, false),
                                    address(integral ? &callIntegral : &callDigamma));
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
