#include "runtime/simulation/inspection.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "runtime/methods/registry.h"
#include "runtime/problem/faults.h"
#include "runtime/simulation/negative_rates.h"

namespace popc {

Inspection::Inspection(const Problem& problem, Evaluator& evaluator)
    : problem_(problem), model_(*problem.model), evaluator_(evaluator), level_(resolvedStart(problem, evaluator)) {
  evaluateAt(problem.start);
  throwIfFaulty(model_, level_.frame, level_.nodeCounts());
}

void Inspection::evaluateAt(double time) {
  level_.frame[model_.time] = time;
  evaluator_.computeTerms(level_);
  evaluator_.computeRates(level_);
}

std::pair<double, double> Inspection::influx(std::size_t population) const {
  const GaussBasis& basis = *level_.basis;
  const Evaluator::Rates& rates = evaluator_.rates(population);
  return {basis.dot(basis.left, level_.values(rates.growth)) *
              basis.dot(basis.left, level_.values(model_.populations[population].density)),
          level_.frame[rates.births]};
}

/// One step of Euler's method that takes no notice of the birth law.
void Inspection::stepForward(double length) {
  const GaussBasis& basis = *level_.basis;
  std::vector<std::vector<double>> changes;
  for (std::size_t p = 0; p < model_.populations.size(); ++p) {
    const Level::Axis& axis = level_.axes[model_.populations[p].axis];
    const Evaluator::Rates& rates = evaluator_.rates(p);
    const double* density = level_.values(model_.populations[p].density);
    const double* growth = level_.values(rates.growth);
    ir::Interpreter arriving({model_.transfersIn(p)});
    std::vector<double>& change = changes.emplace_back(level_.nodes(model_.populations[p].axis));
    for (std::size_t node = 0; node < change.size(); ++node) {
      const std::size_t first = node - node % basis.size;
      const auto slope = [&](const double* values) {
        return basis.dot(basis.derivatives[node - first], values + first) / axis.widths[node / basis.size];
      };
      arriving.run(level_.frame, node);
      change[node] = level_.values(rates.source)[node] + arriving[0] -
                     (level_.values(rates.loss)[node] + slope(growth)) * density[node] - growth[node] * slope(density);
    }
  }
  for (std::size_t p = 0; p < changes.size(); ++p) {
    for (std::size_t node = 0; node < changes[p].size(); ++node) {
      level_.values(model_.populations[p].density)[node] += length * changes[p][node];
    }
  }
  for (std::size_t s = 0; s < model_.states.size(); ++s) {
    level_.frame[model_.states[s].leaf] += length * level_.frame[evaluator_.stateRate(s)];
  }
  evaluateAt(level_.frame[model_.time] + length);
}

std::vector<Inspection::Incompatibility> Inspection::incompatibilities() {
  const double duration = problem_.until - problem_.start;
  const double instant = std::max(1e-7 * std::min(duration, 1.0), 1e-10 * std::abs(problem_.start));
  std::vector<std::pair<double, double>> before(model_.populations.size());
  for (std::size_t p = 0; p < before.size(); ++p) before[p] = influx(p);
  const std::vector<Level::Axis> axes = level_.axes;
  const std::vector<double> scalars = level_.frame.scalars;
  // Births that start from nothing are judged against what they soon become.
  evaluateAt(problem_.start + std::min(duration, 1.0) / 2);
  std::vector<double> soon(before.size());
  for (std::size_t p = 0; p < soon.size(); ++p) {
    soon[p] = before[p].second == 0 && std::isfinite(influx(p).second) ? std::abs(influx(p).second) : 0;
  }
  evaluateAt(problem_.start);
  stepForward(instant);

  std::vector<Incompatibility> found;
  for (std::size_t p = 0; p < before.size(); ++p) {
    const Population& population = model_.populations[p];
    if (model_.axisOf(p).isMemory) continue;
    const auto [flux, births] = before[p];
    const double fluxChange = (influx(p).first - flux) / instant;
    const double birthsChange = (influx(p).second - births) / instant;
    const double size = std::max(
        {std::abs(flux), std::abs(births), soon[p], 1e-3 * std::abs(level_.frame[population.total]) / duration});
    const auto add = [&](int condition, const std::string& detail, std::string_view mark) {
      found.push_back(
          {condition,
           {Code::incompatibleStart, population.initial.span,
            fmt::format("the initial data of {} miss the birth law ({} compatibility condition): {}", population.name,
                        condition == 1 ? "first" : "second", detail),
            fmt::format("a {} travels with the first cohort; auto follows it, but fixed grids lose accuracy", mark)}});
    };
    if (std::abs(flux - births) > 1e-6 * size) {
      add(1,
          fmt::format("they imply {:.6g} births, but there are {:.6g}", std::abs(flux) < 1e-9 * size ? 0 : flux,
                      births),
          "jump");
    } else if (std::abs(fluxChange - birthsChange) >
               1e-3 * (std::abs(fluxChange) + std::abs(birthsChange) + size / std::min(duration, 1.0))) {
      add(2,
          fmt::format("they imply that births change at {:.4g}, but those change at {:.4g}", fluxChange, birthsChange),
          "kink");
    }
  }
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    std::ranges::copy(axes[axis].memory, level_.axes[axis].memory.begin());
  }
  level_.frame.scalars = scalars;
  return found;
}

