#include "runtime/methods/characteristics/cohorts/cohort_kernels.h"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_set>

#include "compiler/ir/traverse.h"
#include "compiler/passes/differentiate.h"
#include "runtime/problem/axis_features.h"

namespace popc::rk {
namespace {

using ir::Expr;
using ir::Op;

/// Whether the growth's derivative along the axis tells the whole story: no jumps, and no densities.
bool hasPlainSlope(Expr growth) { return !growth.dependsOn(ir::on::densities) && !mayJumpAlongAxis(growth); }

/// Where all move together, these are computed on the characteristics, and not read from earlier levels.
std::vector<ir::Assignment> sumsAlong(const Model& model, std::size_t axis) {
  std::vector<ir::Assignment> sums;
  for (const Term& term : model.terms) {
    if (term.isSum() && term.target == axis) sums.push_back({term.leaf, term.sum});
  }
  return sums;
}

}  // namespace

CohortKernels::CohortKernels(const Model& model, const std::vector<Flow>& modelFlows)
    : maxLoss(model.graph->newScalar("most_loss", ir::on::totals)),
      fastestTransfer(model.graph->newScalar("fastest_transfer", ir::on::totals)) {
  ir::Graph& graph = *model.graph;
  for (const Flow& flow : modelFlows) {
    const Expr position = model.axes[flow.axis].position;
    const Expr stretch = graph.newArray("stretch", ir::on::densities);
    ForFlow& own =
        flows.emplace_back(ForFlow{.values = {position, stretch}, .knowsStretch = hasPlainSlope(flow.growth)});
    ir::Substitution densities;
    ir::Substitution numbers;
    for (const std::size_t p : flow.populations) {
      const Population& population = model.populations[p];
      numbers[population.density] =
          own.values.emplace_back(graph.newArray(population.name + ".number", ir::on::densities));
      densities[population.density] = own.values.back() / call(Op::maximum, stretch, 1e-100);
    }
    ir::Kernel kernel{fmt::format("slopes_{}", flows.size())};
    const auto store = [&](const std::string& name, Expr value) {
      return kernel.stores.emplace_back(ir::Assignment{graph.newArray(name, ir::on::densities), value}).target;
    };
    own.slopes = {
        store("position.slope", flow.growth),
        store("stretch.slope",
              own.knowsStretch ? scaled(passes::differentiate(flow.growth, position), stretch) : graph.constant(0))};
    Expr fastest = graph.constant(0);
    for (const std::size_t p : flow.populations) {
      const Population& population = model.populations[p];
      Expr gain = scaled(population.source.value, stretch);
      for (const std::size_t transfer : population.arriving) {
        const auto& [from, to, rate] = model.transfers[transfer];
        const Expr giver = model.populations[from].density;
        gain = gain + rate.value * (numbers.contains(giver) ? numbers[giver] : giver * stretch);
      }
      const Expr loss = call(Op::minimum, population.mortality.value, maxLoss) + model.transfersOut(p);
      own.slopes.push_back(store(population.name + ".slope", gain - loss * numbers[population.density]));
      own.mortalities.push_back(store(population.name + ".mortality", population.mortality.value));
      fastest = call(Op::maximum, fastest, model.transfersOut(p));
    }
    kernel.maxima.push_back({fastestTransfer, fastest});
    if (std::ranges::count(modelFlows, flow.axis, &Flow::axis) == 1)
      kernel.setValues(inlineDefinitions(kernel.values(), sumsAlong(model, flow.axis)));
    kernel.setValues(substitute(kernel.values(), densities));
    const std::unordered_set<Expr> carried(own.values.begin(), own.values.end());
    own.fields = ir::collect(kernel.values(), [&](Expr e) { return e->op == Op::element && !carried.contains(e); });
    own.kernel = program.add(std::move(kernel));
  }
  program.specialise(passes::Cells::moving);
}

}  // namespace popc::rk
