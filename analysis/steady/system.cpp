#include "analysis/steady/system.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <tuple>
#include <unordered_set>

#include "analysis/steady/equations/anchors.h"
#include "compiler/model/stratified.h"
#include "compiler/strata/write_out.h"
#include "runtime/problem/model_lists.h"
#include "runtime/problem/parameters.h"

namespace popc::steady {

namespace {

/// The equations of totals, births and states make a dense matrix, which is factored hundreds of times.
Model inFullWithinLimits(const Model& model) {
  constexpr std::size_t maxMembers = 2000;
  constexpr std::size_t maxPopulations = 400;
  const std::size_t members = model.populations.size() + model.states.size();
  if (members <= maxMembers && model.populations.size() <= maxPopulations) return writtenOutInFull(model);
  const bool ofAll = members > maxMembers;
  throw Failure({Code::analysisDoesNotFit,
                 {model.source()},
                 fmt::format("the model has {} {}, counting each stratum and delay, and the analyses take {}",
                             ofAll ? members : model.populations.size(),
                             ofAll ? "populations and states" : "populations", ofAll ? maxMembers : maxPopulations),
                 "use fewer labels, or simulate it with 'popc run'"});
}

}  // namespace

System::System(const Model& model) : model_(inFullWithinLimits(model)), equations(model_) {}

Support System::supported() {
  using enum Feature;
  return Support{states, noPopulation, severalPopulations, severalAxes, sizeAxis, infiniteAxis, infiniteSizeAxis}
      .with({growthChanges, severalGrowths, growthJumps, growthReadsDensities})
      .with({nonlinear, timeDependent, sources, transfers, ratesReadDensities, survivalInPieces, survivalJumps})
      .with({pointValues, limits, varyingTerms, nonlinearIntegrals})
      .with({events, generalEvents, conditions, delays});
}

void System::configure(const RunOptions& options, const AnalysisOptions& analysis, Findings& findings) {
  const Model& model = equations.model;
  if (analysis.at && !std::isfinite(*analysis.at)) {
    throw Failure({Code::badOption, {}, fmt::format("--at must be a finite number, not {}", *analysis.at), ""});
  }
  problem_ = makeTimelessProblem(model, options, analysis.at);
  if (const auto obstacle = supported().obstacle(problem_)) {
    throw Failure({Code::analysisDoesNotFit, obstacle->span, "the analyses cannot take this model: " + obstacle->reason,
                   "simulate it with 'popc run'"});
  }
  refuseTime(analysis, findings.warnings);

  overrides_ = options.parameters;
  asked_ = options.tol;
  frozen_ = analysis.at.has_value();
  progress_ = pace_ = 0;
  culling.clear();
  leaves_.reset(problem_.newFrame());
  for (Equations::Along& along : equations.axes) std::ranges::for_each(along.breaks, &Break::forget);
  for (Equations::Reading& reading : equations.terms) std::ranges::for_each(reading.edges, &Break::forget);
  for (const Parameter& one : model.parameters) {
    if (one.hidden || one.text) continue;
    for (const auto& [name, value] : listedValues(one, problem_.frame)) findings.parameters.push_back({name, value});
  }
}

void System::refuseTime(const AnalysisOptions& analysis, Diagnostics& warnings) const {
  const Model& model = equations.model;
  std::vector<const Formula*> rates = model.rates();
  std::unordered_set<const Formula*> onlyShown;
  for (std::size_t m = 0; m < equations.memberCount(); ++m) {
    if (equations.memories[m] && equations.inert[m])
      onlyShown.insert(equations.isPopulation(m) ? &model.populations[m].births : &equations.state(m).rate);
  }
  std::erase_if(rates, [&](const Formula* rate) { return onlyShown.contains(rate); });
  for (const Population& population : model.populations) rates.insert(rates.begin(), &population.survival);
  for (const Formula* rate : rates) {
    if (analysis.at || std::ranges::count(equations.reads({rate->value}), model.time) == 0) continue;
    throw Failure({Code::analysisDoesNotFit, rate->span, fmt::format("{} depends on time", rate->role),
                   "give --at T to freeze all rates as they are at time T"});
  }
  std::set<std::tuple<const Source*, int, int>> warned;
  for (const Event& event : model.events) {
    if (event.setsHistory || analysis.startTolerance) continue;
    if (!warned.emplace(event.span.source.get(), event.span.line, event.span.column).second) continue;
    if (event.period && !event.last && !analysis.at) {
      throw Failure({Code::analysisDoesNotFit, event.period.span,
                     "this event repeats, so the model never comes to rest",
                     "write it as a rate, or give --at T to analyse the model between events"});
    }
    warnings.emplace_back(
        Code::analysisCaveat, event.span, "the analysis leaves this event out",
        event.condition ? "a run in which its condition turns true may settle elsewhere, or never" : "");
  }
}

void System::setParameter(const Lever& lever, double value) {
  constexpr std::size_t maxRecent = 16;
  const Model& model = equations.model;
  if (!model.stratified->indices.empty()) {
    recentFrames_.push_back(problem_.frame);
    if (recentFrames_.size() > maxRecent) recentFrames_.pop_front();
  }
  pull(model, overrides_, lever, value, problem_.frame);
  for (std::size_t axis = 0; axis < model.axes.size(); ++axis) {
    problem_.ranges[axis] = {problem_.value(model.axes[axis].lo), problem_.value(model.axes[axis].hi)};
  }
  leaves_.reset(problem_.newFrame());
}

Vector System::residual(const Snapshot& snapshot) {
  return Assembly(equations, leaves_, snapshot, Assembly::Mode::residual, {culling}).pencil().residual;
}

std::vector<Pencil::Passage> System::survey(const Snapshot& snapshot) {
  return Assembly(equations, leaves_, snapshot, Assembly::Mode::survey, {}).pencil().passages;
}

Pencil System::linearise(const Snapshot& snapshot, Members closedOn) {
  if (problem_.monitor && !problem_.monitor(undefined, progress_)) {
    throw Failure({Code::interrupted, {equations.model.source()}, "interrupted", ""});
  }
  return Assembly(equations, leaves_, snapshot, Assembly::Mode::jacobian, {culling, std::move(closedOn)}).pencil();
}

void System::complete(Snapshot& snapshot) {
  snapshot.z = Assembly(equations, leaves_, snapshot, Assembly::Mode::fillAll, {}).values();
}

SparseRows System::fluxSlopes(const Snapshot& snapshot) {
  SparseRows slopes;
  Compartments& compartments = equations.compartments;
  if (compartments.links.empty()) return slopes;
  const Layout& layout = *snapshot.layout;
  std::unordered_map<ir::Expr, std::size_t> columnOf;
  for (const auto& [leaf, member] : equations.memberOf) columnOf.emplace(leaf, layout.scalar(member));
  for (const PlannedTerm& term : equations.plan) columnOf.emplace(term.leaf, layout.term(term.index));
  bindScalars(snapshot);
  compartments.fluxes.run(leaves_);
  for (std::size_t link = 0; link < compartments.links.size(); ++link) {
    compartments.fluxes.forEachSlope(link, [&](ir::Expr leaf, double slope) {
      if (std::abs(slope) >= negligible) slopes.add(columnOf.at(leaf), slope);
    });
    slopes.endRow();
  }
  return slopes;
}

void System::fillMemories(Snapshot& snapshot, const Members& memories) {
  // Each round settles one more memory of a memory.
  constexpr int maxRounds = 30;
  const Model& model = equations.model;
  const Layout& layout = *snapshot.layout;
  bool changed = any(Members(memories.begin(), memories.begin() + std::ssize(model.populations)));
  for (int round = 0; changed && round < maxRounds; ++round) {
    changed = false;
    complete(snapshot);
    bindScalars(snapshot);
    equations.scalarRates.run(leaves_);
    for (std::size_t p = 0; p < model.populations.size(); ++p) {
      if (!memories[p]) continue;
      const double density = equations.scalarRates[p];
      const double before = snapshot.z[layout.density(p, 0)];
      changed = changed || (before != density && !(std::isnan(before) && std::isnan(density)));
      for (std::size_t e = 0; e < snapshot.mesh[model.populations[p].axis].elements.size(); ++e)
        std::fill_n(&snapshot.z[layout.density(p, e)], layout.basis.size, density);
    }
  }
}

void System::bindScalars(const Snapshot& snapshot) {
  const Model& model = equations.model;
  for (const auto& [population, leaf] : equations.recalledBirths)
    leaves_.set(leaf, {snapshot.z[snapshot.layout->scalar(population)], {}});
  for (std::size_t m = model.populations.size(); m < equations.memberCount(); ++m) {
    leaves_.set(equations.state(m).leaf, {snapshot.amount(m), {}});
  }
  for (std::size_t k = 0; k < model.terms.size(); ++k) {
    if (!model.terms[k].target) leaves_.set(model.terms[k].leaf, {snapshot.z[snapshot.layout->term(k)], {}});
  }
}

std::vector<Anchor> System::anchors(const Snapshot& snapshot, std::size_t axis, double cutAt) {
  ir::Interval range = problem_.ranges[axis];
  if (std::isinf(range.hi)) range.hi = cutAt;
  if (!(range.lo < range.hi)) {
    const Axis& declared = equations.model.axes[axis];
    throw Failure({Code::noConvergence, declared.span,
                   fmt::format("the axis {} would run from {} to {}", declared.name, range.lo, range.hi), ""});
  }
  bindScalars(snapshot);
  return findAnchors(equations, axis, leaves_, range);
}

std::vector<std::vector<Anchor>> System::allAnchors(const Snapshot& snapshot) {
  std::vector<std::vector<Anchor>> all(snapshot.mesh.size());
  for (std::size_t axis = 0; axis < all.size(); ++axis) {
    // The stand-in for infinity keeps its distance from the start of the axis.
    const AxisMesh& mesh = snapshot.mesh[axis];
    all[axis] = anchors(snapshot, axis, mesh.hi() + (problem_.ranges[axis].lo - mesh.lo()));
  }
  return all;
}

bool System::follow(Snapshot& snapshot) {
  auto all = allAnchors(snapshot);
  for (std::size_t axis = 0; axis < all.size(); ++axis) {
    if (!snapshot.mesh[axis].matches(all[axis])) return false;
  }
  for (std::size_t axis = 0; axis < all.size(); ++axis) snapshot.mesh[axis].anchors = std::move(all[axis]);
  return true;
}

void System::fit(Snapshot& snapshot) {
  if (follow(snapshot)) return;
  auto all = allAnchors(snapshot);
  Mesh mesh = snapshot.mesh;
  for (std::size_t axis = 0; axis < all.size(); ++axis) mesh[axis].rebuild(std::move(all[axis]), mesh[axis].cuts());
  snapshot = remeshed(snapshot, std::move(mesh));
}

Snapshot System::remeshed(const Snapshot& snapshot, Mesh mesh) {
  Snapshot moved = projected(equations, snapshot, std::move(mesh), snapshot.layout->basis.size);
  moved.z = Assembly(equations, leaves_, moved, Assembly::Mode::fillArrays, {}).values();
  return moved;
}

Snapshot System::lifted(const Snapshot& coarse) const {
  Snapshot fine{coarse.mesh, std::make_shared<Layout>(equations, coarse.mesh, fineOrder), {}, coarse.present};
  fine.z = prolonged(equations, coarse, coarse.z, fine);
  return fine;
}

Vector System::features(std::size_t axis, double from, double to) const {
  return AxisFeatures(problem_, axis).narrowFeatures(from, to);
}

void System::extend(const Snapshot& snapshot, Mesh& mesh, std::size_t axis, int elements) {
  AxisMesh& along = mesh[axis];
  Vector cuts = along.cuts();
  double end = along.hi();
  for (int i = 0; i < elements; ++i) {
    cuts.push_back(end);
    end = along.lo() + 2 * (end - along.lo());
  }
  std::ranges::copy(features(axis, along.hi(), end), std::back_inserter(cuts));
  along.rebuild(anchors(snapshot, axis, end), std::move(cuts));
}

void System::remove(Snapshot& snapshot, const Members& members) {
  const Layout& layout = *snapshot.layout;
  for (std::size_t m = 0; m < members.size(); ++m) {
    if (!members[m]) continue;
    snapshot.present[m] = false;
    snapshot.z[layout.scalar(m)] = trace;
    if (!equations.isPopulation(m)) continue;
    // The same amount in each element, which on an infinite axis falls off.
    const AxisMesh& mesh = snapshot.mesh[equations.model.populations[m].axis];
    for (std::size_t e = 0; e < mesh.elements.size(); ++e) {
      const double density = trace / (mesh.width(e) * static_cast<double>(mesh.elements.size()));
      std::fill_n(&snapshot.z[layout.density(m, e)], layout.basis.size, density);
    }
  }
  complete(snapshot);
}

Members System::removable(const Snapshot& snapshot, Members candidates) {
  // Well above a trace, and above its square root.
  constexpr double noticeable = 1e-30;
  candidates = without(std::move(candidates), equations.inert);
  for (bool dropped = any(candidates); dropped;) {
    dropped = false;
    Snapshot emptied = snapshot;
    remove(emptied, candidates);
    const Vector inflow = residual(emptied);
    for (std::size_t i = 0; i < inflow.size(); ++i) {
      const std::size_t m = emptied.layout->owner[i];
      if (m == Layout::none || !candidates[m] || std::abs(inflow[i]) + std::abs(emptied.z[i]) < noticeable) continue;
      candidates[m] = false;
      dropped = true;
    }
  }
  return candidates;
}

bool System::staysPositive(const Snapshot& snapshot, std::size_t member) {
  if (equations.isPopulation(member)) return !equations.memories[member];
  Snapshot emptied = snapshot;
  emptied.z[snapshot.layout->scalar(member)] = trace;
  complete(emptied);
  bindScalars(emptied);
  equations.scalarRates.run(leaves_);
  return !(equations.scalarRates[member] < -1e-30);
}

NamedNumbers System::series(Snapshot snapshot, const std::vector<std::size_t>& infiniteTerms) {
  const Model& model = equations.model;
  fillMemories(snapshot, equations.tallies);
  const std::vector<bool> unreadable =
      Assembly(equations, leaves_, snapshot, Assembly::Mode::fillArrays, {}).pencil().unreadable;
  bindScalars(snapshot);
  ir::Frame frame = leaves_.frame();
  ir::Exprs unsettled;
  if (!frozen_) unsettled.push_back(model.time);
  for (std::size_t m = model.populations.size(); m < equations.memberCount(); ++m) {
    if (equations.tallies[m]) unsettled.push_back(equations.state(m).leaf);
    if (std::abs(snapshot.amount(m)) < negligible) frame[equations.state(m).leaf] = 0;
  }
  for (std::size_t k = 0; k < model.terms.size(); ++k) {
    const ir::Expr leaf = model.terms[k].leaf;
    if (unreadable[k] || std::ranges::count(infiniteTerms, k) > 0) unsettled.push_back(leaf);
    if (!model.terms[k].target && std::abs(frame[leaf]) < negligible) frame[leaf] = 0;
  }
  const ir::Exprs formulas = formulasOf(model.series, &Series::value);
  const std::unordered_set<ir::Expr> undecided = equations.followersOf(unsettled, formulas);
  std::unordered_set<ir::Expr> birthsOfAbsent;
  for (std::size_t p = 0; p < model.populations.size(); ++p) {
    if (!snapshot.present[p] && !equations.memories[p]) birthsOfAbsent.insert(model.populations[p].births.value);
  }
  ir::Interpreter found(formulas);
  found.run(frame);
  NamedNumbers values;
  for (std::size_t s = 0; s < formulas.size(); ++s) {
    const double value = undecided.contains(formulas[s]) ? undefined : found[s] + 0.0;
    values.push_back({model.series[s].name, birthsOfAbsent.contains(formulas[s]) ? 0 : value});
  }
  return values;
}

}  // namespace popc::steady
