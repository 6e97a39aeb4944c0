#include "compiler/model/model.h"

#include <algorithm>
#include <limits>

namespace popc {

bool Term::isPlainTotal() const {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  return isIntegral() && !target && lower.is(-infinity) && upper.is(infinity);
}

ir::Exprs Term::operands() const {
  if (!isIntegral()) return {isSum() ? sum : position};
  ir::Exprs all{lower, upper};
  for (const auto& capture : captures) all.push_back(capture.value);
  return all;
}

ir::Exprs Term::inputs() const {
  ir::Exprs all = operands();
  if (isIntegral()) all.insert(all.begin(), integrand);
  return all;
}

std::optional<std::size_t> Model::axisAt(ir::Expr variable) const {
  const auto axis = std::ranges::find(axes, variable, &Axis::position);
  return axis == axes.end() ? std::nullopt : std::optional<std::size_t>(axis - axes.begin());
}

bool Model::hasExact() const {
  return std::ranges::any_of(populations, [](const Population& p) { return static_cast<bool>(p.exact); });
}

std::vector<const Formula*> Model::rates() const {
  std::vector<const Formula*> all;
  for (const Population& p : populations) all.insert(all.end(), {&p.growth, &p.mortality, &p.source, &p.births});
  for (const Transfer& transfer : transfers) all.push_back(&transfer.rate);
  for (const State& state : states) all.push_back(&state.rate);
  return all;
}

ir::Exprs Model::dynamics() const {
  ir::Exprs all;
  for (const Formula* rate : rates()) all.push_back(rate->value);
  for (const Population& population : populations) all.push_back(population.survival.value);
  for (const Series& one : series) all.push_back(one.value.value);
  for (const Term& term : terms) std::ranges::copy(term.inputs(), std::back_inserter(all));
  return all;
}

ir::Expr Model::transfersOut(std::size_t population) const {
  ir::Expr sum = graph->constant(0);
  for (const std::size_t t : populations[population].leaving) sum = sum + transfers[t].rate.value;
  return sum;
}

ir::Expr Model::transfersIn(std::size_t population) const {
  ir::Expr sum = graph->constant(0);
  for (const std::size_t t : populations[population].arriving) {
    sum = sum + transfers[t].rate.value * populations[transfers[t].from].density;
  }
  return sum;
}

}  // namespace popc
