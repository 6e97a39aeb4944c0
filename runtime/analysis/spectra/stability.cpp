#include "runtime/analysis/spectra/stability.h"

#include <algorithm>

#include "runtime/analysis/spectra/eigenvalues.h"
#include "runtime/analysis/steady/newton.h"

namespace popc::steady {
namespace {

constexpr int mostRounds = 10;
constexpr double agreement = 1e-5;

/// A steady state and its linearisation at both orders.
struct Pair {
  Snapshot coarse;
  Snapshot fine;
  Pencil rough;
  Pencil pencil;

  bool update(System& system) {
    const Members all = without(Members(coarse.present.size(), true), system.equations.inert);
    if (!settle(system, coarse)) return false;
    fine = system.lifted(coarse);
    if (!settle(system, fine) || elementCount(fine.mesh) != elementCount(coarse.mesh)) return false;
    rough = system.linearise(coarse).restrictedTo(all);
    pencil = system.linearise(fine).restrictedTo(all);
    return true;
  }
};

/// Cutting an infinite axis makes eigenvalues of its own, which live near the cut.
bool comesFromCut(const Snapshot& fine, const Pencil& pencil, const Eigenpair& pair) {
  const Vector shares = byElement(fine, participation(pencil, pair));
  for (std::size_t axis = 0; axis < fine.mesh.size(); ++axis) {
    const AxisMesh& mesh = fine.mesh[axis];
    if (!mesh.cut) continue;
    double share = 0;
    for (std::size_t e = mesh.locate(std::lerp(mesh.lo(), mesh.hi(), 0.51)); e < mesh.elements.size(); ++e) {
      share += std::abs(shares[fine.layout->firstElement(axis) + e]);
    }
    if (share > 0.01) return true;
  }
  return false;
}

/// Checks the candidates against the coarse order, and weighs the errors of those that could be real.
Spectrum examine(System& system, Refiner& refiner, const Pair& state, std::vector<Complex>& candidates,
                 std::size_t wanted) {
  const Pencil& pencil = state.pencil;
  Spectrum spectrum{.neutral = neutralRate(pencil)};
  std::vector<Complex> kept;
  std::vector<Complex> seen;
  for (const Complex candidate : candidates) {
    if (kept.size() == wanted || seen.size() == 4 * wanted) break;
    const auto pair = polish(pencil, candidate);
    if (!pair) continue;
    const Complex value = pair->value;
    if (std::ranges::any_of(seen, [&](Complex known) { return sameEigenvalue(known, value, pencil, 1e-6); })) continue;
    seen.push_back(value);
    const bool unstable = value.real() > spectrum.neutral;
    if (!unstable && comesFromCut(state.fine, pencil, *pair)) continue;
    const auto rough = polish(state.rough, value);
    if (!unstable && (!rough || !sameEigenvalue(value, rough->value, pencil, 0.03))) continue;
    kept.push_back(value);
    if (rough && sameEigenvalue(value, rough->value, pencil, agreement)) {
      spectrum.leading.push_back(value);
      const double size = std::max(std::abs(value), 0.01 * pencil.slowest());
      spectrum.error = std::max(spectrum.error, std::abs(value - rough->value) / size);
    } else if (unstable && !spectrum.doubt) {
      spectrum.doubt = value;
    }
    if (rough) weighEigenvalue(system, refiner, state.coarse, *rough, state.fine, pencil, *pair);
    if (unstable) refiner.watchTail(state.fine, participation(pencil, *pair));
  }
  candidates = std::move(kept);
  std::ranges::sort(spectrum.leading, {}, [](Complex value) { return -value.real(); });
  return spectrum;
}

}  // namespace

std::optional<Spectrum> leadingEigenvalues(System& system, Snapshot& coarse, std::size_t wanted, double aim) {
  const std::size_t steps = 26 + 6 * wanted;
  Pair state{coarse};
  Refiner refiner(system, aim);
  std::optional<Spectrum> spectrum;
  std::vector<Complex> candidates;
  // A finer mesh can show eigenvalues that the first one damped, so it is surveyed again.
  int surveys = 0;
  for (int round = 0; round < mostRounds && state.update(system); ++round) {
    coarse = state.coarse;
    const bool surveyed = candidates.empty();
    if (surveyed) {
      for (const RoughEigenvalue& one : surveyEigenvalues(state.pencil, steps)) candidates.push_back(one.value);
      ++surveys;
    }
    spectrum = examine(system, refiner, state, candidates, wanted);
    if (refiner.refine(state.coarse)) continue;
    if (surveyed || surveys == 3) break;
    candidates.clear();
  }
  return spectrum;
}

}  // namespace popc::steady
