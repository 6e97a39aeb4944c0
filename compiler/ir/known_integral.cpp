#include "compiler/ir/known_integral.h"

#include <algorithm>
#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <boost/math/quadrature/tanh_sinh.hpp>
#include <cmath>
#include <limits>
#include <utility>

#include "compiler/ir/list.h"
#include "compiler/ir/traverse.h"

namespace popc::ir {
namespace {

struct Sum {
  double value = 0;
  double error = 0;
  double magnitude = 0;
};

/// Adds the integral over [lo, hi] and returns that of the magnitude.
double addPiece(const std::function<double(double)>& f, double lo, double hi, Sum& sum) {
  namespace boosted = boost::math::quadrature;
  const double half = (hi - lo) / 2;
  const auto mapped = [&](double z) { return half * f(z < 0 ? lo + half * (1 + z) : hi - half * (1 - z)); };
  double error = 0;
  double magnitude = 0;
  double value = boosted::gauss_kronrod<double, 31>::integrate(mapped, -1.0, 1.0, 3, 1e-13, &error, &magnitude);
  if (!(error <= 1e-12 * std::max(magnitude, sum.magnitude))) {
    // Most likely a singularity at an end. `gap` is the exact distance to the nearer end.
    const auto nearEnds = [&](double z, double gap) {
      const double x = (z < 0 ? lo : hi) - half * gap;
      const double y = half * f(x);
      return std::isinf(y) && (x == lo || x == hi) ? 0 : y;
    };
    try {
      thread_local boosted::tanh_sinh<double> rule(10);
      value = rule.integrate(nearEnds, 1e-12, &error, &magnitude);
    } catch (const std::exception&) {
      value = notANumber;
    }
  }
  sum = {sum.value + value, sum.error + error, sum.magnitude + magnitude};
  return magnitude;
}

}  // namespace

Expr makeQuadrature(Expr integrand, Expr variable, Expr lower, Expr upper) {
  Graph& graph = integrand.graph();
  const auto varying = dependents({integrand}, variable);
  Exprs operands{lower, upper};
  Substitution arguments{{variable, graph.argument(0)}};
  for (const Expr fixed : collectOutermost({integrand}, [&](Expr e) { return !varying.contains(e); })) {
    if (fixed->op == Op::constant) continue;
    arguments[fixed] = graph.argument(operands.size() - 1);
    operands.push_back(fixed);
  }
  return graph.quadrature(substitute(integrand, arguments), operands);
}

Expr integrandAt(Expr quadrature, Expr position) {
  Graph& graph = quadrature.graph();
  Substitution arguments{{graph.argument(0), position}};
  for (std::size_t i = 2; i < quadrature->operands.size(); ++i) arguments[graph.argument(i - 1)] = quadrature[i];
  return substitute(graph.body(quadrature), arguments);
}

KnownIntegral::KnownIntegral(Expr node)
    : body_({node.graph().body(node)}, node.graph().argument(0)),
      scanner_({node.graph().body(node)}, node.graph().argument(0)),
      arguments_{std::vector<double>(node->operands.size() - 1), {}},
      lastOperands_(node->operands.size(), notANumber),
      lastResult_(notANumber) {}

double KnownIntegral::operator()(const double* operands) {
  const std::uint64_t listsMade = List::made();
  const bool sameLists = std::exchange(lastListsMade_, listsMade) == listsMade;
  if (sameLists && std::equal(lastOperands_.begin(), lastOperands_.end(), operands)) return lastResult_;
  std::copy_n(operands, lastOperands_.size(), lastOperands_.begin());
  std::copy_n(operands + 1, arguments_.scalars.size(), arguments_.scalars.begin());
  // Kernels call this, and an exception cannot pass through them.
  try {
    lastResult_ = integrate(operands[0], operands[1]);
  } catch (const std::exception&) {
    lastResult_ = notANumber;
  }
  return lastResult_;
}

double KnownIntegral::integrate(double lower, double upper) {
  if (std::isnan(lower) || std::isnan(upper)) return notANumber;
  if (upper <= lower) return 0;
  if (std::isinf(lower) && std::isinf(upper)) return integrate(lower, 0) + integrate(0, upper);
  Sum sum;
  const auto addRange = [&](double from, double to) {
    const auto cuts = scanner_.pieces(arguments_, {std::min(from, to), std::max(from, to)});
    double magnitude = 0;
    for (std::size_t i = 0; i + 1 < cuts.size(); ++i) {
      magnitude += addPiece([&](double x) { return body_.runAt(arguments_, x); }, cuts[i], cuts[i + 1], sum);
    }
    return magnitude;
  };
  if (std::isfinite(upper - lower)) {
    addRange(lower, upper);
  } else {
    const double end = std::isinf(upper) ? lower : upper;
    const double direction = std::isinf(upper) ? 1 : -1;
    constexpr int doublings = 120;
    double reach = 0;
    for (int k = 0, quiet = 0; quiet < 4 && !std::isnan(sum.value); ++k) {
      if (k == doublings) return sum.magnitude == 0 ? 0 : notANumber;
      const double added = addRange(end + direction * reach, end + direction * (2 * reach + 1));
      quiet = added < 1e-16 * sum.magnitude ? quiet + 1 : 0;
      reach = 2 * reach + 1;
    }
  }
  return sum.error <= 1e-9 * sum.magnitude ? sum.value : notANumber;
}

}  // namespace popc::ir
