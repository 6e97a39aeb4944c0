#pragma once

#include <cstdint>
#include <limits>
#include <string_view>

namespace popc::ir {

inline constexpr double notANumber = std::numeric_limits<double>::quiet_NaN();

enum class Op : std::uint8_t {
  constant,
  scalar,    ///< Frame::scalars[index]
  element,   ///< Frame::arrays[index][cell]
  stratum,   ///< an index variable: a position from 0 to `value` - 1. Only in formulas that are not yet written out
  argument,  ///< inside the body of a quadrature: 0 is its variable, the rest are its captured operands
  field,     ///< the population `index` at a position, in a stratum; likewise
  state,     ///< the state `index` in a stratum; likewise
  memory,    ///< the delay or cumulative sum `index` in a stratum; likewise
  integral,  ///< of densities: number `index`, on its limits and captured values; likewise
  sum,       ///< of operand 0 over the index variable that is operand 1; likewise
  vector,    ///< its operands, side by side
  dot,       ///< the product of a vector, operand 1, with the numbers of the List, operand 0, from `index` on
  negate,
  add,
  subtract,
  multiply,
  divide,
  power,
  minimum,  ///< NaN if either operand is, so that a fault cannot hide
  maximum,
  less,
  lessEqual,
  equal,
  notEqual,
  select,
  search,  ///< how many numbers of the sorted List, operand 0, are at most operand 1
  entry,   ///< of the List, operand 0, at the index nearest to operand 1
  abs,
  floor,
  sqrt,
  exp,
  expm1,
  log,
  log1p,
  log10,
  sin,
  cos,
  tan,
  atan,
  sinh,
  cosh,
  tanh,
  logistic,
  erf,
  erfc,
  gamma,
  lgamma,
  gammaQ,  ///< the regularised upper incomplete gamma function
  digamma,
  quadrature,  ///< integral of a known function, node `index`, from operand 0 to operand 1
};

std::string_view name(Op op);

/// The meaning of each arithmetic operation. Operands that it does not have are ignored.
double apply(Op op, double a, double b, double c);

inline bool isLeaf(Op op) { return op <= Op::argument; }
inline bool isReading(Op op) { return op >= Op::field && op <= Op::integral; }
inline bool isComparison(Op op) { return op >= Op::less && op <= Op::notEqual; }
/// Constant, but for jumps.
inline bool isStepwise(Op op) { return isComparison(op) || op == Op::floor || op == Op::search || op == Op::entry; }
inline bool isTranscendental(Op op) { return op == Op::power || (op >= Op::exp && op <= Op::digamma); }

}  // namespace popc::ir