std::optional<Diagnostic> Inspection::findNegative(const Formula& formula, std::optional<std::size_t> axis) const {
  ir::Interpreter values({formula.value});
  double lowest = 0;
  double largest = 0;
  std::size_t where = 0;
  for (std::size_t node = 0; node < (axis ? level_.nodes(*axis) : 1); ++node) {
    values.run(level_.frame, node);
    if (std::isfinite(values[0])) largest = std::max(largest, values[0]);
    if (values[0] < lowest) std::tie(lowest, where) = std::pair(values[0], node);
  }
  if (lowest >= -1e-12 * largest) return std::nullopt;
  std::string place = fmt::format("t = {:g}", level_.frame[model_.time]);
  if (axis && formula.value.dependsOn(ir::on::cell)) {
    place += fmt::format(", {} = {:.4g}", model_.axes[*axis].name, level_.values(model_.axes[*axis].position)[where]);
  }
  return negativeRate(formula, lowest, place);
}

std::optional<Diagnostic> Inspection::findLossAtTop(std::size_t population) const {
  constexpr double notable = 0.01;
  const Population& p = model_.populations[population];
  const Axis& axis = model_.axes[p.axis];
  const double hi = problem_.ranges[p.axis].hi;
  const bool collected = std::ranges::any_of(
      model_.terms, [&](const Term& term) { return term.position == axis.hi.value && term.population == population; });
  if (std::isinf(hi) || collected) return std::nullopt;
  ir::Frame atTop = level_.frame;
  double top = hi;
  atTop.bind(axis.position, &top);
  if (!(ir::evaluate(p.growth.value, atTop) > 0) || std::isinf(ir::evaluate(p.mortality.value, atTop))) {
    return std::nullopt;
  }

  const GaussBasis& basis = *level_.basis;
  const Evaluator::Rates& rates = evaluator_.rates(population);
  double hazard = 0;
  for (std::size_t node = 0; node < level_.nodes(p.axis); ++node) {
    const double growth = level_.values(rates.growth)[node];
    if (!(growth > 0)) return std::nullopt;
    hazard += level_.axes[p.axis].widths[node / basis.size] * basis.weights[node % basis.size] *
              level_.values(rates.loss)[node] / growth;
  }
  if (!(std::exp(-hazard) > notable)) return std::nullopt;
  return Diagnostic{
      Code::lostAtTop, axis.hi.span,
      fmt::format(
          "individuals of {} are lost at the top of the axis: at the starting rates {:.3g}% reach {} = {:g} and leave",
          p.name, 100 * std::min(1.0, std::exp(-hazard)), axis.name, hi),
      fmt::format("extend the axis, to inf if you like, or collect them with outflow({})", p.name)};
}

Diagnostics Inspection::warnings() {
  Diagnostics found;
  std::vector<std::pair<const Formula*, std::optional<std::size_t>>> rates;
  for (std::size_t p = 0; p < model_.populations.size(); ++p) {
    const Population& population = model_.populations[p];
    if (model_.axisOf(p).isMemory) continue;
    if (const auto lost = findLossAtTop(p)) found.push_back(*lost);
    const auto negativeStart = problem_.from ? std::nullopt : findNegative(population.initial, population.axis);
    if (negativeStart) found.push_back(*negativeStart);
    rates.emplace_back(&population.mortality, population.axis);
    rates.push_back(population.fertility ? std::pair(&population.fertility, std::optional(population.axis))
                                         : std::pair(&population.births, std::optional<std::size_t>()));
  }
  for (const Transfer& transfer : model_.transfers) {
    rates.emplace_back(&transfer.rate, model_.populations[transfer.from].axis);
  }
  // The times are uneven, so that they do not all fall in one season.
  // Many strata get fewer, as NegativeRates bounds their rates too.
  constexpr std::size_t manyRates = 32;
  const int samples = rates.size() < manyRates ? 40 : 4;
  for (int i = 0; i <= samples && !rates.empty(); ++i) {
    evaluateAt(std::lerp(problem_.start, problem_.until, std::pow(static_cast<double>(i) / samples, 1.3)));
    std::erase_if(rates, [&](const auto& rate) {
      const auto negative = findNegative(*rate.first, rate.second);
      if (negative) found.push_back(*negative);
      return negative || !rate.first->value.dependsOn(ir::on::time);
    });
  }
  evaluateAt(problem_.start);
  return found;
}

}  // namespace popc
