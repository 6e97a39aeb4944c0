#include "analysis/spectra/stable_population.h"

#include <algorithm>
#include <memory>

#include "analysis/steady/curves.h"
#include "analysis/steady/newton.h"
#include "runtime/start/run_state.h"

namespace popc::steady {
namespace {

std::vector<std::size_t> populationsOf(const Equations& equations, const Members& invaders) {
  std::vector<std::size_t> found;
  for (std::size_t p = 0; p < equations.model.populations.size(); ++p) {
    if (invaders[p] && !equations.memories[p]) found.push_back(p);
  }
  return found;
}

/// The populations, and the states that transfers join.
std::vector<std::size_t> compartmentsOf(const Equations& equations, const Members& invaders) {
  std::vector<std::size_t> found = populationsOf(equations, invaders);
  for (std::size_t m = 0; m < invaders.size(); ++m) {
    if (invaders[m] && equations.compartments.states[m]) found.push_back(m);
  }
  return found;
}

double totalOf(const LifeHistory& life, const std::vector<std::size_t>& members) {
  double total = 0;
  for (const std::size_t m : members) total += life.stable.shape[life.snapshot.layout->amount(m)];
  return total;
}

/// Without the memories of delays.
double ownTotal(const Equations& equations, const LifeHistory& life, std::vector<std::size_t> populations) {
  std::erase_if(populations, [&](std::size_t p) { return equations.model.axisOf(p).isMemory; });
  return totalOf(life, populations);
}

/// The invaders, but for sums and memories that only report.
Members drivers(const Equations& equations, Members invaders) {
  const Model& model = equations.model;
  Members driving(model.populations.size());
  for (std::size_t k = 0; k < model.terms.size(); ++k) {
    if (model.terms[k].isPointValue() && equations.terms[k].drives) driving[model.terms[k].population] = true;
  }
  for (std::size_t m = 0; m < invaders.size(); ++m) {
    const bool reports = equations.isPopulation(m) ? model.axisOf(m).isMemory && !driving[m]
                                                   : equations.inert[m] || equations.state(m).isMemory;
    if (reports) invaders[m] = false;
  }
  return invaders;
}

/// Not if the old die more slowly than the population declines: then they come to outnumber the rest.
bool hasFiniteTotal(const Equations& equations, const LifeHistory& life, const Members& invaders) {
  // A stratum that the mode hardly reaches has a total of rounding errors.
  const double noise = 1e-9 * std::abs(totalOf(life, populationsOf(equations, invaders)));
  return std::ranges::none_of(populationsOf(equations, invaders), [&](std::size_t p) {
    const AxisMesh& mesh = life.snapshot.mesh[equations.model.populations[p].axis];
    const Pencil::Passage& passage = life.whole.passages[p];
    const double total = life.stable.shape[life.snapshot.layout->amount(p)];
    const bool reached = std::ranges::none_of(passage.hazards, [](double hazard) { return hazard > 1e20; });
    const bool outlives = mesh.cut && reached && passage.lastLoss + life.growthRate <= 0;
    return total != 0 && (outlives || !(total > -noise));
  });
}

/// How far the curves of a population are shown: as far as the stable population, or a cohort, reaches.
double endOf(const Equations& equations, const LifeHistory& life, std::size_t p, bool finite, bool finiteLife) {
  constexpr double unseen = 1e-4;
  const AxisMesh& mesh = life.snapshot.mesh[equations.model.populations[p].axis];
  double end = finite ? extentOf(life.snapshot, life.stable.shape, equations, p, unseen) : mesh.lo();
  if (finiteLife) end = std::max(end, extentOf(life.snapshot, life.survivors, equations, p, unseen));
  return end > mesh.lo() ? end : mesh.right(0);
}

}  // namespace

void watchStablePopulation(const System& system, Refiner& refiner, const LifeHistory& life, const Members& invaders) {
  if (std::isnan(life.growthRate) || !hasFiniteTotal(system.equations, life, invaders)) return;
  Vector shares = life.lotka.renewal.passage.b.times(life.stable.shape);
  const double total = totalOf(life, compartmentsOf(system.equations, invaders));
  for (double& share : shares) share *= 0.01 / total;
  if (total > 0) refiner.watchTail(life.snapshot, shares);
}

void describeStablePopulation(System& system, Snapshot coarse, const LifeHistory& life, const Members& invaders,
                              const AnalysisOptions& options, Growth& result) {
  constexpr int maxRounds = 10;
  const Equations& equations = system.equations;
  const std::vector<std::size_t> populations = populationsOf(equations, invaders);
  const std::vector<std::size_t> compartments = compartmentsOf(equations, invaders);
  if (std::isnan(life.growthRate) || compartments.empty()) return;
  const bool finite = hasFiniteTotal(equations, life, invaders);
  if (!finite) {
    result.warnings.emplace_back(Code::analysisCaveat, Span{equations.model.source()},
                                 "there is no stable distribution: the old die more slowly than births decline",
                                 "the growth rate is that of the births; the total falls more slowly");
  }
  Vector ends;
  for (const std::size_t p : populations) {
    ends.push_back(endOf(equations, life, p, finite, std::isfinite(life.lifeExpectancy)));
  }
  for (const std::size_t m : compartments) {
    if (finite)
      result.shares.push_back({equations.name(m), std::max(0.0, totalOf(life, {m}) / totalOf(life, compartments))});
  }
  if (!options.distributions) return;
  const double tolerance = options.startTolerance.value_or(shownTolerance);

  // Totals are right on a mesh that is too coarse to draw from.
  LifeHistory shown = life;
  Refiner refiner(system, 1);
  for (int round = 0; round < maxRounds; ++round) {
    for (std::size_t i = 0; i < populations.size(); ++i) {
      if (finite) markRough(shown.snapshot, shown.stable.shape, equations, populations[i], ends[i], tolerance, refiner);
      markRough(shown.snapshot, shown.stable.value, equations, populations[i], ends[i], tolerance, refiner);
    }
    if (elementCount(shown.snapshot.mesh) != elementCount(coarse.mesh) || !refiner.refine(coarse)) break;
    Snapshot finer = system.remeshed(shown.snapshot, coarse.mesh);
    if (!settle(system, finer)) break;
    LifeHistory next(system, std::move(finer), invaders, life.growthRate);
    if (std::isnan(next.growthRate)) break;
    shown = std::move(next);
  }
  if (options.startTolerance && finite) {
    result.start =
        std::make_shared<RunState>(startFrom(system, shown.snapshot, shown.stable.shape, drivers(equations, invaders),
                                             1 / ownTotal(equations, shown, populations)));
  }
  for (std::size_t i = 0; i < populations.size(); ++i) {
    const std::size_t p = populations[i];
    if (finite) {
      result.stableDistribution.push_back(
          sample(shown.snapshot, shown.stable.shape, equations, p, ends[i], 1 / totalOf(shown, compartments)));
    }
    result.reproductiveValue.push_back(sample(shown.snapshot, shown.stable.value, equations, p, ends[i], 1));
  }
}

}  // namespace popc::steady
