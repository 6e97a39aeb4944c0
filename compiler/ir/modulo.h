#pragma once

#include "compiler/ir/graph.h"

namespace popc::ir {

/// x - y floor(x / y), with the sign of y even where the quotient is rounded up to a whole number.
inline Expr modulo(Expr x, Expr y) {
  const Expr rest = x - y * call(Op::floor, x / y);
  return select(call(Op::less, y, 0.0), call(Op::minimum, rest, 0.0), call(Op::maximum, rest, 0.0));
}

/// Whether a minimum or maximum is that of modulo(). It only mends rounding, and so is no break point.
inline bool isModulo(Expr clamp) {
  if (!clamp[1].is(0) || clamp[0]->op != Op::subtract) return false;
  const Expr x = clamp[0][0];
  const Expr whole = clamp[0][1];
  const auto isQuotient = [x](Expr e, Expr y) {
    return e->op == Op::floor && e[0]->op == Op::divide && e[0][0] == x && e[0][1] == y;
  };
  if (whole->op == Op::floor) return whole[0] == x;
  return whole->op == Op::multiply && (isQuotient(whole[0], whole[1]) || isQuotient(whole[1], whole[0]));
}

}  // namespace popc::ir
