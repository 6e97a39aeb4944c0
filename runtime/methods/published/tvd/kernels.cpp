#include "runtime/methods/published/tvd/kernels.h"

#include <limits>

#include "compiler/ir/traverse.h"
#include "runtime/problem/axis_features.h"
#include "runtime/problem/event_plan.h"

namespace popc::tvd {
namespace {

using ir::Expr;
using ir::Op;

Expr least(Expr a, Expr b) { return call(Op::minimum, a, b); }
Expr most(Expr a, Expr b) { return call(Op::maximum, a, b); }
Expr positivePart(Expr a) { return call(Op::maximum, a, 0.0); }
Expr negativePart(Expr a) { return call(Op::minimum, a, 0.0); }

/// Van Leer's monotonised central limiter: the density at a border lies between the means on either side, and has the
/// sign of its own cell's.
Expr limitedRise(Expr below, Expr here, Expr above, Expr centralShare, bool isMemory) {
  const Expr central = centralShare * (above - below);
  // A delay's memory has no sign to keep.
  if (isMemory) {
    return positivePart(least(least(here - below, above - here), central)) +
           negativePart(most(most(here - below, above - here), central));
  }
  const Expr size = call(Op::abs, here);
  return positivePart(least(least(here - below, above - here), least(central, size))) +
         negativePart(most(most(here - below, above - here), most(central, -size)));
}

}  // namespace

Symbols::Symbols(const Model& model) {
  ir::Graph& graph = *model.graph;
  for (std::size_t a = 0; a < model.axes.size(); ++a) {
    axes.push_back({{graph.newArray("width", ir::on::axis), graph.newArray("border", ir::on::axis)},
                    graph.newArray("central_share", ir::on::axis)});
  }
  for (std::size_t p = 0; p < model.populations.size(); ++p) {
    const auto array = [&](const char* role) {
      return graph.newArray(model.populations[p].name + role, ir::on::densities);
    };
    populations.push_back(
        {array(".rise"), array(".flux"), array(".saved"), SurvivalJumps(model, p).any() ? array(".passing") : Expr()});
  }
}

Kernels::Kernels(const Model& model)
    : symbols(model),
      terms(model, symbols, program),
      exact(model, program),
      step(model.graph->newScalar("k", ir::on::time)),
      keep(model.graph->newScalar("keep", ir::on::time)),
      strains(model.populations.size()),
      fastestCrossing(model.graph->newScalar("fastest_crossing", ir::on::totals)),
      fastestTransfer(model.graph->newScalar("fastest_transfer", ir::on::totals)),
      newTotal(model.graph->newScalar("new_total", ir::on::totals)) {
  for (std::size_t a = 0; a < model.axes.size(); ++a) axes.push_back(addAxis(model, a));
  ir::Kernel states{"state_rates"};
  for (const State& state : model.states) {
    stateRates.push_back(model.graph->newScalar(state.name + ".rate", ir::on::totals));
    states.after.push_back({stateRates.back(), state.rate.value});
  }
  stateKernel = program.add(std::move(states));
  program.specialise(passes::Cells::fixed);
}

/// Through a cell's lower border, from the side that individuals come from.
Expr Kernels::fluxOf(const Model& model, std::size_t population, Expr& crossing) {
  const Population& own = model.populations[population];
  const Axis& axis = model.axes[own.axis];
  const nodes::Quadrature& cell = symbols.axes[own.axis].cell;
  const auto below = [&](Expr array) { return symbols.neighbours.of(array, -1); };
  // As in outflow(), growth at the top is the speed on arrival.
  const Expr top = select(call(Op::less, axis.hi.value, std::numeric_limits<double>::infinity()),
                          axis.hi.value - 4e-16 * call(Op::abs, axis.hi.value), axis.hi.value);
  ir::Substitution atBorder{{axis.position, least(cell.left, top)}};
  for (const Expr array : ir::collect({own.growth.value}, [](Expr e) { return e->op == Op::element; })) {
    atBorder.try_emplace(array, array == axis.position ? array : 0.5 * (below(array) + array));
  }
  const Expr speed = substitute(own.growth.value, atBorder);
  crossing = most(crossing, call(Op::abs, speed) / below(cell.weight));
  const Expr rise = symbols.populations[population].rise;
  return scaled(positivePart(speed), below(own.density) + below(rise)) +
         scaled(negativePart(speed), own.density - rise);
}

/// Deaths take at most those who are there, so that no mortality, however large, makes a density negative.
ir::Assignment Kernels::updateOf(const Model& model, std::size_t population, ir::Kernel& kernel) {
  constexpr double deadly = 2;
  const Population& own = model.populations[population];
  const auto& [rise, flux, saved, passing] = symbols.populations[population];
  const Expr width = symbols.axes[own.axis].cell.weight;
  const Expr net = (passing ? passing * flux : flux) - symbols.neighbours.of(flux, 1);
  const Expr gain =
      own.source.value + model.transfersIn(population) - scaled(model.transfersOut(population), own.density);
  const Expr moved = own.density + step * (net / width + gain);
  const Expr risk = step * own.mortality.value;
  const Expr deaths = least(call(Op::minimum, risk, deadly) * own.density, positivePart(moved));
  const Expr value =
      select(call(Op::less, deadly, risk), model.graph->constant(0), keep * saved + (1.0 - keep) * (moved - deaths));
  strains[population] = model.graph->newScalar(own.name + ".strained", ir::on::totals);
  const Expr tooLarge = call(Op::less, courant, risk) * call(Op::less, risk, std::numeric_limits<double>::infinity());
  kernel.sums.push_back({strains[population], tooLarge * width * moved});
  return {own.density, value};
}

Kernels::ForAxis Kernels::addAxis(const Model& model, std::size_t axis) {
  const Axis& along = model.axes[axis];
  ir::Kernel slopes{"slopes_" + along.name};
  ir::Kernel inflow{"inflow_" + along.name};
  ir::Kernel fluxes{"fluxes_" + along.name};
  ir::Kernel update{"update_" + along.name};
  const EventPlan plan(model);
  std::vector<ir::Kernel> events(plan.events.size(), {"event"});
  Expr crossing = model.graph->constant(0);
  Expr transfer = crossing;
  Expr total = crossing;
  for (std::size_t p = 0; p < model.populations.size(); ++p) {
    const Population& own = model.populations[p];
    if (own.axis != axis) continue;
    const Symbols::Population& arrays = symbols.populations[p];
    const Expr below = symbols.neighbours.of(own.density, -1);
    const Expr above = symbols.neighbours.of(own.density, 1);
    const Expr share = symbols.axes[axis].centralShare;
    slopes.stores.push_back({arrays.rise, limitedRise(below, own.density, above, share, along.isMemory)});

    // Where newborn enter, the density at the border is known, and mirrored in it is the first cell's neighbour.
    const Expr speed = substitute(own.growth.value, {{along.position, along.lo.value}});
    const Expr mirror = select(call(Op::less, 0.0, speed), 2.0 * own.births.value / speed - own.density, below);
    inflow.stores.push_back({arrays.rise, limitedRise(mirror, own.density, above, share, along.isMemory)});
    inflow.stores.push_back({arrays.flux, own.births.value});

    fluxes.stores.push_back({arrays.flux, fluxOf(model, p, crossing)});
    const ir::Assignment stepped = updateOf(model, p, update);
    update.stores.push_back(stepped);
    transfer = most(transfer, model.transfersOut(p));
    total = total + stepped.value;
    for (std::size_t e = 0; e < events.size(); ++e) {
      if (const Formula* density = plan.events[e].newDensity(p))
        events[e].stores.push_back({arrays.saved, density->value});
    }
  }
  fluxes.maxima = {{fastestCrossing, crossing}};
  update.maxima = {{fastestTransfer, transfer}};
  update.sums.push_back({newTotal, total});
  ForAxis ids{program.add(std::move(slopes)), program.add(std::move(inflow)), program.add(std::move(fluxes)),
              program.add(std::move(update))};
  for (ir::Kernel& event : events) ids.events.push_back(program.add(std::move(event)));
  return ids;
}

}  // namespace popc::tvd
