#include "runtime/methods/lattice/observer.h"

#include <algorithm>
#include <cmath>

#include "runtime/faults.h"

namespace popc::lattice {
namespace {

constexpr std::size_t cellsPerReport = 200'000;

/// Steps from the start, as a whole number where only rounding is in the way.
double stepsTo(double time, const Problem& problem, double step) {
  const double steps = (time - problem.start) / step;
  return std::abs(steps - std::round(steps)) < 1e-9 + 1e-14 * steps ? std::round(steps) : steps;
}

}  // namespace

ExactCheck::ExactCheck(const Model& model, jit::Program& program)
    : error(model.graph->newScalar("error", ir::on::totals)) {
  ir::Expr largest;
  for (const Population& population : model.populations) {
    if (!population.exact) continue;
    const ir::Expr miss = call(ir::Op::abs, population.density - population.exact.value);
    largest = largest ? call(ir::Op::maximum, largest, miss) : miss;
  }
  if (largest) kernel = program.add({.name = "exact_error", .maxima = {{error, largest}}});
}

Observer::Observer(const Problem& problem, const Lattice& lattice, int order, jit::Program& program,
                   const ExactCheck& exact, Result& result)
    : problem_(problem),
      program_(program),
      exact_(exact),
      result_(result),
      step_(lattice.step()),
      levelsPerReport_(1 + cellsPerReport / lattice.cells()),
      recorder_(problem, result, order) {
  const auto levelAfter = [&](double steps) {
    return static_cast<std::size_t>(std::max<double>(std::ceil(steps), order));
  };
  lastLevel_ = levelAfter(stepsTo(problem.until, problem, step_));
  for (const double time : problem.densityTimes) {
    const double steps = stepsTo(time, problem, step_);
    const bool onLevel = steps == std::round(steps);
    Request& request = requests_.emplace_back();
    request.newestLevel = onLevel ? static_cast<std::size_t>(steps) : std::min(levelAfter(steps + 1), lastLevel_);
    request.levels = onLevel ? 1 : order + 1;
    request.weights = equalStepWeights(request.levels, steps - static_cast<double>(request.newestLevel));
    for (const Population& population : problem.model->populations) {
      request.densities.push_back(
          {population.name, time, lattice.positions(), std::vector<double>(lattice.cells() + 1)});
    }
  }
}

bool Observer::observe(Lattice& lattice, std::size_t level) {
  const Model& model = *problem_.model;
  for (const Term& term : model.terms) {
    if (!std::isfinite(lattice.frame[term.leaf])) return false;
  }
  for (std::size_t p = 0; p < model.populations.size(); ++p) {
    if (!std::isfinite(lattice.density(p)[0])) return false;
  }
  if (timeOf(level) <= problem_.until + 1e-9 * step_) checkExact(lattice);
  for (Request& request : requests_) {
    if (level > request.newestLevel || level + request.levels <= request.newestLevel) continue;
    const double weight = request.weights[request.newestLevel - level];
    for (std::size_t p = 0; p < request.densities.size(); ++p) {
      for (std::size_t j = 0; j <= lattice.cells(); ++j) {
        request.densities[p].values[j] += weight * lattice.density(p)[j];
      }
    }
  }
  levelsSeen_ = level + 1;
  recorder_.record(timeOf(level), lattice.frame);
  if (level % levelsPerReport_ == 0) problem_.report(timeOf(level));
  return true;
}

void Observer::checkExact(Lattice& lattice) {
  if (!exact_.kernel) return;
  program_.run(*exact_.kernel, lattice.frame, 0, lattice.cells() + 1);
  const double error = lattice.frame[exact_.error];
  if (std::isfinite(error)) {
    result_.exactError = std::max(result_.exactError.value_or(0), error);
    return;
  }
  for (const Population& population : problem_.model->populations) {
    if (!population.exact) continue;
    if (const auto fault = findFault(*problem_.model, population.exact, lattice.frame, lattice.cells() + 1)) {
      throw Failure(*fault);
    }
  }
}

void Observer::finish() {
  for (Request& request : requests_) {
    if (request.newestLevel < levelsSeen_) std::ranges::move(request.densities, std::back_inserter(result_.densities));
  }
  requests_.clear();
  if (levelsSeen_ > 0) {
    recorder_.flush(levelsSeen_ > lastLevel_ ? problem_.until : timeOf(levelsSeen_ - 1) + 1e-9 * step_);
  }
}

}  // namespace popc::lattice
