#include "compiler/semantics/names/builtins.h"

#include <limits>
#include <numbers>
#include <numeric>

#include "compiler/ir/modulo.h"

namespace popc::semantics {
namespace {

using ir::Expr;
using ir::Exprs;
using ir::Graph;
using ir::Op;

Builtin constant(double value) {
  return {0, 0, [value](Graph& graph, const Exprs&) { return graph.constant(value); }};
}

Builtin folded(Op op) {
  return {2, std::numeric_limits<std::size_t>::max(), [op](Graph&, const Exprs& x) {
            return std::accumulate(x.begin() + 1, x.end(), x[0], [op](Expr a, Expr b) { return call(op, a, b); });
          }};
}

/// Ties go away from zero. One half would also round up the last number below it.
Expr rounded(Expr x) {
  constexpr double justBelowHalf = 0.49999999999999994;
  return select(call(Op::less, x, 0.0), 0.0 - call(Op::floor, justBelowHalf - x), call(Op::floor, x + justBelowHalf));
}

Expr signOf(Expr x) { return select(call(Op::notEqual, x, x), x, call(Op::less, 0.0, x) - call(Op::less, x, 0.0)); }

std::map<std::string, Builtin> makeBuiltins() {
  std::map<std::string, Builtin> all = {
      {"pi", constant(std::numbers::pi)},
      {"inf", constant(std::numeric_limits<double>::infinity())},
      {"min", folded(Op::minimum)},
      {"max", folded(Op::maximum)},
      {"ceil", {1, 1, [](Graph&, const Exprs& x) { return 0.0 - call(Op::floor, -x[0]); }}},
      {"round", {1, 1, [](Graph&, const Exprs& x) { return rounded(x[0]); }}},
      {"sign", {1, 1, [](Graph&, const Exprs& x) { return signOf(x[0]); }}},
      {"logit", {1, 1, [](Graph&, const Exprs& x) { return call(Op::log, x[0] / (1.0 - x[0])); }}},
      {"gamma_q", {2, 2, [](Graph&, const Exprs& x) { return call(Op::gammaQ, x[0], x[1]); }}},
      {"mod", {2, 2, [](Graph&, const Exprs& x) { return ir::modulo(x[0], x[1]); }}},
  };
  for (const Op op :
       {Op::exp, Op::expm1, Op::log,  Op::log1p, Op::log10, Op::sqrt,     Op::abs, Op::floor, Op::sin,   Op::cos,
        Op::tan, Op::atan,  Op::sinh, Op::cosh,  Op::tanh,  Op::logistic, Op::erf, Op::erfc,  Op::gamma, Op::lgamma}) {
    all[std::string(name(op))] = {1, 1, [op](Graph&, const Exprs& x) { return call(op, x[0]); }};
  }
  return all;
}

}  // namespace

const std::map<std::string, Builtin>& builtins() {
  static const auto all = makeBuiltins();
  return all;
}

}  // namespace popc::semantics
