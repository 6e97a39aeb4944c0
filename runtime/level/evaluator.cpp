#include "runtime/level/evaluator.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "runtime/problem/axis_features.h"
#include "runtime/problem/faults.h"

namespace popc {

std::vector<Flow> findFlows(const Model& model) {
  std::vector<Flow> flows;
  std::map<std::pair<std::size_t, std::uint32_t>, std::size_t> known;  // by axis and growth
  for (std::size_t p = 0; p < model.populations.size(); ++p) {
    const Population& population = model.populations[p];
    const auto [flow, isNew] = known.try_emplace({population.axis, population.growth.value->id}, flows.size());
    if (isNew) flows.push_back({population.axis, population.growth.value, {}});
    flows[flow->second].populations.push_back(p);
  }
  return flows;
}

Evaluator::Evaluator(const Model& model, jit::Execution execution)
    : model_(model), program_(execution), flows_(findFlows(model)), plan_(model) {
  for (const Axis& axis : model.axes) {
    weights_.push_back(model.graph->newArray("weight", ir::on::axis));
    arrays_.push_back({axis.position, weights_.back()});
  }
  for (const Population& population : model.populations) arrays_[population.axis].push_back(population.density);
  addTerms();
  addRates();
  Drafts drafts(model.axes.size());
  for (const Population& population : model.populations) {
    exactValues_.push_back(population.exact ? request(drafts, population.axis, population.exact.value) : ir::Expr());
  }
  exactPass_ = finish(std::move(drafts), "exact");
  program_.specialise(passes::Cells::moving);
}

ir::Expr Evaluator::request(Drafts& drafts, std::size_t axis, ir::Expr value) {
  if (value->op == ir::Op::element) return value;
  ir::Expr& array = drafts[axis].arrays[value];
  if (array) return array;
  array = model_.graph->newArray(fmt::format("array.{}", arrays_[axis].size()), ir::on::densities);
  drafts[axis].stores.push_back({array, value});
  return arrays_[axis].emplace_back(array);
}

Evaluator::Pass Evaluator::finish(Drafts drafts, const std::string& name) {
  Pass pass;
  for (std::size_t axis = 0; axis < drafts.size(); ++axis) {
    if (drafts[axis].stores.empty()) continue;
    drafts[axis].name = fmt::format("{}_{}", name, axis);
    pass.emplace_back(axis, program_.add(std::move(static_cast<ir::Kernel&>(drafts[axis]))));
  }
  return pass;
}

void Evaluator::addTerms() {
  std::vector<Drafts> drafts(plan_.stages().size(), Drafts(model_.axes.size()));
  std::vector<ir::Kernel> numbers(plan_.stages().size(), {"sums"});
  for (const PlannedTerm& term : plan_) {
    if (term.target) arrays_[*term.target].push_back(term.leaf);
    if (term.isSum())
      (term.target ? drafts[term.stage][*term.target].stores : numbers[term.stage].after)
          .push_back({term.leaf, term.sum});
    store_.add(term, [&](ir::Expr value) { return request(drafts[term.stage], *term.target, value); });
    auto& integrator = integrators_.emplace_back();
    if (!term.isIntegral()) continue;
    integrator.emplace(
        model_, term, weights_[term.axis],
        [&](ir::Expr value) { return request(drafts[term.stage], term.axis, value); }, program_);
  }
  for (std::size_t stage = 0; stage < drafts.size(); ++stage) {
    termPasses_.push_back(finish(std::move(drafts[stage]), fmt::format("integrands_{}", stage + 1)));
    if (!numbers[stage].after.empty())
      termPasses_.back().emplace_back(std::nullopt, program_.add(std::move(numbers[stage])));
  }
}

void Evaluator::addRates() {
  Drafts drafts(model_.axes.size());
  ir::Exprs scalars;
  std::vector<std::size_t> flowOf(model_.populations.size());
  for (std::size_t f = 0; f < flows_.size(); ++f) {
    for (const std::size_t p : flows_[f].populations) flowOf[p] = f;
  }
  for (std::size_t p = 0; p < model_.populations.size(); ++p) {
    const Population& population = model_.populations[p];
    const ir::Expr loss = call(ir::Op::minimum, population.mortality.value, infiniteMortality) + model_.transfersOut(p);
    rates_.push_back({flowOf[p], request(drafts, population.axis, population.growth.value),
                      request(drafts, population.axis, loss), request(drafts, population.axis, population.source.value),
                      model_.graph->newScalar(population.name + ".births", ir::on::totals)});
    scalars.push_back(population.births.value);
  }
  for (const Transfer& transfer : model_.transfers) {
    transferRates_.push_back(request(drafts, model_.populations[transfer.from].axis, transfer.rate.value));
  }
  for (const State& state : model_.states) {
    stateRates_.push_back(model_.graph->newScalar(state.name + ".rate", ir::on::totals));
    scalars.push_back(state.rate.value);
  }
  ratePass_ = finish(std::move(drafts), "rates");
  scalarRates_ = ir::Interpreter(scalars);
}

Level Evaluator::makeLevel(const Problem& problem, const GaussBasis& basis) const {
  Level level(problem.newFrame(), basis, model_.axes.size());
  program_.setConstants(level.frame);
  return level;
}

void Evaluator::reshape(Level& level, std::size_t axis, std::size_t elements) const {
  Level::Axis& along = level.axes[axis];
  along.borders.resize(elements + 1);
  along.widths.resize(elements);
  along.memory.resize(arrays_[axis].size() * level.nodes(axis));
  for (std::size_t i = 0; i < arrays_[axis].size(); ++i) {
    level.frame.bind(arrays_[axis][i], along.memory.data() + i * level.nodes(axis));
  }
}

void Evaluator::placeNodes(Level& level, std::size_t axis) const {
  const GaussBasis& basis = *level.basis;
  const Level::Axis& along = level.axes[axis];
  for (std::size_t e = 0; e < along.elements(); ++e) {
    double* positions = level.values(model_.axes[axis].position, e);
    double* weights = level.values(weights_[axis], e);
    const double start = along.borders[e];
    const double length = along.borders[e + 1] - start;
    for (std::size_t i = 0; i < basis.size; ++i) {
      positions[i] = start + length * basis.nodes[i];
      weights[i] = along.widths[e] * basis.weights[i];
    }
  }
}

void Evaluator::setBorders(Level& level, std::size_t axis, const std::vector<double>& borders) const {
  reshape(level, axis, borders.size() - 1);
  Level::Axis& along = level.axes[axis];
  along.borders = borders;
  for (std::size_t e = 0; e < along.elements(); ++e) along.widths[e] = borders[e + 1] - borders[e];
  placeNodes(level, axis);
}

void Evaluator::run(const Pass& pass, Level& level) {
  for (const auto& [axis, kernel] : pass) program_.run(kernel, level.frame, 0, axis ? level.nodes(*axis) : 0);
}

/// A level's rule for the driver of terms.
class Evaluator::GaussRule {
 public:
  GaussRule(Evaluator& evaluator, Level& level) : own_(evaluator), level_(level) {}

