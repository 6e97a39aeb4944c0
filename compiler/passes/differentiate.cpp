#include "compiler/passes/differentiate.h"

#include <algorithm>
#include <numbers>

#include "compiler/ir/known_integral.h"
#include "compiler/ir/traverse.h"
#include "support/diagnostic.h"

namespace popc::passes {
namespace {

using ir::Expr;
using ir::Op;

/// The derivative of a function of one operand, with respect to that operand.
Expr slope(Expr f) {
  const Expr x = f[0];
  const double twoOverRootPi = 2 * std::numbers::inv_sqrtpi;
  switch (f->op) {
    case Op::abs:
      return 1.0 - 2.0 * call(Op::less, x, 0.0);
    case Op::sqrt:
      return 0.5 / f;
    case Op::exp:
      return f;
    case Op::expm1:
      return f + 1.0;
    case Op::log:
      return 1.0 / x;
    case Op::log1p:
      return 1.0 / (1.0 + x);
    case Op::log10:
      return std::numbers::log10e / x;
    case Op::sin:
      return call(Op::cos, x);
    case Op::cos:
      return -call(Op::sin, x);
    case Op::tan:
      return 1.0 + f * f;
    case Op::atan:
      return 1.0 / (1.0 + x * x);
    case Op::sinh:
      return call(Op::cosh, x);
    case Op::cosh:
      return call(Op::sinh, x);
    case Op::tanh:
      return 1.0 - f * f;
    case Op::logistic:
      return f * call(Op::logistic, -x);
    case Op::erf:
      return twoOverRootPi * call(Op::exp, -(x * x));
    case Op::erfc:
      return -twoOverRootPi * call(Op::exp, -(x * x));
    case Op::gamma:
      return f * call(Op::digamma, x);
    case Op::lgamma:
      return call(Op::digamma, x);
    default:
      throw Failure({Code::unsupported,
                     {},
                     "this model needs a derivative that popc cannot take",
                     "give 'mortality' in place of 'survival'"});
  }
}

/// Leibniz's rule.
Expr quadratureChange(Expr f, const ir::Exprs& changes) {
  ir::Graph& graph = f.graph();
  const Expr body = graph.body(f);
  Expr change = scaled(changes[1], integrandAt(f, f[1])) - scaled(changes[0], integrandAt(f, f[0]));
  for (std::size_t i = 2; i < changes.size(); ++i) {
    if (changes[i].is(0)) continue;
    change = change + changes[i] * graph.quadrature(differentiate(body, graph.argument(i - 1)), f->operands);
  }
  return change;
}

/// The change with the shape has no closed form. A difference of fourth order gives it to about ten digits.
Expr gammaQChange(Expr f, const ir::Exprs& changes) {
  const Expr shape = f[0];
  const Expr x = f[1];
  const Expr inside = call(Op::exp, (shape - 1.0) * call(Op::log, x) - x - call(Op::lgamma, shape));
  const Expr atEdge = call(Op::equal, x, 0.0) * call(Op::equal, shape, 1.0);
  const Expr step = 3e-3 * shape / call(Op::sqrt, 1.0 + shape);
  const auto across = [&](double k) {
    return call(Op::gammaQ, shape + k * step, x) - call(Op::gammaQ, shape - k * step, x);
  };
  return scaled(changes[0], (8.0 * across(1) - across(2)) / (12.0 * step)) -
         scaled(changes[1], select(call(Op::less, 0.0, x), inside, atEdge));
}

}  // namespace

Expr chainRule(Expr f, const ir::Exprs& d) {
  if (isStepwise(f->op)) return f.graph().constant(0);
  switch (f->op) {
    case Op::negate:
      return -d[0];
    case Op::add:
      return d[0] + d[1];
    case Op::subtract:
      return d[0] - d[1];
    case Op::multiply:
      return scaled(d[0], f[1]) + scaled(f[0], d[1]);
    case Op::divide:
      return (d[0] - scaled(f, d[1])) / f[1];
    case Op::power:
      return scaled(d[0], f[1] * call(Op::power, f[0], f[1] - 1.0)) + scaled(d[1], f * call(Op::log, f[0]));
    case Op::minimum:
      return select(call(Op::less, f[0], f[1]), d[0], d[1]);
    case Op::maximum:
      return select(call(Op::less, f[0], f[1]), d[1], d[0]);
    case Op::select:
      return select(f[0], d[1], d[2]);
    case Op::sum:
      return f.graph().sum(d[0], f[1]);
    case Op::gammaQ:
      return gammaQChange(f, d);
    case Op::quadrature:
      return quadratureChange(f, d);
    default:
      return slope(f) * d[0];
  }
}

Expr differentiate(Expr expression, Expr variable) {
  ir::Graph& graph = expression.graph();
  ir::Substitution derivative;
  for (const Expr node : ir::postorder({expression})) {
    ir::Exprs changes;
    for (const Expr operand : node->operands) changes.push_back(derivative.at(operand));
    const bool fixed = std::ranges::all_of(changes, [](Expr e) { return e.is(0); });
    derivative[node] = fixed ? graph.constant(node == variable ? 1 : 0) : chainRule(node, changes);
  }
  return derivative.at(expression);
}

}  // namespace popc::passes
