#include "compiler/jit/exponential.h"

#include <llvm/IR/IntrinsicsX86.h>

#include <array>
#include <numbers>

namespace popc::jit {
namespace {

using llvm::Value;

/// Highest power first: 1 + r + r^2 q(r), where q interpolates at ten Chebyshev points of |r| <= log(2) / 2.
constexpr std::array coefficients{2.510038549551032e-08, 2.7620088445409746e-07, 2.7557268459997064e-06, 2.4801521295954376e-05, 0.00019841269863053618, 0.0013888888917213717, 0.008333333333330062, 0.04166666666662413, 0.16666666666666669, 0.5000000000000001, 1.0, 1.0};
/// The two parts of log(2). A whole number times the first is exact.
constexpr double logTwoHead = 0x1.62e42fefa2000p-1;
constexpr double logTwoTail = 7.371002565167799e-13;
/// Adding it rounds to a whole number, which then stands in the low bits.
constexpr double rounder = 0x1.8p52;

/// `value` times 2 to a whole power, given as it is and with the rounder added.
Value* timesPowerOfTwo(llvm::IRBuilder<>& builder, Value* value, Value* power, Value* rounded) {
  auto* type = llvm::cast<llvm::FixedVectorType>(value->getType());
  if (type->getNumElements() == 8) {
    constexpr int currentRounding = 4;
    return builder.CreateIntrinsic(llvm::Intrinsic::x86_avx512_mask_scalef_pd_512, {},
                                   {value, power, value, builder.getInt8(0xFF), builder.getInt32(currentRounding)});
  }
  // In two halves, as the whole power may be beyond the range of doubles while the result is not.
  llvm::Type* bits = type->getWithNewType(builder.getInt64Ty());
  Value* exponents = builder.CreateAdd(builder.CreateBitCast(rounded, bits), llvm::ConstantInt::get(bits, 2046));
  Value* half = builder.CreateLShr(exponents, 1);
  for (Value* exponent : {half, builder.CreateSub(exponents, half)}) {
    value = builder.CreateFMul(value, builder.CreateBitCast(builder.CreateShl(exponent, 52), type));
  }
  return value;
}

}  // namespace

Value* inlineExponential(llvm::IRBuilder<>& builder, Value* x) {
  const auto number = [&](double value) { return llvm::ConstantFP::get(x->getType(), value); };
  const auto plusProduct = [&](Value* sum, Value* a, Value* b) {
    return builder.CreateFAdd(builder.CreateFMul(a, b), sum);
  };
  // Beyond these the result is 0 or infinite. NaN passes both tests.
  x = builder.CreateSelect(builder.CreateFCmpOGT(number(-750), x), number(-750), x);
  x = builder.CreateSelect(builder.CreateFCmpOLT(number(750), x), number(750), x);

  Value* rounded = plusProduct(number(rounder), x, number(std::numbers::log2e));
  Value* power = builder.CreateFSub(rounded, number(rounder));
  Value* rest = plusProduct(plusProduct(x, power, number(-logTwoHead)), power, number(-logTwoTail));
  Value* value = number(coefficients[0]);
  for (std::size_t i = 1; i < coefficients.size(); ++i) value = plusProduct(number(coefficients[i]), value, rest);
  return timesPowerOfTwo(builder, value, power, rounded);
}

}  // namespace popc::jit
