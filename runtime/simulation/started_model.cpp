#include "runtime/simulation/started_model.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <numeric>
#include <string>
#include <unordered_map>
#include <unordered_set>
#include <utility>

#include "compiler/ir/list.h"

namespace popc {
namespace {

struct StartLists {
  std::shared_ptr<const void> others;  ///< that the frame kept alive before
  std::deque<ir::List> own;

  double add(std::vector<double> numbers) { return own.emplace_back(std::move(numbers)).handle(); }
};

/// With an empty element before the first and after the last.
std::vector<double> paddedCoefficients(const RunState::Population& population, std::size_t modes) {
  const std::size_t elements = population.coefficients.size() / modes;
  std::vector<double> padded((elements + 2) * RunState::maxModes);
  for (std::size_t e = 0; e < elements; ++e) {
    std::copy_n(&population.coefficients[e * modes], modes, &padded[(e + 1) * RunState::maxModes]);
  }
  return padded;
}

}  // namespace

Places placesIn(const RunState& state, const Model& model) {
  std::unordered_map<std::string, std::size_t> byName;
  for (std::size_t p = 0; p < state.populations.size(); ++p) byName[state.populations[p].name] = p;
  for (std::size_t s = 0; s < state.states.size(); ++s) byName[state.states[s].name] = s;
  Places places;
  for (const std::string& name : memberNames(model)) {
    const auto found = byName.find(name);
    places.push_back(found == byName.end() ? std::nullopt : std::optional(found->second));
  }
  return places;
}

StartedModel::StartedModel(const Model& original, const Places& places) : model_(original) {
  ir::Graph& graph = *model_.graph;
  for (const Axis& axis : model_.axes) axes_.push_back(elementsOn(axis));
  std::unordered_set<ir::Expr> given;
  for (Population& population : model_.populations) {
    const bool isGiven = places[leaves_.size()].has_value();
    const ir::Expr list = leaves_.emplace_back(graph.newScalar(population.name + ".start", ir::on::parameters));
    if (!isGiven) continue;
    const Elements& elements = axes_[population.axis];
    ir::Expr density = graph.constant(0);
    for (std::size_t k = 0; k < RunState::maxModes; ++k) {
      const ir::Expr coefficient = call(ir::Op::entry, list, elements.firstCoefficient + static_cast<double>(k));
      density = density + coefficient * elements.polynomials[k];
    }
    population.initial = {density, "the starting density of " + population.name, population.span};
    given.insert(population.density);
  }
  for (State& state : model_.states) {
    const bool isGiven = places[leaves_.size()].has_value();
    const ir::Expr value = leaves_.emplace_back(graph.newScalar(state.name + ".start", ir::on::parameters));
    if (isGiven) state.initial = {value, "the starting value of " + state.name, state.span};
  }
  for (Event& event : model_.events) {
    if (!event.setsHistory) continue;
    std::erase_if(event.changes, [&](const Event::Change& change) { return given.contains(change.target); });
  }
  std::erase_if(model_.events, [](const Event& event) { return event.setsHistory && event.changes.empty(); });
}

/// Bonnet's recurrence, (k + 1) P(k + 1) = (2 k + 1) z P(k) - k P(k - 1), with z from -1 to 1 across the element.
StartedModel::Elements StartedModel::elementsOn(const Axis& axis) const {
  ir::Graph& graph = *model_.graph;
  const auto handle = [&](const char* role) { return graph.newScalar(axis.name + role, ir::on::parameters); };
  Elements elements{handle(".borders"), handle(".middles"), handle(".scales")};
  const ir::Expr element = call(ir::Op::search, elements.borders, axis.position);
  const ir::Expr z =
      (axis.position - call(ir::Op::entry, elements.middles, element)) * call(ir::Op::entry, elements.scales, element);
  elements.firstCoefficient = static_cast<double>(RunState::maxModes) * element;
  ir::Exprs& p = elements.polynomials = {graph.constant(1), z};
  for (std::size_t k = 1; k + 1 < RunState::maxModes; ++k) {
    const auto n = static_cast<double>(k);
    p.push_back((2 * n + 1) / (n + 1) * z * p[k] - n / (n + 1) * p[k - 1]);
  }
  return elements;
}

void StartedModel::adopt(Problem& problem, const Places& places) const {
  const RunState& state = *problem.from;
  problem.model = &model_;
  ir::Frame& frame = problem.frame;
  frame.fit(*model_.graph);
  const auto lists = std::make_shared<StartLists>(StartLists{frame.lists, {}});
  frame.lists = lists;
  problem.startDensities.assign(model_.populations.size(), nullptr);
  for (std::size_t p = 0; p < model_.populations.size(); ++p) {
    if (!places[p]) continue;
    const RunState::Population& saved = state.populations[*places[p]];
    const RunState::Axis& along = state.axes[saved.axis];
    problem.startDensities[p] = &saved;
    frame[leaves_[p]] = lists->add(paddedCoefficients(saved, along.modes));
    const Elements& elements = axes_[model_.populations[p].axis];
    if (frame[elements.borders] != 0) continue;
    std::vector<double> borders = along.borders;
    std::vector<double> middles(borders.size() + 1);
    std::vector<double> scales(borders.size() + 1);
    for (std::size_t e = 1; e < borders.size(); ++e) {
      middles[e] = std::midpoint(borders[e - 1], borders[e]);
      scales[e] = 2 / (borders[e] - borders[e - 1]);
    }
    // The top itself belongs to the last element, also where a method reaches it with rounding.
    constexpr double rounding = 1e-15;
    borders.back() += rounding * (std::abs(borders.back()) + std::abs(borders.front()));
    frame[elements.borders] = lists->add(std::move(borders));
    frame[elements.middles] = lists->add(std::move(middles));
    frame[elements.scales] = lists->add(std::move(scales));
  }
  for (std::size_t m = model_.populations.size(); m < places.size(); ++m) {
    if (places[m]) frame[leaves_[m]] = state.states[*places[m]].value;
  }
}

}  // namespace popc
