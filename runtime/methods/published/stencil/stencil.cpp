#include "runtime/methods/published/stencil/stencil.h"

#include <cmath>
#include <utility>

#include "compiler/ir/traverse.h"
#include "compiler/passes/differentiate.h"
#include "runtime/problem/axis_features.h"
#include "runtime/problem/model_lists.h"

namespace popc::stencil {
namespace {

using ir::Expr;
using ir::Exprs;
using ir::Op;

Expr halfway(Expr a, Expr b) { return a == b ? a : 0.5 * (a + b); }

Values halfway(Values a, const Values& b) {
  for (std::size_t i = 0; i < a.size(); ++i) a.each[i] = halfway(a[i], b[i]);
  return a;
}

void raise(Expr& largest, Expr value) {
  largest = largest && largest != value ? call(Op::maximum, largest, value) : value;
}

void raise(Exprs& largest, const Values& values) {
  largest.resize(values.size());
  for (std::size_t p = 0; p < values.size(); ++p) raise(largest[p], values[p]);
}

ir::Substitution leavesAt(const Model& model, const Point& point) {
  ir::Substitution leaves{{model.axes[0].position, point.x}, {model.time, point.t}};
  for (std::size_t i = 0; i < point.totals.size(); ++i) leaves[model.terms[i].leaf] = point.totals[i];
  for (std::size_t p = 0; p < point.u.size(); ++p) leaves[model.populations[p].density] = point.u[p];
  return leaves;
}

}  // namespace

Symbols::Symbols(const Model& model, Fixed what)
    : fixed(what),
      step(model.graph->newScalar("k", ir::on::parameters)),
      lowest(model.graph->newScalar("lowest", ir::on::parameters)),
      highest(model.axes[0].hi.value) {
  // Only what depends on the axis alone goes into tables.
  const ir::Dependence weights = fixed == Fixed::nodesAndWeights ? ir::on::axis : ir::on::densities;
  quadrature = {model.graph->newArray("weight", weights), model.graph->newArray("left", weights),
                model.graph->newScalar("h", ir::on::parameters)};
}

Point mean(const Point& a, const Point& b) {
  return {halfway(a.x, b.x), halfway(a.t, b.t), halfway(a.totals, b.totals), halfway(a.u, b.u)};
}

Stencil::Stencil(const Model& of, Symbols& symbols, double lossLimit)
    : model(of),
      h(symbols.quadrature.spacing),
      k(symbols.step),
      symbols_(symbols),
      maxMortality_(std::isinf(lossLimit) ? model.graph->constant(infiniteMortality) : lossLimit / k) {}

Point Stencil::at(int node, int level) {
  nodes::Neighbours& near = symbols_.neighbours;
  Point point{near.of(model.axes[0].position, node, symbols_.fixed == Fixed::nothing ? -level : 0),
              near.of(model.time, 0, -level)};
  for (const Term& term : model.terms) point.totals.each.push_back(near.of(term.leaf, 0, -level));
  for (const Population& own : model.populations) point.u.each.push_back(near.of(own.density, node, -level));
  return point;
}

Values Stencil::extrapolatedTotals() { return 1.5 * at(0, -1).totals - 0.5 * at(0, -2).totals; }

Values Stencil::midpointTotals(const Point& point) {
  if (midpointTotals_.size() > 0) return midpointTotals_;
  for (const Term& term : model.terms) {
    midpointTotals_.each.push_back(model.graph->newScalar(model.graph->nameOf(term.leaf) + ".half", ir::on::totals));
  }
  Exprs rates;
  for (const auto field : {&Population::growth, &Population::mortality, &Population::source}) {
    std::ranges::copy(formulasOf(model.populations, field), std::back_inserter(rates));
  }
  for (const Transfer& transfer : model.transfers) rates.push_back(transfer.rate.value);
  const nodes::Quadrature midpoint{h, model.axes[0].position - 0.5 * h};
  const ir::Substitution leaves = leavesAt(model, point.withTotals(midpointTotals_));
  const TermPlan plan(model);
  const std::vector<std::size_t> needed = plan.neededFor(rates);
  std::vector<ir::Assignment> sums(plan.size());
  for (const std::size_t term : needed) {
    sums[term] = {midpointTotals_[term], substitute(midpoint.summand(model, plan[term]), leaves)};
  }
  halfLevel_ = nodes::kernelsOf(plan.stagesOf(needed), sums, "half_level");
  return midpointTotals_;
}

Values Stencil::evaluate(const Exprs& formulas, const Point& point) const {
  Point inside = point;
  inside.x = call(Op::maximum, call(Op::minimum, point.x, symbols_.highest), symbols_.lowest);
  return {substitute(formulas, leavesAt(model, inside))};
}

Values Stencil::deaths(const Exprs& rates, const Point& point) {
  const Values mortality = evaluate(rates, point);
  raise(extremes_.mortality, mortality);
  return each(Op::minimum, mortality, maxMortality_);
}

Values Stencil::transfersOut(const Point& point) {
  Exprs rates(model.populations.size());
  for (std::size_t p = 0; p < rates.size(); ++p) rates[p] = model.transfersOut(p);
  Values out = evaluate(rates, point);
  raise(extremes_.transfer, out);
  return out;
}

Values Stencil::loss(const Point& point) {
  return deaths(formulasOf(model.populations, &Population::mortality), point) + transfersOut(point);
}

Values Stencil::gain(const Point& point, const Values& donors) {
  Values all = evaluate(formulasOf(model.populations, &Population::source), point);
  for (const auto& [from, to, rate] : model.transfers) {
    if (to != Transfer::away) all.each[to] = all[to] + evaluate({rate.value}, point)[0] * donors[from];
  }
  raise(extremes_.gain, all);
  return all;
}

Values Stencil::growth(const Point& point) {
  Values speeds = evaluate(formulasOf(model.populations, &Population::growth), point);
  for (const Expr speed : speeds.each) raise(extremes_.speed, call(Op::abs, speed));
  return speeds;
}

Values Stencil::decline(const Point& point) {
  Exprs slopes = formulasOf(model.populations, &Population::growth);
  for (Expr& slope : slopes) slope = passes::differentiate(slope, model.axes[0].position);
  const Values spreading = evaluate(slopes, point);
  for (const Expr slope : spreading.each) {
    if (!slope.is(0)) raise(extremes_.contraction, -slope);
  }
  return loss(point) + spreading;
}

Stencil::Extremes Stencil::takeExtremes() { return std::exchange(extremes_, {}); }

}  // namespace popc::stencil
