#include "compiler/passes/separate_kernel.h"

#include <algorithm>
#include <limits>

#include "compiler/ir/traverse.h"
#include "compiler/passes/differentiate.h"

namespace popc::passes {
namespace {

using ir::Expr;
using ir::Op;

bool isArithmetic(Expr e) { return e->op >= Op::negate && e->op <= Op::divide; }

bool isAtMostQuadratic(Expr expression, Expr variable) {
  constexpr int tooHigh = 3;
  std::unordered_map<Expr, int> degrees;
  for (const Expr node : ir::postorder({expression})) {
    int degree = node == variable ? 1 : 0;
    for (const Expr operand : node->operands) {
      degree = node->op == Op::multiply ? degree + degrees.at(operand) : std::max(degree, degrees.at(operand));
    }
    const bool polynomial =
        node == variable || (isArithmetic(node) && (node->op != Op::divide || !degrees.at(node[1])));
    if (degree >= tooHigh || (degree > 0 && !polynomial)) return false;
    degrees[node] = degree;
  }
  return true;
}

/// Where in the range the parabola or line with this slope is highest; at `lo` if it rises without end.
Expr summit(Expr slope, const Range& range) {
  const auto slopeAt = [&](Expr x) { return substitute(slope, {{range.position, x}}); };
  const Expr top = select(call(Op::less, range.hi, std::numeric_limits<double>::infinity()), range.hi, range.lo);
  const Expr higherEnd = select(call(Op::less, 0.0, slopeAt(range.lo) + slopeAt(top)), top, range.lo);
  const Expr curvature = differentiate(slope, range.position);
  const Expr vertex = range.lo - slopeAt(range.lo) / curvature;
  return select(call(Op::less, curvature, 0.0), call(Op::minimum, call(Op::maximum, vertex, range.lo), range.hi),
                higherEnd);
}

/// The value at the summit, times a factor of at most 1: neither can overflow unless the whole does. That takes a
/// summit in closed form, so other exponents stay as they are.
Expr splitExponential(Expr exponential, const Range& range) {
  const Expr exponent = exponential[0];
  if (!exponent.dependsOn(ir::on::outer) || !isAtMostQuadratic(exponent, range.position)) return exponential;
  const Expr slope = differentiate(exponent, range.position);
  if (!slope.dependsOnlyOn(ir::on::axis | ir::on::parameters)) return exponential;
  const Expr highest = summit(slope, range);
  const ir::Substitution there{{range.position, highest}};
  const Expr meanSlope = 0.5 * (slope + substitute(slope, there));
  const Expr peak =
      select(call(Op::less, range.lo, range.hi), substitute(exponential, there), highest.graph().constant(0));
  return peak * call(Op::exp, meanSlope * (range.position - highest));
}

/// Not in divisors, where the small factor would overflow, nor in branches, which may keep clear of the summit.
Expr splitExponentials(Expr integrand, const Range& range) {
  ir::Substitution split;
  for (const Expr node : ir::postorder({integrand}, std::not_fn(isArithmetic))) {
    if (!isArithmetic(node)) {
      split[node] = node->op == Op::exp ? splitExponential(node, range) : node;
      continue;
    }
    ir::Exprs operands;
    for (const Expr operand : node->operands) operands.push_back(split.at(operand));
    if (node->op == Op::divide) operands[1] = node[1];
    split[node] = node.graph().remake(node, operands);
  }
  return split.at(integrand);
}

bool isFreeOfOuter(const std::vector<Product>& sum) {
  return std::ranges::none_of(sum, [](const Product& product) { return product.inside.dependsOn(ir::on::outer); });
}

}  // namespace

std::vector<Product> separateKernel(Expr integrand, const Range& range) {
  std::vector<Product> plain = separate(integrand);
  if (isFreeOfOuter(plain) || !range.lo.dependsOnlyOn(ir::on::parameters) ||
      !range.hi.dependsOnlyOn(ir::on::parameters)) {
    return plain;
  }
  std::vector<Product> split = separate(splitExponentials(integrand, range));
  return isFreeOfOuter(split) ? split : plain;
}

}  // namespace popc::passes
