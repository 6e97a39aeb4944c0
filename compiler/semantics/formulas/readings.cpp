#include "compiler/semantics/formulas/readings.h"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "compiler/ir/known_integral.h"
#include "compiler/passes/separate_kernel.h"

namespace popc::semantics {
namespace {

using ir::Expr;
using ir::Exprs;
using ir::Op;

constexpr double infinity = std::numeric_limits<double>::infinity();

passes::Range covered(const Axis& axis, Expr lower, Expr upper) {
  const auto clipped = [&](Expr x) { return call(Op::minimum, call(Op::maximum, x, axis.lo.value), axis.hi.value); };
  return {axis.position, clipped(lower), clipped(upper)};
}

/// A product with `summand` in place of one factor that is `sum`; empty if it has no such factor.
Expr withSummand(Expr product, Expr sum, Expr summand, int depth = 0) {
  constexpr int deepest = 12;
  if (product == sum) return summand;
  const bool isProduct = product->op == Op::multiply || product->op == Op::divide || product->op == Op::negate;
  for (std::size_t i = 0; isProduct && depth < deepest && i < (product->op == Op::multiply ? 2 : 1); ++i) {
    Exprs operands = product->operands;
    operands[i] = withSummand(product[i], sum, summand, depth + 1);
    if (operands[i]) return product.graph().remake(product, operands);
  }
  return {};
}

Expr unrolled(Expr sum, const Span& span) {
  constexpr double longest = 5000;
  if (sum[1]->value > longest) {
    throw Failure({Code::tooComplex, span, fmt::format("a sum inside this integral has more than {} terms", longest),
                   "write the sum around the integral"});
  }
  Expr total = sum.graph().constant(0);
  for (int i = 0; i < sum[1]->value; ++i) total = total + substitute(sum[0], {{sum[1], sum.graph().constant(i)}});
  return total;
}

/// The sums over indices of which a part would be captured: any that vary, if the integral reads no population.
Exprs sumsInTheWay(Expr integrand, Expr variable) {
  const auto varying = ir::dependents({integrand}, variable);
  const bool isKnown = std::ranges::none_of(varying, [](Expr e) { return isReading(e->op); });
  return ir::collectOutermost({integrand}, [&](Expr e) {
    if (e->op != Op::sum || !varying.contains(e)) return false;
    const auto isCaptured = [&](Expr part) {
      return !varying.contains(part) && part.dependsOn(ir::on::cell) && part.variesAlong(e[1]);
    };
    return isKnown || !ir::collect({e[0]}, isCaptured).empty();
  });
}

}  // namespace

Expr Readings::captureLeaf(std::size_t index) {
  while (captureLeaves_.size() <= index) {
    captureLeaves_.push_back(model_.graph->newScalar(fmt::format("outer.{}", captureLeaves_.size()), ir::on::outer));
  }
  return captureLeaves_[index];
}

Expr Readings::total(Expr integrand, std::size_t axis, const Span& span) {
  ir::Graph& graph = *model_.graph;
  return integral(integrand, model_.axes[axis].position, axis, graph.constant(-infinity), graph.constant(infinity),
                  span);
}

Expr Readings::integral(Expr integrand, Expr variable, std::optional<std::size_t> axis, Expr lower, Expr upper,
                        const Span& span) {
  ir::Graph& graph = *model_.graph;
  if (const Exprs sums = hasStrata(integrand) ? sumsInTheWay(integrand, variable) : Exprs(); !sums.empty()) {
    // The same sum may stand in the product twice, so the one that goes outside gets a variable of its own.
    const Expr own = graph.newIndex(graph.nameOf(sums[0][1]), static_cast<std::size_t>(sums[0][1]->value));
    if (const Expr inside = withSummand(integrand, sums[0], substitute(sums[0][0], {{sums[0][1], own}}))) {
      return graph.sum(integral(inside, variable, axis, lower, upper, span), own);
    }
    return integral(substitute(integrand, {{sums[0], unrolled(sums[0], span)}}), variable, axis, lower, upper, span);
  }
  const auto varying = ir::dependents({integrand}, variable);
  if (std::ranges::none_of(varying, [](Expr e) { return isReading(e->op); })) {
    if (axis) {
      lower = call(Op::maximum, lower, model_.axes[*axis].lo.value);
      upper = call(Op::minimum, upper, model_.axes[*axis].hi.value);
    }
    const Expr quadrature = ir::makeQuadrature(integrand, variable, lower, upper);
    checkNesting(graph.body(quadrature), span);
    return quadrature;
  }
  if (!axis) {
    throw Failure({Code::unsupported, span, "this integral reads a population only at shifted positions",
                   "change the variable so that the population is read at the variable itself, as in u(b)"});
  }
  const passes::Range range = covered(model_.axes[*axis], lower, upper);
  if (lower == model_.axes[*axis].lo.value) lower = graph.constant(-infinity);
  if (upper == model_.axes[*axis].hi.value) upper = graph.constant(infinity);

  ir::Substitution inward{{variable, model_.axes[*axis].position}};
  ir::Substitution captured;
  for (const Expr fixed : ir::collectOutermost({integrand}, [&](Expr e) { return !varying.contains(e); })) {
    if (!fixed.dependsOn(ir::on::cell)) continue;
    inward[fixed] = captureLeaf(captured.size());
    captured[inward[fixed]] = fixed;
  }
  Expr sum = graph.constant(0);
  for (const auto& [outside, inside, guarded] : passes::separateKernel(substitute(integrand, inward), range)) {
    const Expr part = close(inside, *axis, {lower, upper}, captured, span);
    const Expr product = substitute(outside, captured) * part;
    sum = sum + (guarded && !outside.is(1) ? select(call(Op::equal, part, 0.0), part, product) : product);
  }
  return sum;
}

/// Each level multiplies the work of a quadrature by some dozens.
void Readings::checkNesting(Expr body, const Span& span) {
  constexpr int deepest = 4;
  int levels = 1;
  for (const Expr inner : ir::collect({body}, [](Expr e) { return e->op == Op::quadrature; })) {
    levels = std::max(levels, 1 + quadratureLevels_[model_.graph->body(inner)]);
  }
  quadratureLevels_[body] = levels;
  if (levels <= deepest) return;
  throw Failure({Code::tooComplex, span,
                 fmt::format("integrals of known functions are nested more than {} deep", deepest),
                 "write the inner ones in closed form, or read them from a table"});
}

Expr Readings::close(Expr integrand, std::size_t axis, Exprs limits, const ir::Substitution& captured,
                     const Span& span) {
  Exprs captures = ir::collect({integrand}, [&](Expr e) { return captured.contains(e); });
  for (const Expr capture : captures) limits.push_back(captured.at(capture));
  // A subscript on the integral then reaches its index variables.
  for (Exprs* list : {&captures, &limits}) std::ranges::copy(integrand.indices(), std::back_inserter(*list));
  const auto [entry, isNew] = integrandIndex_.try_emplace({integrand->id, axis}, integrands_.size());
  if (isNew) integrands_.push_back({integrand, axis, captures, span});
  return model_.graph->reading(Op::integral, entry->second, std::move(limits));
}

}  // namespace popc::semantics
