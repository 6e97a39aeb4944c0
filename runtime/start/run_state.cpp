#include "runtime/start/run_state.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "support/text.h"

namespace popc {

void RunState::markJumps(double share) {
  std::vector<std::vector<bool>> jumps;
  jumps.reserve(axes.size());
  for (const Axis& axis : axes) jumps.emplace_back(axis.borders.size());
  for (const Population& population : populations) {
    const Axis& axis = axes[population.axis];
    const double mean = amountIn(population, -HUGE_VAL, HUGE_VAL) / (axis.borders.back() - axis.borders.front());
    for (std::size_t b = 1; b + 1 < axis.borders.size(); ++b) {
      double below = 0;
      double above = 0;
      for (std::size_t k = 0; k < axis.modes; ++k) {
        below += population.coefficients[(b - 1) * axis.modes + k];
        above += (k % 2 == 0 ? 1 : -1) * population.coefficients[b * axis.modes + k];
      }
      if (std::abs(above - below) > share * std::max({std::abs(above), std::abs(below), mean})) {
        jumps[population.axis][b] = true;
      }
    }
  }
  for (std::size_t a = 0; a < axes.size(); ++a) {
    std::vector<double>& fronts = axes[a].fronts;
    for (std::size_t b = 0; b < jumps[a].size(); ++b) {
      if (jumps[a][b]) fronts.push_back(axes[a].borders[b]);
    }
    std::ranges::sort(fronts);
    fronts.erase(std::ranges::unique(fronts).begin(), fronts.end());
  }
}

double RunState::amountIn(const Population& population, double from, double to) const {
  const Axis& axis = axes[population.axis];
  double amount = 0;
  for (std::size_t e = 0; e + 1 < axis.borders.size(); ++e) {
    const double width = std::min(to, axis.borders[e + 1]) - std::max(from, axis.borders[e]);
    if (width > 0) amount += width * std::abs(population.coefficients[e * axis.modes]);
  }
  return amount;
}

double RunState::reachOf(const Population& population, double share) const {
  constexpr int slices = 32;  // an element in the tail may be far longer than the bulk
  const Axis& axis = axes[population.axis];
  double allowed = share * amountIn(population, -HUGE_VAL, HUGE_VAL);
  for (std::size_t e = axis.borders.size() - 1; e-- > 0;) {
    for (int slice = slices; slice > 0; --slice) {
      const double z = (2.0 * slice - 1) / slices - 1;
      double density = 0;
      for (std::size_t k = 0; k < axis.modes; ++k) {
        density += population.coefficients[e * axis.modes + k] * std::legendre(static_cast<unsigned>(k), z);
      }
      allowed -= std::abs(density) * (axis.borders[e + 1] - axis.borders[e]) / slices;
      if (allowed < 0) return std::lerp(axis.borders[e], axis.borders[e + 1], static_cast<double>(slice) / slices);
    }
  }
  return axis.borders.front();
}

std::vector<std::string> memberNames(const Model& model) {
  std::unordered_map<std::string, std::size_t> counts;
  std::vector<std::string> names;
  const auto add = [&](const std::string& name) {
    std::string& added = names.emplace_back(oneLine(name));
    if (const std::size_t count = ++counts[added]; count > 1) added += fmt::format(" #{}", count);
  };
  for (const Population& population : model.populations) add(population.name);
  for (const State& state : model.states) add(state.name);
  return names;
}

std::vector<std::string> eventKeys(const Model& model) {
  std::unordered_map<ir::Expr, const std::string*> names;
  for (const Population& population : model.populations) names[population.density] = &population.name;
  for (const State& state : model.states) names[state.leaf] = &state.name;
  std::unordered_map<std::string, std::size_t> counts;
  std::vector<std::string> keys;
  keys.reserve(model.events.size());
  for (const Event& event : model.events) {
    std::string key = event.period ? "every" : "at";
    if (event.condition) key = "when";
    if (event.setsHistory) key = "history";
    for (const Event::Change& change : event.changes) key += ' ' + oneLine(*names.at(change.target));
    keys.push_back(fmt::format("{} #{}", key, ++counts[key]));
  }
  return keys;
}

}  // namespace popc
