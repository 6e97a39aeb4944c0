#include "analysis/spectra/renewal.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "analysis/steady/resolvent.h"
#include "numerics/linear/arnoldi.h"

namespace popc::steady {
namespace {

double sumOf(const Vector& values) { return std::accumulate(values.begin(), values.end(), 0.0); }

}  // namespace

Renewal::Renewal(System& system, const Snapshot& snapshot, const Pencil& whole, const Members& invaders,
                 Splitting splitting) {
  if (whole.fault) throw Failure(*whole.fault);
  passage = whole.restrictedTo(invaders);
  SplitRates split = splitRates(system, snapshot, passage, invaders, splitting, system.pace(whole));
  passage.a = std::move(split.passage);
  births = std::move(split.births);
  for (std::size_t row = 0; row < births.size(); ++row) receives_.push_back(births[row].empty() ? 0 : 1);
}

Vector Renewal::dominant(const std::function<Vector(const Vector&)>& apply, const Vector& start, double& value) const {
  constexpr std::size_t firstSteps = 16;
  constexpr std::size_t mostSteps = 128;
  constexpr int maxRestarts = 30;
  const Layout& layout = *passage.layout;
  Vector weights = receives_;
  Vector x = start;
  value = 0;
  for (int restart = 0; restart < maxRestarts; ++restart) {
    // Strata that are alike, and meet little, have ratios that are nearly equal.
    const std::size_t steps = std::min(mostSteps, firstSteps << std::max(0, restart - 1));
    const Arnoldi space(apply, x, weights, steps);
    const Arnoldi::RitzPair* best = nullptr;
    for (const Arnoldi::RitzPair& estimate : space.ritzPairs()) {
      if (estimate.value.imag() == 0 && (best == nullptr || estimate.value.real() > best->value.real()))
        best = &estimate;
    }
    if (best == nullptr) break;
    value = best->value.real();
    x = space.ritzVector(*best);
    if (value <= 0 || (best->residual < 1e-13 * value && (restart > 0 || space.ritzPairs().size() == 1))) return x;
    // Eggs and adults can differ by many orders of magnitude, so each member is measured by its own part.
    Vector parts(passage.turnover.size());
    for (std::size_t i = 0; i < x.size(); ++i) {
      if (receives_[i] != 0) parts[layout.owner[i]] = std::max(parts[layout.owner[i]], std::abs(x[i]));
    }
    const double floor = 1e-13 * std::ranges::max(parts);
    for (std::size_t i = 0; i < x.size(); ++i)
      weights[i] = receives_[i] != 0 ? 1 / (parts[layout.owner[i]] + floor) : 0;
  }
  value = undefined;
  return x;
}

Renewal::Mode Renewal::at(double rate) const {
  Mode mode{.rate = rate};
  if (sumOf(receives_) == 0) return mode;
  const Resolvent<double> resolvent(passage, rate);
  const auto forwards = [&](const Vector& y) { return births.times(resolvent.solve(y)); };
  const auto backwards = [&](const Vector& w) { return resolvent.solveTransposed(births.transposedTimes(w)); };

  // Without a loop, some generation is the last. Rounding would hide that from the eigenvalues.
  Vector line = receives_;
  for (std::size_t generation = 0; generation <= std::min<std::size_t>(passage.turnover.size(), 8); ++generation) {
    line = forwards(line);
    const double largest = std::ranges::max(line, {}, [](double value) { return std::abs(value); });
    if (largest == 0) return mode;
    for (double& value : line) value /= largest;
  }
  mode.offspring = dominant(forwards, line, mode.ratio);
  if (!(mode.ratio > 0)) return mode;
  const double count = sumOf(mode.offspring);
  for (double& part : mode.offspring) part /= count;
  mode.shape = resolvent.solve(mode.offspring);
  mode.parentAge = sumOf(forwards(passage.b.times(mode.shape))) / mode.ratio;

  double check = 0;
  mode.value = backwards(dominant(
      [&](const Vector& w) {
        Vector next = backwards(w);
        for (std::size_t i = 0; i < next.size(); ++i) next[i] *= receives_[i];
        return next;
      },
      receives_, check));
  const double ofNewborn = dot(mode.value, mode.offspring);
  for (double& value : mode.value) value /= ofNewborn;
  mode.time = dot(mode.value, passage.b.times(mode.shape));
  mode.sound = std::abs(check - mode.ratio) < 1e-6 * mode.ratio && mode.time >= 0 && isPositive(mode);
  return mode;
}

bool Renewal::isPositive(const Mode& mode) const {
  const Layout& layout = *passage.layout;
  const Vector amounts = passage.b.times(mode.shape);
  double negative = 0;
  double inElement = 0;
  for (std::size_t i = 0; i < amounts.size(); ++i) {
    inElement += mode.value[i] * amounts[i];
    if (i < layout.locals && layout.element[i + 1] == layout.element[i]) continue;
    negative -= std::min(0.0, std::exchange(inElement, 0));
  }
  return negative <= 0.02 * mode.time;
}

Renewal::Mode Renewal::lotka(double guess) const {
  constexpr int maxSteps = 200;
  Mode mode = at(guess);
  for (const double factor : {0.0, 1e-3, 1.0, 1e3}) {
    if (!mode.sound && (mode.ratio != 0 || guess != 0)) mode = at(factor * passage.slowest());
  }
  std::optional<double> barrier;
  for (int count = 0; mode.sound && mode.time > 0 && count < maxSteps; ++count) {
    // Newton's method on log(ratio) from the left, and on 1 / ratio from the right, seldom overshoots.
    const double miss = std::min(std::log(mode.ratio) < 0 ? mode.ratio - 1 : std::log(mode.ratio), 30.0);
    if (std::abs(miss) < 1e-13) break;
    double next = mode.rate + miss / mode.time;
    if (barrier && (*barrier - mode.rate) * miss > 0 && (next - *barrier) * miss >= 0) {
      if (std::abs(*barrier - mode.rate) * mode.time < 1e-3) break;
      next = std::midpoint(mode.rate, *barrier);
    }
    Mode trial = at(next);
    if (trial.sound && (trial.ratio - mode.ratio) * miss < 0) {
      mode = std::move(trial);
    } else if (std::abs(miss) < 1e-9) {
      break;
    } else {
      barrier = next;
    }
  }
  return mode;
}

double Renewal::ratioNear(const Mode& mode) const {
  const double kept = mode.rate * dot(mode.value, passage.b.times(mode.shape));
  return dot(mode.value, births.times(mode.shape)) / (kept - dot(mode.value, passage.a.times(mode.shape)));
}

double Renewal::rateNear(const Mode& mode) const {
  return (dot(mode.value, births.times(mode.shape)) + dot(mode.value, passage.a.times(mode.shape))) /
         dot(mode.value, passage.b.times(mode.shape));
}

bool Renewal::weigh(System& system, Refiner& refiner, const Snapshot& coarse, const Mode& rough, const Snapshot& fine,
                    const Mode& mode, double factor) const {
  if (mode.value.empty() || rough.shape.empty()) return true;
  const Vector shape = prolonged(system.equations, coarse, rough.shape, fine);
  const Vector born = births.times(shape);
  const Vector amounts = passage.b.times(shape);
  Vector parts = passage.a.times(shape);
  Vector shares = passage.b.times(mode.shape);
  factor *= rough.ratio / dot(mode.value, born);
  for (std::size_t i = 0; i < parts.size(); ++i) {
    parts[i] = factor * mode.value[i] * (parts[i] + born[i] / rough.ratio - rough.rate * amounts[i]);
    shares[i] *= mode.value[i] / mode.time;
  }
  if (!refiner.watchTail(fine, shares)) return false;
  refiner.weigh(fine, parts);
  return true;
}

std::size_t adoptShape(System& system, Snapshot& snapshot, const Members& members, const Vector& shape, double amount) {
  const Layout& layout = *snapshot.layout;
  const Members declared = without(members, system.equations.memories);
  const Members& eligible = any(declared) ? declared : members;
  std::size_t lead = std::find(eligible.begin(), eligible.end(), true) - eligible.begin();
  for (std::size_t m = lead; m < members.size(); ++m) {
    if (eligible[m] && std::abs(shape[layout.amount(m)]) > std::abs(shape[layout.amount(lead)])) lead = m;
  }
  const double factor = amount / shape[layout.amount(lead)];
  for (std::size_t i = 0; i < shape.size(); ++i) {
    const std::size_t owner = layout.owner[i];
    if (owner == Layout::none || !members[owner]) continue;
    // One that the mode does not reach keeps its trace.
    if (shape[layout.amount(owner)] != 0) snapshot.z[i] = factor * shape[i];
  }
  system.complete(snapshot);
  return lead;
}

Dominant dominantMode(System& system, const Snapshot& snapshot, const Pencil& whole, const Members& invaders,
                      Splitting splitting, std::optional<double> lotkaGuess) {
  constexpr int maxRounds = 30;
  Dominant found{Renewal(system, snapshot, whole, invaders, splitting)};
  bool settledBefore = true;
  for (int round = 0; round < maxRounds; ++round) {
    found.mode = lotkaGuess ? found.renewal.lotka(*lotkaGuess) : found.renewal.at(0);
    if (!found.mode.sound || !system.equations.mixMayMatter) return found;
    Snapshot mixed = snapshot;
    adoptShape(system, mixed, invaders, found.mode.shape, trace);
    const Pencil pencil = system.linearise(mixed);
    if (pencil.fault) return found;
    Renewal next(system, mixed, pencil, invaders, splitting);
    const double change = std::abs(next.ratioNear(found.mode) / found.renewal.ratioNear(found.mode) - 1);
    // The ratio is right one round before the values are.
    if (std::exchange(settledBefore, change < 1e-12) && change < 1e-12) return found;
    if (lotkaGuess) lotkaGuess = found.mode.rate;
    found.renewal = std::move(next);
    found.mixed = std::move(mixed);
  }
  found.mode.sound = false;
  return found;
}

}  // namespace popc::steady
