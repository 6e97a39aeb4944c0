// The balance of each population in each element, against the polynomials of its nodes.
#include <algorithm>
#include <limits>

#include "analysis/steady/equations/assembly.h"
#include "runtime/problem/axis_features.h"

namespace popc::steady {
namespace {

enum Rate : std::uint8_t { growth, mortality, source, ratesPerPopulation };

}  // namespace

void Assembly::addTransport(std::size_t axis) {
  const AxisMesh& mesh = snapshot_.mesh[axis];
  const std::vector<std::size_t>& populations = equations_.axes[axis].populations;
  const std::size_t count = mesh.elements.size();
  std::vector<Fluxes> leftwards;
  std::vector<Fluxes> rightwards;
  std::vector<Vector> speeds(populations.size(), Vector(basis_.size));
  for (std::size_t e = 0; e < count; ++e) {
    addInterior(axis, e, speeds);
    leftwards.push_back(e > 0 && !model_.axes[axis].isAge ? outflows(axis, e, false, speeds)
                                                          : Fluxes(populations.size()));
    rightwards.push_back(outflows(axis, e, true, speeds));
  }
  for (std::size_t s = 0; s < populations.size(); ++s) {
    const std::size_t p = populations[s];
    addFlux(p, 0, basis_.left, 1, unknown(layout_.scalar(p)));
    for (std::size_t e = 0; e < count; ++e) {
      const Dual flux = e + 1 < count ? duals_.combine(1, rightwards[e][s], 1, leftwards[e + 1][s]) : rightwards[e][s];
      addFlux(p, e, basis_.right, -1, flux);
      if (e + 1 == count) break;
      SurvivalJumps& jumps = equations_.jumps[p];
      const bool mayJump = jumps.any() && mesh.elements[e].to == 1;
      addFlux(p, e + 1, basis_.left, mayJump ? jumps.shareCrossing(leaves_.frame(), mesh.right(e)) : 1, flux);
    }
  }
}

void Assembly::addGains(std::size_t axis, std::size_t e, std::size_t node, std::vector<Dual>& gains, Vector& losses) {
  const Equations::Along& along = equations_.axes[axis];
  const Members& closed = variation_.closedOn;
  const auto rate = [&](std::size_t root, const Formula& formula) {
    const Dual value = along.rates.dual(root, leaves_, duals_);
    check(value, formula, &model_.axes[axis]);
    return value;
  };
  for (std::size_t s = 0; s < gains.size(); ++s) {
    const std::size_t p = along.populations[s];
    const Population& population = model_.populations[p];
    const std::size_t first = s * ratesPerPopulation;
    Dual loss = along.rates[first + mortality] > infiniteMortality ? Dual{infiniteMortality, {}}
                                                                   : rate(first + mortality, population.mortality);
    if (!variation_.culling.empty()) loss.value += variation_.culling[p];
    losses[s] = loss.value;
    const bool fromOutside =
        !closed.empty() && population.source.value.dependsOn(ir::on::densities) &&
        std::ranges::any_of(along.populations, [&](std::size_t other) {
          return !closed[other] && ir::contains(population.source.value, model_.populations[other].density);
        });
    const Dual added = fromOutside ? Dual{} : rate(first + source, population.source);
    gains[s] = duals_.difference(added, duals_.product(loss, field(axis, e, node, 1 + s)));
  }
  for (std::size_t i = 0; i < along.transfers.size(); ++i) {
    const Transfer& transfer = model_.transfers[along.transfers[i]];
    const std::size_t from = equations_.slots[transfer.from];
    const Dual perHead = rate(gains.size() * ratesPerPopulation + i, transfer.rate);
    const Dual flow = duals_.product(perHead, field(axis, e, node, 1 + from));
    losses[from] += perHead.value;
    gains[from] = duals_.difference(gains[from], flow);
    if (transfer.to == Transfer::away) continue;
    const std::size_t to = equations_.slots[transfer.to];
    if (closed.empty() || closed[transfer.from]) gains[to] = duals_.combine(1, gains[to], 1, flow);
  }
}

void Assembly::addInterior(std::size_t axis, std::size_t e, std::vector<Vector>& speeds) {
  Equations::Along& along = equations_.axes[axis];
  const AxisMesh& mesh = snapshot_.mesh[axis];
  const std::size_t count = along.populations.size();
  const Dual& width = grids_[axis].widths[e];
  std::vector<Dual> fluxes(count * basis_.size);
  std::vector<Dual> balances(count * basis_.size);
  std::vector<Dual> gains(count);
  Vector losses(count);
  for (const std::size_t p : along.populations) pencil_.passages[p].hazards.push_back(0);

  for (std::size_t j = 0; j < basis_.size; ++j) {
    bindNode(axis, e, j);
    along.rates.run(leaves_);
    addGains(axis, e, j, gains, losses);
    const Dual drift = change(field(axis, e, j, 0));
    for (std::size_t s = 0; s < count; ++s) {
      const std::size_t p = along.populations[s];
      const Dual& density = field(axis, e, j, 1 + s);
      const Dual speed = along.rates.dual(s * ratesPerPopulation + growth, leaves_, duals_);
      check(speed, model_.populations[p].growth, &model_.axes[axis]);
      const bool trapped = mesh.isTrap(e) && speed.value < 0;
      speeds[s][j] = trapped ? 0 : speed.value;
      if (!trapped) fluxes[s * basis_.size + j] = duals_.product(duals_.difference(speed, drift), density);
      const Dual accumulation = change(duals_.product(width, density));
      balances[s * basis_.size + j] = duals_.difference(duals_.product(width, gains[s]), accumulation);

      Pencil::Passage& passage = pencil_.passages[p];
      passage.lastLoss = losses[s];
      // The nodes near the far end would only tell of a pole there.
      if (2 * j < basis_.size) {
        const double hazard =
            speeds[s][j] > 0 ? width.value * losses[s] / speeds[s][j] : std::numeric_limits<double>::infinity();
        passage.hazards.back() = std::max(passage.hazards.back(), hazard);
      }
      const double leaving =
          (losses[s] < infiniteMortality ? std::abs(losses[s]) : 0) + std::abs(speed.value) / (mesh.hi() - mesh.lo());
      pencil_.turnover[p] += basis_.weights[j] * width.value * std::abs(density.value) * leaving;
    }
  }
  for (std::size_t s = 0; s < count; ++s) {
    for (std::size_t i = 0; i < basis_.size; ++i) {
      const Dual& balance = balances[s * basis_.size + i];
      double value = basis_.weights[i] * balance.value;
      duals_.add(basis_.weights[i], balance);
      for (std::size_t j = 0; j < basis_.size; ++j) {
        const double factor = basis_.weights[j] * basis_.derivatives[j][i];
        duals_.add(factor, fluxes[s * basis_.size + j]);
        value += factor * fluxes[s * basis_.size + j].value;
      }
      rows_[layout_.density(along.populations[s], e) + i] = duals_.take(value);
    }
  }
}

Assembly::Fluxes Assembly::outflows(std::size_t axis, std::size_t e, bool atRight, const std::vector<Vector>& speeds) {
  Equations::Along& along = equations_.axes[axis];
  const Dual& border = grids_[axis].borders[atRight ? e + 1 : e];
  const double outwards = atRight ? 1 : -1;
  // Growth may jump at the border, so it is read just inside.
  const double width = grids_[axis].widths[e].value;
  const double inset = std::min(3 * samePlace * std::abs(border.value) + 1e-15 * width, width / 4);
  for (std::size_t f = 1; f < along.fields.size(); ++f) {
    leaves_.set(along.fields[f], interpolate(axis, e, f, {atRight ? 1.0 : 0.0, {}}));
  }
  const auto readAt = [&](double depth) {
    leaves_.set(along.fields[0], {border.value - outwards * depth, border.slopes});
    along.speeds.run(leaves_);
  };
  Vector deeper(along.populations.size());
  if (!model_.axes[axis].isAge) readAt(2 * inset);
  for (std::size_t s = 0; s < deeper.size() && !model_.axes[axis].isAge; ++s) deeper[s] = along.speeds[s];
  readAt(inset);
  Fluxes fluxes(along.populations.size());
  for (std::size_t s = 0; s < fluxes.size(); ++s) {
    // Nobody crosses a size at which growth stalls, however high the density there.
    const double nearby = std::abs(atRight ? speeds[s].back() : speeds[s].front());
    const bool fades = outwards * deeper[s] > 1.3 * outwards * along.speeds[s];
    const bool crosses = nearby > 0 && outwards * along.speeds[s] > 1e-9 * nearby && !fades;
    if (atRight) pencil_.passages[along.populations[s]].exitSpeed = crosses ? along.speeds[s] : 0;
    if (!crosses) continue;
    const Dual speed = along.speeds.dual(s, leaves_, duals_);
    fluxes[s] = duals_.product(duals_.difference(speed, change(border)), leaves_[along.fields[1 + s]]);
  }
  return fluxes;
}

void Assembly::addFlux(std::size_t population, std::size_t e, const GaussBasis::Values& row, double factor,
                       const Dual& flux) {
  for (std::size_t i = 0; i < basis_.size; ++i) {
    Dual& balance = rows_[layout_.density(population, e) + i];
    balance = duals_.combine(1, balance, factor * row[i], flux);
  }
}

}  // namespace popc::steady
