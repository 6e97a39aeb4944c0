#include "analysis/spectra/life_history.h"

#include <algorithm>

#include "analysis/steady/resolvent.h"

namespace popc::steady {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

/// Whether a member's amount is a number of individuals: so for a state if transfers join it, or some outflow feeds it.
bool countsIndividuals(const Equations& equations, std::size_t member) {
  if (equations.memories[member]) return false;
  if (equations.isPopulation(member) || equations.compartments.states[member]) return true;
  return std::ranges::any_of(equations.plan.neededFor({equations.state(member).rate.value}), [&](std::size_t k) {
    return std::ranges::binary_search(equations.outflows, k) && !equations.memories[equations.plan[k].population];
  });
}

}  // namespace

LifeHistory::LifeHistory(System& system, Snapshot at, const Members& invaders, double guess)
    : snapshot(std::move(at)),
      whole(system.linearise(snapshot)),
      cohort(dominantMode(system, snapshot, whole, invaders, Splitting::generations)),
      lotka(dominantMode(system, snapshot, whole, invaders, Splitting::feedback, guess)),
      stable(lotka.mode) {
  const Equations& equations = system.equations;
  const Members declared = without(invaders, equations.memories);
  const auto firstState = declared.begin() + std::ssize(equations.model.populations);
  const bool hasGenerations = std::find(declared.begin(), firstState, true) != firstState ||
                              equations.compartments.infects(invaders) ||
                              equations.compartments.haveBirthsInRates(invaders);
  const bool hasStates = std::find(firstState, declared.end(), true) != declared.end();
  if (Renewal::isRoot(lotka.mode)) growthRate = lotka.mode.rate;

  // A state that grows by itself has no generations. That shows as a ratio on the wrong side of 1.
  const double ratio = cohort.mode.ratio;
  const bool contradicts = hasStates && (ratio - 1) * growthRate * lotka.mode.time < -1e-8;
  if (!hasGenerations || contradicts) return;
  if (cohort.mode.sound || ratio == 0) r0 = ratio;
  if (!std::isnan(growthRate)) {
    const Renewal::Mode mode =
        lotka.mixed ? Renewal(system, *lotka.mixed, system.linearise(*lotka.mixed), invaders, Splitting::generations)
                          .at(growthRate)
                    : cohort.renewal.at(growthRate);
    if (mode.sound && std::abs(mode.ratio - 1) < 1e-6) {
      stable = mode;
      generationTime = mode.parentAge;
    }
  }
  followNewborn(equations, invaders);
}

void LifeHistory::followNewborn(const Equations& equations, const Members& invaders) {
  const Layout& layout = *snapshot.layout;
  newborn = std::isnan(generationTime) ? cohort.mode.offspring : stable.offspring;
  if (std::isnan(generationTime) && !cohort.mode.sound) {
    // Nobody reproduces, so each population that has births counts alike.
    newborn.assign(layout.size(), 0);
    double count = 0;
    for (std::size_t p = 0; p < equations.model.populations.size(); ++p) {
      if (invaders[p] && !equations.memories[p] && !equations.model.populations[p].births.value.is(0))
        count += newborn[layout.scalar(p)] = 1;
    }
    if (count == 0) return;
    for (double& part : newborn) part /= count;
  }
  Members counted(invaders.size());
  for (std::size_t m = 0; m < counted.size(); ++m) counted[m] = invaders[m] && countsIndividuals(equations, m);
  Vector alive(layout.size());
  for (std::size_t i = 0; i < alive.size(); ++i)
    alive[i] = layout.owner[i] != Layout::none && counted[layout.owner[i]] ? 1 : 0;
  const Pencil& passage = cohort.renewal.passage;
  const Resolvent<double> resolvent(passage, 0);
  survivors = resolvent.solve(newborn);
  lifetimes = resolvent.solveTransposed(passage.b.transposedTimes(alive));
  lifeExpectancy = dot(lifetimes, newborn);
  // Those who stop growing and never die make the equations singular.
  if (!(lifeExpectancy > 0 && lifeExpectancy < 1e12 / passage.slowest())) lifeExpectancy = infinity;
}

void LifeHistory::weigh(System& system, Refiner& refiner, const LifeHistory& rough) {
  const Snapshot& coarse = rough.snapshot;
  if (!cohort.renewal.weigh(system, refiner, coarse, rough.cohort.mode, snapshot, cohort.mode, 1)) r0 = infinity;
  const double scale = 1 / std::max(1.0, std::abs(lotka.mode.rate * lotka.mode.time));
  const Renewal::Mode sameRate = Renewal::isRoot(lotka.mode) ? lotka.mode : lotka.renewal.at(rough.lotka.mode.rate);
  // Without a root, the mesh only has to show that there is none.
  const double care = Renewal::isRoot(lotka.mode) ? scale : 1e3 * system.aim();
  if (!lotka.renewal.weigh(system, refiner, coarse, rough.lotka.mode, snapshot, sameRate, care)) {
    growthRate = generationTime = undefined;
  }
  if (std::isfinite(lifeExpectancy) && !rough.survivors.empty()) {
    const Pencil& passage = cohort.renewal.passage;
    Vector shares = passage.b.times(survivors);
    Vector parts = passage.a.times(prolonged(system.equations, coarse, rough.survivors, snapshot));
    for (std::size_t i = 0; i < parts.size(); ++i) {
      parts[i] = lifetimes[i] * (parts[i] + newborn[i]) / lifeExpectancy;
      shares[i] /= lifeExpectancy;
    }
    if (refiner.watchTail(snapshot, shares)) {
      refiner.weigh(snapshot, parts);
    } else {
      lifeExpectancy = infinity;
    }
  }
  refiner.note(differenceFrom(rough));
}

double LifeHistory::differenceFrom(const LifeHistory& rough) const {
  double largest = 0;
  const auto compare = [&](double fine, double coarse, double floor) {
    if (std::isinf(fine) || (std::isnan(fine) && std::isnan(coarse)) || fine == coarse) return;
    const double difference = std::abs(fine - coarse) / std::max(std::abs(fine), floor);
    largest = std::max(largest, std::isfinite(difference) ? difference : 1);
  };
  compare(r0, rough.r0, 0);
  compare(lifeExpectancy, rough.lifeExpectancy, 0);
  if (!std::isnan(growthRate) || !Renewal::isRoot(lotka.mode)) {
    compare(growthRate, rough.growthRate, 1 / lotka.mode.time);
    compare(generationTime, rough.generationTime, 0);
  }
  return largest;
}

}  // namespace popc::steady
