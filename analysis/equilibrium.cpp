#include "analysis/equilibrium.h"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_set>

#include "analysis/attempt.h"
#include "analysis/branches/search.h"
#include "analysis/spectra/renewal.h"
#include "analysis/spectra/stability.h"
#include "analysis/steady/curves.h"
#include "analysis/steady/newton.h"
#include "compiler/ir/traverse.h"
#include "runtime/start/run_state.h"
#include "support/text.h"

namespace popc {
namespace {

using namespace steady;

void caveat(Equilibrium& result, const Span& span, std::string message, std::string hint) {
  result.warnings.emplace_back(Code::analysisCaveat, span, std::move(message), std::move(hint));
}

Snapshot atFineOrder(System& system, const Snapshot& coarse) {
  Snapshot fine = system.lifted(coarse);
  if (!settle(system, fine)) throw Failure(whyNoSteadyState(system, {}));
  sharpen(system, fine);
  return fine;
}

/// `explained` says that a warning already tells why invaders are absent.
void findStability(System& system, Snapshot coarse, bool explained, Equilibrium& result) {
  // Each costs a few dense factorisations if there is a kernel.
  const bool costly = coarse.layout->size() - coarse.layout->locals > 60;
  const Span file{system.equations.model.source()};
  bool invadable = false;
  Vector growthRates;
  const Pencil whole = system.linearise(coarse);
  for (const Descent::Group& group : Descent(system.equations, whole, absentees(system, coarse)).groups()) {
    const Dominant invasion = dominantMode(system, coarse, whole, group.all, Splitting::feedback, 0);
    const Renewal::Mode& mode = invasion.mode;
    if (!Renewal::isRoot(mode)) continue;
    // The mesh is not yet fitted to the invaders, so a close call is left to the eigenvalues.
    invadable = invadable || mode.rate * mode.time > 0.1;
    if (invasion.mixed || mode.rate > 0) adoptShape(system, coarse, group.all, mode.shape, trace);
    if (mode.rate <= 0) continue;
    growthRates.push_back(mode.rate);
    if (mode.rate * mode.time > 1e-6 && !explained) {
      caveat(result, file,
             fmt::format("{} can invade this state, but no steady state with all of them was found",
                         system.equations.inWords(group.core)),
             "'popc bifurcate' may show one");
    }
  }
  const auto spectrum =
      leadingEigenvalues(system, coarse, costly ? 2 : 4, std::max(system.aim(), costly ? 3e-6 : 1e-7), growthRates);
  if (!spectrum)
    throw Failure({Code::noConvergence, file, "the eigenvalues of the steady state could not be found", ""});
  result.eigenvalues = spectrum->leading;
  result.stable = !invadable && !spectrum->doubt;
  std::optional<Complex> neutral;
  for (Complex& value : result.eigenvalues) {
    const double unclear = std::max(10 * spectrum->neutral, spectrum->error * std::abs(value));
    if (std::abs(value.real()) < unclear) neutral = value = {0, value.imag()};
    if (value.real() > 0) result.stable = false;
  }
  if (neutral && neutral->imag() == 0) {
    caveat(result, file, "an eigenvalue is zero, so this is one of a family of steady states, or a bifurcation point",
           "a sum that the model conserves has its initial value here; beyond that, a run may end at another of them");
  } else if (neutral) {
    caveat(result, file, "a pair of eigenvalues has no real part, so small cycles neither grow nor fade",
           "check with a run what larger ones do");
  }
  if (spectrum->doubt) {
    caveat(result, file,
           fmt::format("the state is called unstable for an eigenvalue near {:.3g} + {:.3g}i, which did not converge",
                       spectrum->doubt->real(), spectrum->doubt->imag()),
           "check it with a run");
  }
}

constexpr double unseen = 1e-6;

/// Totals are right on a mesh that is too coarse for the densities themselves.
Snapshot withSmoothDensities(System& system, Snapshot coarse, double tolerance) {
  const int maxRounds = coarse.layout->size() - coarse.layout->locals > 150 ? 2 : 10;
  const Equations& equations = system.equations;
  const std::size_t populations = equations.model.populations.size();
  Refiner refiner(system, 1);
  Snapshot fine = atFineOrder(system, coarse);
  for (int round = 0; round < maxRounds; ++round) {
    for (std::size_t p = 0; p < populations; ++p) {
      if (fine.present[p])
        markRough(fine, fine.z, equations, p, extentOf(fine, fine.z, equations, p, tolerance), tolerance, refiner);
    }
    if (elementCount(fine.mesh) != elementCount(coarse.mesh) || !refiner.refine(coarse)) break;
    Snapshot finer = system.remeshed(fine, coarse.mesh);
    if (!settle(system, finer)) break;
    fine = std::move(finer);
  }
  return fine;
}

/// Counts start afresh, so a memory of one has no steady history.
RunState steadyStart(System& system, const Snapshot& coarse, double tolerance) {
  const Equations& equations = system.equations;
  const Model& model = equations.model;
  Members given(equations.memberCount(), true);
  std::unordered_set<ir::Expr> counts;
  for (std::size_t m = model.populations.size(); m < given.size(); ++m) {
    given[m] = !equations.inert[m] && !equations.state(m).isMemory;
    if (!given[m] && !equations.state(m).rate.value.is(0)) counts.insert(equations.state(m).leaf);
  }
  for (std::size_t p = 0; p < model.populations.size() && !counts.empty(); ++p) {
    given[p] = !model.axisOf(p).isMemory ||
               ir::collect({model.populations[p].births.value}, [&](ir::Expr e) { return counts.contains(e); }).empty();
  }
  Snapshot fine = withSmoothDensities(system, coarse, tolerance);
  system.fillMemories(fine, equations.tallies);
  return startFrom(system, fine, fine.z, given, 1);
}

void findDensities(System& system, const Snapshot& coarse, Equilibrium& result) {
  const Equations& equations = system.equations;
  const Snapshot fine = withSmoothDensities(system, coarse, shownTolerance);
  for (std::size_t p = 0; p < equations.model.populations.size(); ++p) {
    if (fine.present[p] && !equations.memories[p]) {
      result.densities.push_back(sample(fine, fine.z, equations, p, extentOf(fine, fine.z, equations, p, unseen), 1));
    }
  }
}

void solve(System& system, const AnalysisOptions& analysis, Equilibrium& result) {
  const Equations& equations = system.equations;
  Relaxed outcome = findSteadyState(system);
  if (!outcome.steady) throw Failure(whyNoSteadyState(system, outcome));
  Snapshot& coarse = *outcome.steady;
  Refiner refiner(system, system.aim());
  std::vector<std::size_t> infinite;
  // Eigenvalues are wanted to fewer digits, and refine a mesh of their own from the first that is good enough.
  Snapshot lighter;
  do {
    resettle(system, coarse);
    if (!lighter.layout || lighter.present != coarse.present || refiner.error() > 1e-6) lighter = coarse;
    const Snapshot lifted = system.lifted(coarse);
    infinite = weighState(system, refiner, lifted, system.linearise(lifted), Goals::all);
    std::vector<std::size_t> driving = infinite;
    std::erase_if(driving, [&](std::size_t k) { return !equations.terms[k].drives; });
    refuseInfinite(system, driving);
  } while (refiner.refine(coarse));

  const Snapshot fine = atFineOrder(system, coarse);
  result.found = true;
  result.values = system.series(fine, infinite);
  result.errorEstimate = refiner.error();
  result.residual = system.linearise(fine).restrictedTo(fine.present).relativeResidual();
  result.present = equations.names(fine.present);
  result.absent = equations.names(absentees(system, fine));
  if (outcome.runaway && !fine.present[*outcome.runaway]) {
    const std::string& name = equations.name(*outcome.runaway);
    caveat(result, equations.span(*outcome.runaway),
           fmt::format("{0} grows without bound from its initial data, and no steady state with {0} was found", name),
           "'popc analyze' gives the growth rate");
  }
  if (analysis.startTolerance) {
    result.start = std::make_shared<RunState>(steadyStart(system, coarse, *analysis.startTolerance));
    judgeAccuracy(system, result);
    return;
  }
  std::vector<StratumName> unsettled;
  for (std::size_t s = 0; s < result.values.size(); ++s) {
    if (!std::isfinite(result.values[s].value))
      unsettled.push_back({result.values[s].name, equations.model.series[s].stratum});
  }
  if (!unsettled.empty()) {
    caveat(result, {equations.model.source()}, "there is no steady value of " + listInWords(abridged(unsettled), "or"),
           "it counts up for ever, depends on time, or is undefined in this state");
  }
  findStability(system, std::move(lighter), outcome.runaway.has_value(), result);
  if (analysis.distributions) findDensities(system, coarse, result);
  judgeAccuracy(system, result);
}

}  // namespace

EquilibriumAnalysis::EquilibriumAnalysis(const Model& model) : system_(std::make_unique<System>(model)) {}
EquilibriumAnalysis::~EquilibriumAnalysis() = default;

Equilibrium EquilibriumAnalysis::run(const RunOptions& options, const AnalysisOptions& analysis) {
  Equilibrium result;
  for (const Series& one : system_->equations.model.series) result.values.push_back({one.name, undefined});
  system_->configure(options, analysis, result);
  attempt(system_->equations.model, result, [&] { solve(*system_, analysis, result); });
  return result;
}

}  // namespace popc
