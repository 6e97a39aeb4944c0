#include "analysis/steady/start.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "runtime/problem/extent.h"

namespace popc::steady {
namespace {

/// How far an infinite axis must go to hold its breaks, its initial data and its sources.
double firstReach(System& system, std::size_t axis) {
  const Problem& problem = system.problem();
  const Model& model = *problem.model;
  const double lo = problem.ranges[axis].lo;
  double reach = std::max(lo + (lo > 0 ? lo : 1), AxisFeatures(problem, axis).beyondBreaks());
  double any = 1;
  const ir::Frame frame = problem.roughFrame(any);
  for (const Population& population : model.populations) {
    if (population.axis != axis) continue;
    for (const Formula* formula : {&population.initial, &population.source}) {
      if (formula->value.dependsOn(ir::on::densities)) continue;
      reach = std::max(reach, reachOf(*formula, model.axes[axis], frame, lo, 1e-12));
    }
  }
  return reach;
}

Vector firstCuts(System& system, std::size_t axis, double lo, double hi, bool infinite) {
  constexpr int quarters = 4;
  Vector cuts = system.features(axis, lo, hi);
  double x = hi;
  for (int i = 1; i < quarters; ++i) {
    x = infinite ? std::midpoint(lo, x) : std::lerp(lo, hi, double(i) / quarters);
    cuts.push_back(x);
  }
  // Sizes that span decades, and long tails, get elements in proportion to their position.
  const double first = lo > 0 ? lo * AxisFeatures::widestRatio : (infinite ? lo + 64 : hi);
  for (x = std::ranges::min(cuts) / AxisFeatures::widestRatio; x > first && x > 0;) {
    cuts.push_back(x);
    x /= AxisFeatures::widestRatio;
  }
  return cuts;
}

void depositInitial(const Problem& problem, const Snapshot& snapshot, std::size_t p, Vector& z) {
  const Population& population = problem.model->populations[p];
  const ir::Expr position = problem.model->axes[population.axis].position;
  const AxisMesh& mesh = snapshot.mesh[population.axis];
  const GaussBasis& rule = GaussBasis::of(fineOrder);
  ir::Interpreter initial({population.initial.value}, position);
  Vector cuts = ir::Scanner({population.initial.value}, position, ir::on::parameters | ir::on::time)
                    .pieces(problem.frame, {mesh.lo(), mesh.hi()});
  for (std::size_t e = 0; e < mesh.elements.size(); ++e) cuts.push_back(mesh.left(e));
  std::ranges::sort(cuts);
  for (std::size_t c = 0; c + 1 < cuts.size(); ++c) {
    if (cuts[c + 1] - cuts[c] <= 1e-15 * std::abs(cuts[c])) continue;
    const std::size_t e = mesh.locate(std::midpoint(cuts[c], cuts[c + 1]));
    for (std::size_t j = 0; j < rule.size; ++j) {
      const double x = std::lerp(cuts[c], cuts[c + 1], rule.nodes[j]);
      const double density = initial.runAt(problem.frame, x);
      // Far out, NaN is an overflow inside the formula.
      if (!std::isfinite(density) && mesh.cut && e > 0) continue;
      if (!std::isfinite(density)) {
        throw Failure({Code::notFinite, population.initial.span,
                       fmt::format("{} is not a finite number at {:g}", population.initial.role, x), ""});
      }
      snapshot.layout->basis.deposit(rule.weights[j] * density * (cuts[c + 1] - cuts[c]) / mesh.width(e),
                                     (x - mesh.left(e)) / mesh.width(e), &z[snapshot.layout->density(p, e)]);
    }
  }
}

/// Puts the initial data in place, and makes absent whoever has none.
Members restart(System& system, Snapshot& snapshot) {
  const Layout& layout = *snapshot.layout;
  const Vector data = initialData(system, snapshot);
  Members empty = without(Members(snapshot.present.size(), true), system.equations.inert);
  for (std::size_t i = 0; i < data.size(); ++i) {
    if (layout.owner[i] == Layout::none) continue;
    snapshot.z[i] = data[i];
    if (data[i] != 0) empty[layout.owner[i]] = false;
  }
  system.remove(snapshot, empty);
  system.fit(snapshot);
  return empty;
}

}  // namespace

Vector initialData(System& system, const Snapshot& snapshot) {
  const Equations& equations = system.equations;
  Vector z(snapshot.z.size());
  for (std::size_t m = 0; m < equations.memberCount(); ++m) {
    if (equations.isPopulation(m)) {
      depositInitial(system.problem(), snapshot, m, z);
    } else {
      z[snapshot.layout->scalar(m)] = system.problem().value(equations.state(m).initial);
    }
  }
  Members histories(equations.memberCount());
  for (const Event& event : equations.model.events) {
    for (const Event::Change& change : event.changes) {
      if (event.setsHistory) histories[equations.memberOf.at(change.target)] = true;
    }
  }
  histories = without(histories, equations.inert);
  Snapshot remembering{snapshot.mesh, snapshot.layout, z, snapshot.present};
  system.fillMemories(remembering, histories);
  for (std::size_t i = 0; i < snapshot.layout->locals; ++i) {
    const std::size_t owner = snapshot.layout->owner[i];
    if (owner != Layout::none && histories[owner] && std::isfinite(remembering.z[i])) z[i] = remembering.z[i];
  }
  return z;
}

Snapshot initialSnapshot(System& system) {
  const Equations& equations = system.equations;
  Snapshot snapshot{Mesh(equations.axes.size()), nullptr, {}, Members(equations.memberCount())};
  for (std::size_t axis = 0; axis < snapshot.mesh.size(); ++axis) {
    const auto [lo, hi] = system.problem().ranges[axis];
    AxisMesh& mesh = snapshot.mesh[axis];
    mesh.cut = std::isinf(hi);
    const double end = mesh.cut ? firstReach(system, axis) : hi;
    mesh.rebuild({{lo}, {end}}, firstCuts(system, axis, lo, end, mesh.cut));
  }
  snapshot.layout = std::make_shared<Layout>(equations, snapshot.mesh, coarseOrder);
  snapshot.z.resize(snapshot.layout->size());
  // The breaks may follow the totals, which need a mesh.
  restart(system, snapshot);
  restart(system, snapshot);
  resolveSurvival(system, snapshot);
  const Members empty = restart(system, snapshot);
  snapshot.present = without(without(Members(empty.size(), true), equations.inert), system.removable(snapshot, empty));
  return snapshot;
}

void resolveSurvival(System& system, Snapshot& snapshot) {
  constexpr int maxRounds = 30;
  constexpr double maxPerElement = 6;
  constexpr double spent = 40;
  constexpr double farthest = 1e6;
  constexpr std::size_t crowded = 600;
  for (int round = 0; round < maxRounds && elementCount(snapshot.mesh) < crowded; ++round) {
    const std::vector<Pencil::Passage> passages = system.survey(snapshot);
    Mesh mesh = snapshot.mesh;
    for (std::size_t axis = 0; axis < mesh.size(); ++axis) {
      AxisMesh& along = mesh[axis];
      std::vector<bool> wanted(along.elements.size());
      bool survivors = false;
      for (const std::size_t p : system.equations.axes[axis].populations) {
        double hazard = 0;
        for (std::size_t e = 0; e < wanted.size() && hazard < spent; ++e) {
          const double here = passages[p].hazards[e];
          // Sudden death and a standstill need no resolving.
          if (here > maxPerElement && here < 1e20) wanted[e] = true;
          hazard += here;
        }
        survivors = survivors || (hazard < spent && passages[p].exitSpeed > 0);
      }
      along.split(wanted);
      if (along.cut && survivors && along.hi() - along.lo() < farthest) system.extend(snapshot, mesh, axis, 1);
    }
    if (elementCount(mesh) == elementCount(snapshot.mesh)) return;
    snapshot = system.remeshed(snapshot, std::move(mesh));
  }
}

}  // namespace popc::steady
