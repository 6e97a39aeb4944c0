#include "runtime/methods/adaptive/watchdog.h"

#include <fmt/core.h>

#include "runtime/problem/faults.h"

namespace popc::adaptive {
namespace {

constexpr double farthest = 1e100;

}  // namespace

void Watchdog::giveUp(std::string_view why, std::string hint) {
  if (!lastWasFinite_) {
    for (const Level& level : step_.levels()) throwIfFaulty(solution_.model, level.frame, level.nodeCounts());
    throw Failure(overflow(solution_.model, solution_.time));
  }
  throw Failure({Code::toleranceMissed,
                 {solution_.model.source()},
                 fmt::format("the run cannot go on past t = {:g}: {}", solution_.time, why),
                 std::move(hint)});
}

void Watchdog::beforeLongerAssignment() {
  for (std::size_t axis = 0; axis < solution_.meshes.size(); ++axis) {
    if (!solution_.isInfinite(axis) || solution_.meshes[axis].borders.back().x <= farthest) continue;
    giveUp(fmt::format("an integral over the infinite axis {} does not converge", solution_.model.axes[axis].name),
           "make the density fall off faster than the integrand's weight grows, or give the axis an end");
  }
}

void Watchdog::beforeAttempt(double length, double shortest) {
  constexpr std::size_t maxElements = 20'000;
  constexpr std::size_t maxDensityElements = 300'000;  // each takes some 15 kB in a step
  if (!(length > shortest && length > 1e-40 * (solution_.problem.until - solution_.problem.start))) {
    giveUp("the solution changes infinitely fast there",
           "look for a rate that becomes infinite, or a population that explodes");
  }
  for (std::size_t axis = 0; axis < solution_.meshes.size(); ++axis) {
    const Mesh& mesh = solution_.meshes[axis];
    if (mesh.size() * mesh.populations.size() > maxDensityElements) {
      giveUp(fmt::format("{} densities on {} elements would not fit in memory", mesh.populations.size(), mesh.size()),
             "use fewer strata, a looser --tol, or --method rk4-characteristics with few --cells");
    }
    if (mesh.size() > maxElements) giveUp("the density has too much fine structure", "ask for a looser --tol");
    if (solution_.isInfinite(axis) && mesh.borders.back().x > farthest) {
      giveUp("individuals grow without bound", "give the axis an end, or slow their growth");
    }
  }
}

void Watchdog::afterAttempt(const Step::Outcome& outcome) {
  constexpr int attemptsPerCheck = 5000;
  constexpr double workPerCheck = 2e8;
  constexpr double overhead = 200;
  const Problem& problem = solution_.problem;
  problem.report(solution_.time);
  lastWasFinite_ = outcome.finite;
  double unknowns = overhead;
  for (const Mesh& mesh : solution_.meshes) {
    unknowns += static_cast<double>(mesh.size() * mesh.populations.size() * nodes * nodes);
  }
  work_ += unknowns * (outcome.iterations + 1);
  if (work_ > maxWork_) giveUp("more accuracy would take too long", "ask for a looser --tol");
  if (++checkpoint_.attempts < attemptsPerCheck && work_ - checkpoint_.work < workPerCheck) return;

  const double progress = (solution_.time - checkpoint_.time) / (problem.until - problem.start);
  if (progress < (checkpoint_.attempts < attemptsPerCheck ? 1e-3 : 5e-5)) {
    giveUp(
        fmt::format("with steps of {:.1g} it would take hours", step_.length()),
        "shorten the run; or, if an 'if' on a total or state keeps switching back and forth, make the change gradual");
  }
  checkpoint_ = {solution_.time, work_};
}

}  // namespace popc::adaptive