  void beginStage(std::size_t stage) { own_.run(own_.termPasses_[stage], level_); }
  void total(const PlannedTerm& term) {
    integratorOf(term).sumElements(level_);
    if (term.isPlainTotal()) {
      level_.frame[term.leaf] = integratorOf(term).overAxis();
    } else {
      const auto [lower, upper] = aimIntegral(term, 0, own_.store_);
      level_.frame[term.leaf] = integral(term, lower, upper);
    }
  }
  bool covers(const PlannedTerm& term, double x) const { return level_.axes[term.axis].covers(x); }
  double densityAt(const PlannedTerm& term, double x) const {
    return level_.interpolate(own_.model_.populations[term.population].density, term.axis, x);
  }
  std::size_t beginVarying(const PlannedTerm& term) {
    if (term.isIntegral()) integratorOf(term).sumElements(level_);
    return level_.nodes(*term.target);
  }
  double integral(const PlannedTerm& term, double lower, double upper) {
    return integratorOf(term).between(level_, own_.program_, lower, upper);
  }
  void endVarying(const PlannedTerm& /*term*/) {}

 private:
  Integrator& integratorOf(const PlannedTerm& term) { return *own_.integrators_[term.index]; }

  Evaluator& own_;
  Level& level_;
};

void Evaluator::computeTerms(Level& level) {
  GaussRule rule(*this, level);
  popc::computeTerms(plan_, store_.in(level.frame), rule);
}

ir::Interval Evaluator::support(Level& level, std::size_t term) {
  const PlannedTerm& planned = plan_[term];
  POPC_ASSERT(!planned.target);
  store_.in(level.frame).moveTo(planned, 0);
  return {store_.operand(planned, PlannedTerm::atLower),
          store_.operand(planned, planned.isIntegral() ? PlannedTerm::atUpper : PlannedTerm::atPosition)};
}

const std::vector<double>& Evaluator::aimAt(Level& level, std::size_t term, std::size_t node) {
  const auto [lower, upper] = aimIntegral(plan_[term], node, store_.in(level.frame));
  return integrators_[term]->cutsBetween(level, lower, upper);
}

void Evaluator::computeRates(Level& level) {
  run(ratePass_, level);
  computeScalarRates(level);
}

void Evaluator::computeScalarRates(Level& level) {
  scalarRates_.run(level.frame);
  for (std::size_t p = 0; p < rates_.size(); ++p) level.frame[rates_[p].births] = scalarRates_[p];
  for (std::size_t s = 0; s < stateRates_.size(); ++s) level.frame[stateRates_[s]] = scalarRates_[rates_.size() + s];
}

std::optional<double> Evaluator::exactError(Level& level, const std::vector<double>& narrowest) {
  std::optional<double> largest;
  run(exactPass_, level);
  for (std::size_t p = 0; p < exactValues_.size(); ++p) {
    if (!exactValues_[p]) continue;
    const Population& population = model_.populations[p];
    double error = 0;
    for (std::size_t node = 0; node < level.nodes(population.axis); ++node) {
      if (level.axes[population.axis].widths[node / level.basis->size] < narrowest[population.axis]) continue;
      error = ir::apply(ir::Op::maximum, error,
                        std::abs(level.values(population.density)[node] - level.values(exactValues_[p])[node]), 0);
    }
    if (!std::isfinite(error)) {
      throwNotFinite(model_, population.exact, level.frame, level.nodes(population.axis));
    }
    largest = std::max(largest.value_or(0), error);
  }
  return largest;
}

}  // namespace popc
