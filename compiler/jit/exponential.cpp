#include "compiler/jit/exponential.h"

#include <llvm/IR/IntrinsicsX86.h>

#include <array>
#include <cmath>
#include <numbers>
#include <span>

namespace popc::jit {
namespace {

using llvm::Value;

/// Of q in exp(r) = 1 + r + r^2 q(r), lowest power first. They interpolate at the Chebyshev points of
/// |r| <= log(2) / 2, and of a sixteenth of that.
constexpr std::array forWholePowers{0.5000000000000001,     0.16666666666666669,    0.04166666666662413,
                                    0.008333333333330062,   0.0013888888917213717,  0.00019841269863053618,
                                    2.4801521295954376e-05, 2.7557268459997064e-06, 2.7620088445409746e-07,
                                    2.510038549551032e-08};
constexpr std::array forSixteenths{0.5, 0.16666666665301144, 0.041666666664959766, 0.008333449724528355,
                                   0.0013889034377693012};
/// The two parts of log(2). A power times the first is exact.
constexpr double logTwoHead = 0x1.62e42fefap-1;
constexpr double logTwoTail = 1.6465949582897082e-12;

/// exp(x) as 2^power times exp(rest).
class Reduction {
 public:
  /// The power is a multiple of `grain`.
  Reduction(llvm::IRBuilder<>& builder, Value* x, double grain) : builder_(builder), type_(x->getType()) {
    // Beyond these the result is 0 or infinite. NaN passes both tests.
    x = builder.CreateSelect(builder.CreateFCmpOGT(number(-750), x), number(-750), x);
    x = builder.CreateSelect(builder.CreateFCmpOLT(number(750), x), number(750), x);
    // Adding it rounds, and leaves the number of grains in the low bits.
    Value* rounder = number(0x1.8p52 * grain);
    Value* rounded = plusProduct(rounder, x, number(std::numbers::log2e));
    grains_ = builder.CreateBitCast(rounded, type_->getWithNewType(builder.getInt64Ty()));
    power_ = builder.CreateFSub(rounded, rounder);
    rest_ = plusProduct(plusProduct(x, power_, number(-logTwoHead)), power_, number(-logTwoTail));
  }

  Value* byWholePowers() {
    Value* value = builder_.CreateFAdd(growth(forWholePowers), number(1));
    // In two halves, as the whole power may be beyond the range of doubles while the result is not.
    Value* exponents = builder_.CreateAdd(grains_, llvm::ConstantInt::get(grains_->getType(), 2046));
    Value* half = builder_.CreateLShr(exponents, 1);
    for (Value* exponent : {half, builder_.CreateSub(exponents, half)}) {
      value = builder_.CreateFMul(value, builder_.CreateBitCast(builder_.CreateShl(exponent, 52), type_));
    }
    return value;
  }

  /// AVX-512 looks up sixteen numbers in one instruction, and scales by the whole part of a power in another.
  Value* bySixteenths() {
    const auto roots = [&](int first) {
      std::array<double, 8> values{};
      for (double& value : values) value = std::exp2(first++ / 16.0);
      return llvm::ConstantDataVector::get(builder_.getContext(), values);
    };
    Value* root =
        builder_.CreateIntrinsic(llvm::Intrinsic::x86_avx512_vpermi2var_pd_512, {}, {roots(0), grains_, roots(8)});
    Value* value = plusProduct(root, root, growth(forSixteenths));
    constexpr int currentRounding = 4;
    return builder_.CreateIntrinsic(llvm::Intrinsic::x86_avx512_mask_scalef_pd_512, {},
                                    {value, power_, value, builder_.getInt8(0xFF), builder_.getInt32(currentRounding)});
  }

 private:
  Value* number(double value) const { return llvm::ConstantFP::get(type_, value); }
  Value* plusProduct(Value* sum, Value* a, Value* b) { return builder_.CreateFAdd(builder_.CreateFMul(a, b), sum); }

  /// exp(rest) - 1. Two chains, of the even and the odd powers, keep the processor from waiting on one.
  Value* growth(std::span<const double> coefficients) {
    Value* square = builder_.CreateFMul(rest_, rest_);
    std::array<Value*, 2> chains{};
    for (std::size_t i = coefficients.size(); i-- > 0;) {
      Value*& chain = chains[i % 2];
      chain = chain == nullptr ? number(coefficients[i]) : plusProduct(number(coefficients[i]), chain, square);
    }
    return plusProduct(rest_, square, plusProduct(chains[0], chains[1], rest_));
  }

  llvm::IRBuilder<>& builder_;
  llvm::Type* type_;
  Value* grains_;
  Value* power_;
  Value* rest_;
};

}  // namespace

Value* inlineExponential(llvm::IRBuilder<>& builder, Value* x) {
  const bool avx512 = llvm::cast<llvm::FixedVectorType>(x->getType())->getNumElements() == 8;
  return avx512 ? Reduction(builder, x, 1.0 / 16).bySixteenths() : Reduction(builder, x, 1).byWholePowers();
}

}  // namespace popc::jit
