#include "compiler/ir/op.h"

#include <array>
#include <boost/math/special_functions/digamma.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <limits>

#include "compiler/ir/list.h"

namespace popc::ir {
namespace {

namespace policies = boost::math::policies;
using Quiet =
    policies::policy<policies::pole_error<policies::ignore_error>, policies::domain_error<policies::ignore_error>,
                     policies::overflow_error<policies::ignore_error>,
                     policies::evaluation_error<policies::ignore_error>,
                     policies::rounding_error<policies::ignore_error>, policies::promote_double<false>>;

double digamma(double x) { return std::isfinite(x) ? boost::math::digamma(x, Quiet()) : x; }

double gammaQ(double shape, double x) {
  constexpr double largestShape = 1e9;
  if (!(shape > 0 && shape < largestShape) || std::isnan(x)) return std::numeric_limits<double>::quiet_NaN();
  if (x <= 0 || std::isinf(x)) return x <= 0 ? 1 : 0;
  return boost::math::gamma_q(shape, x, Quiet());
}

}  // namespace

std::string_view name(Op op) {
  constexpr std::array names = {
      "constant", "scalar", "element", "stratum",    "argument",  "field",     "state",    "memory", "integral",
      "sum",      "vector", "dot",     "negate",     "add",       "subtract",  "multiply", "divide", "pow",
      "min",      "max",    "less",    "less_equal", "equal",     "not_equal", "select",   "search", "entry",
      "abs",      "floor",  "sqrt",    "exp",        "expm1",     "log",       "log1p",    "log10",  "sin",
      "cos",      "tan",    "atan",    "sinh",       "cosh",      "tanh",      "logistic", "erf",    "erfc",
      "gamma",    "lgamma", "gamma_q", "digamma",    "quadrature"};
  static_assert(names.size() == static_cast<std::size_t>(Op::quadrature) + 1);
  return names.at(static_cast<std::size_t>(op));
}

double apply(Op op, double a, double b, double c) {
  switch (op) {
    case Op::negate:
      return -a;
    case Op::add:
      return a + b;
    case Op::subtract:
      return a - b;
    case Op::multiply:
      return a * b;
    case Op::divide:
      return a / b;
    case Op::power:
      return std::pow(a, b);
    case Op::minimum:
      return a < b || std::isnan(a) ? a : b;
    case Op::maximum:
      return a > b || std::isnan(a) ? a : b;
    case Op::less:
      return a < b ? 1 : 0;
    case Op::lessEqual:
      return a <= b ? 1 : 0;
    case Op::equal:
      return a == b ? 1 : 0;
    case Op::notEqual:
      return a != b ? 1 : 0;
    case Op::select:
      return a != 0 ? b : c;
    case Op::search:
      return List::search(a, b);
    case Op::entry:
      return List::entry(a, b);
    case Op::abs:
      return std::abs(a);
    case Op::floor:
      return std::floor(a);
    case Op::sqrt:
      return std::sqrt(a);
    case Op::exp:
      return std::exp(a);
    case Op::expm1:
      return std::expm1(a);
    case Op::log:
      return std::log(a);
    case Op::log1p:
      return std::log1p(a);
    case Op::log10:
      return std::log10(a);
    case Op::sin:
      return std::sin(a);
    case Op::cos:
      return std::cos(a);
    case Op::tan:
      return std::tan(a);
    case Op::atan:
      return std::atan(a);
    case Op::sinh:
      return std::sinh(a);
    case Op::cosh:
      return std::cosh(a);
    case Op::tanh:
      return std::tanh(a);
    case Op::logistic:
      return 1 / (1 + std::exp(-a));
    case Op::erf:
      return std::erf(a);
    case Op::erfc:
      return std::erfc(a);
    case Op::gamma:
      return std::tgamma(a);
    case Op::lgamma:
      return std::lgamma(a);
    case Op::gammaQ:
      return gammaQ(a, b);
    case Op::digamma:
      return digamma(a);
    default:
      return std::numeric_limits<double>::quiet_NaN();
  }
}

}  // namespace popc::ir
