#include "analysis/branches/tracer.h"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/branches/entry.h"
#include "analysis/branches/search.h"
#include "analysis/spectra/renewal.h"

namespace popc::steady {
namespace {

// Lengths of steps, in which the whole range of the parameter is 1.
constexpr double longest = 0.04;
constexpr double first = 0.004;
constexpr double shortest = 2e-5;
/// How near a branch is followed to one with fewer members.
constexpr double gap = 1e-3;
constexpr double hair = 1e-10;
constexpr std::size_t maxBranches = 60;
constexpr int maxSteps = 1500;

/// Whether one eigenvalue may have crossed in while another crossed out, which their count would hide.
bool swapsEigenvalues(const Node& before, const Node& after) {
  const auto hasStranger = [](const Node& one, const Node& other) {
    return std::ranges::any_of(one.unstable, [&](Complex value) {
      const auto isNear = [&](Complex known) { return std::abs(known - value) < 0.25 * std::abs(value); };
      return value.imag() > 0 && std::ranges::none_of(other.unstable, isNear);
    });
  };
  return hasStranger(before, after) && hasStranger(after, before);
}

Vector parameterNormal(std::size_t members, double scale) {
  Vector normal(members + 1);
  normal.back() = 1 / scale;
  return normal;
}

}  // namespace

Tracer::Tracer(System& system, const Lever& lever, Diagram& diagram)
    : system_(system),
      diagram_(diagram),
      range_(diagram.range),
      control_{[&system, lever](double value) { system.setParameter(lever, value); }} {
  const Metric metric(diagram.range, {});
  range_.lo += hair * metric.parameterScale(range_.lo);
  range_.hi -= hair * metric.parameterScale(range_.hi);
}

void Tracer::setParameter(double value) {
  control_.set(value);
  control_.scale = Metric(diagram_.range, {}).parameterScale(value);
  system_.setProgress(std::clamp((value - range_.lo) / (range_.hi - range_.lo), 0.0, 1.0));
}

void Tracer::warn(std::string message, std::string hint) {
  diagram_.warnings.emplace_back(Code::analysisCaveat, Span{system_.equations.model.source()}, std::move(message),
                                 std::move(hint));
}

void Tracer::explore(Snapshot state, double parameter) {
  seeds_.push_back({.state = std::move(state), .parameter = parameter, .isRegular = true});
  while (!seeds_.empty()) {
    Seed seed = std::move(seeds_.front());
    seeds_.pop_front();
    if (diagram_.branches.size() == maxBranches) {
      seeds_.clear();
      return warn(fmt::format("only the first {} branches were traced", maxBranches), "narrow the range");
    }
    setParameter(seed.parameter);
    if (seed.entering) {
      traceEntry(seed);
    } else {
      traceSeed(std::move(seed));
    }
  }
}

void Tracer::exploreInvaders() {
  while (!ends_.empty()) {
    const Node end = std::move(ends_.back());
    ends_.pop_back();
    for (const auto& [group, ratio] : end.invaders) {
      if (ratio <= 1 + Node::evenRatio || atlas_.reaches(either(end.state.present, group.core), end.parameter))
        continue;
      setParameter(end.parameter);
      for (Snapshot& joined : invade(system_, end.state, group, true)) explore(std::move(joined), end.parameter);
    }
  }
}

void Tracer::traceSeed(Seed seed) {
  const Members present = seed.state.present;
  const Vector place = coordinates(seed.state, seed.parameter);
  if (atlas_.covers(present, place)) return;
  if (seed.isRegular && !control_.conserves && isNeutral(system_, seed.state)) {
    control_.conserves = true;
    warn("the steady states come in families, as when the model conserves its total population",
         fmt::format("each branch keeps such a sum as it starts, even if {} changes the initial data", range_.name));
  }
  if (seed.normal.empty()) seed.normal = parameterNormal(present.size(), control_.scale);
  const Plane plane{seed.normal, dot(seed.normal, place)};
  const Correction outcome = correct(system_, seed.state, control_, plane);
  auto node = outcome ? examine(system_, control_, seed.state, plane, outcome, true) : std::nullopt;
  if (!node || !isFeasible(system_, node->state) || atlas_.covers(present, node->place())) return;

  Trail trail{Metric(diagram_.range, present)};
  trail.metric.widen(node->place());
  record(trail, node->state, node->parameter, node->isStable());
  Node backwards = *node;
  for (double& component : backwards.tangent) component = -component;
  if (!march(std::move(backwards), trail)) {
    std::ranges::reverse(trail.places);
    std::ranges::reverse(trail.samples);
    march(std::move(*node), trail);
  }
  finish(std::move(trail), present);
}

void Tracer::traceEntry(const Seed& seed) {
  const Descent::Group& group = *seed.entering;
  const Vector origin = coordinates(seed.state, seed.parameter);
  const Vector shape =
      dominantMode(system_, seed.state, system_.linearise(seed.state), group.all, Splitting::feedback).mode.shape;
  const std::string who = system_.equations.inWords(group.core);
  const std::string where = fmt::format("{} = {:.7g}", range_.name, seed.parameter);
  const auto lost = [&] { warn(fmt::format("the branch with {} could not be followed from {}", who, where)); };
  if (shape.empty()) return lost();
  Entry entry(system_, seed.state, group, shape, control_);
  if (!entry) return lost();

  // The group grows until the others, or the parameter, feel it. That tells what a large amount of it is.
  Metric others(diagram_.range, seed.state.present);
  others.widen(origin);
  constexpr double felt = gap / 100;
  const double tiny = entry.amount();
  double moved = 0;
  for (double most = 1e3; (moved = others.distance(origin, coordinates(entry.state(), control_.value))) < felt;) {
    if (entry.amount() > 1e26 * tiny) {
      return warn(
          fmt::format("at {} any amount of {} is steady, and on one side there is no limit to growth", where, who),
          "the model is linear: nothing in it depends on density");
    }
    if (!entry.growTo(entry.amount() * std::clamp(std::sqrt(2 * felt / moved), 1.5, most))) most = std::sqrt(most);
    if (most < 1.6) return lost();
  }
  const Vector place = coordinates(entry.state(), control_.value);
  Trail trail{Metric(diagram_.range, entry.state().present)};
  trail.metric.widen(place);
  for (std::size_t m = 0; m < entry.entering().size(); ++m) {
    if (entry.entering()[m]) trail.metric.widen(m, place[m] * std::max(1.0, 0.3 / moved));
  }
  if (atlas_.covers(entry.state().present, place) || !isFeasible(system_, entry.state())) return;

  const Vector normal = trail.metric.normal(place, entry.tangent());
  auto node = examine(system_, control_, entry.state(), {normal, dot(normal, place)}, {true, 0, entry.tangent()}, true);
  if (!node) return lost();
  setParameter(seed.parameter);
  record(trail, seed.state, seed.parameter, node->isStable());
  if (node->parameter < range_.lo || node->parameter > range_.hi) return;
  setParameter(node->parameter);
  record(trail, node->state, node->parameter, node->isStable());
  march(std::move(*node), trail);
  finish(std::move(trail), entry.state().present);
}

bool Tracer::march(Node node, Trail& trail) {
  const Vector start = node.place();
  const Metric atStart = trail.metric;
  double length = first;
  bool left = false;
  std::size_t elements = 16;
  for (int count = 1; count < maxSteps; ++count) {
    const double toEnd = node.tangent.back() > 0 ? range_.hi - node.parameter : node.parameter - range_.lo;
    if (toEnd < hair * trail.metric.parameterScale(node.parameter)) {
      ends_.push_back(std::move(node));
      return false;
    }
    setParameter(node.parameter);
    if (count % 12 == 6 && elementCount(node.state.mesh) > elements + elements / 3) {
      coarsen(system_, control_, node, trail.metric.normal(node.place(), node.tangent));
      elements = elementCount(node.state.mesh);
    }
    const auto [room, vanishing] = wayToBoundary(node, trail.metric);
    if (room < 2 * gap && joinBoundary(node, vanishing, room, trail)) return false;
    length = std::min(length, std::max(room - gap, room / 2));

    std::optional<Step> step;
    while (length > shortest && !(step = stepAlong(node, trail, length, count % 12 == 0))) length /= 2.5;
    if (!step && room > 2 * gap) step = turnCorner(node, trail);
    if (!step) break;
    findPoints(node, *step, trail);
    const Vector before = node.place();
    node = std::move(step->node);
    setParameter(node.parameter);
    record(trail, node.state, node.parameter, node.isStable());
    const Vector place = node.place();
    trail.metric.widen(place);
    if (left && trail.metric.distanceToChord(start, before, place) < 2 * gap) return true;
    left = left || trail.metric.distance(start, before) > longest / 2;
    for (std::size_t m = 0; m + 1 < place.size(); ++m) {
      const bool stuck = std::abs(place.back() - before.back()) < 1e-6 * control_.scale;
      if (!stuck || !node.state.present[m] || std::abs(place[m]) < 1e4 * atStart.typical(m)) continue;
      warn(fmt::format("{} grows without bound as {} nears {:.5g}", system_.equations.name(m), range_.name,
                       node.parameter));
      return false;
    }
    length = std::clamp(length * (step->iterations <= 4 ? 1.8 : 1.0), 5 * shortest, longest);
  }
  warn(fmt::format("a branch could not be followed beyond {} = {:.7g}", range_.name, node.parameter),
       "it may end there, as it does where a rate jumps or a density turns negative");
  return false;
}

std::optional<Tracer::Step> Tracer::stepAlong(const Node& node, const Trail& trail, double length,
                                              bool forEigenvalues) {
  const Vector place = node.place();
  const Vector normal = trail.metric.normal(place, node.tangent);
  const auto toEnd = [&](double parameter) {
    const double scale = parameter > range_.hi ? control_.scale : -control_.scale;
    return Plane{parameterNormal(place.size() - 1, scale), std::clamp(parameter, range_.lo, range_.hi) / scale};
  };
  const auto outside = [&](double parameter) { return parameter < range_.lo || parameter > range_.hi; };
  setParameter(node.parameter);
  const double predicted = node.parameter + length * node.tangent.back() / trail.metric.length(place, node.tangent);
  Plane plane = outside(predicted) ? toEnd(predicted) : Plane{normal, dot(normal, place) + length};
  Snapshot state = node.state;
  Correction outcome = correct(system_, state, control_, plane);
  if (outcome && !outside(predicted) && outside(control_.value)) {
    plane = toEnd(control_.value);
    outcome = correct(system_, state, control_, plane);
  }
  if (!outcome || !isFeasible(system_, state)) return {};

  // A long step across a bend could land on another branch, or pass two special points at once.
  const double alignment = dot(normal, outcome.tangent) / trail.metric.length(place, outcome.tangent);
  const bool strayed = trail.metric.distance(place, coordinates(state, control_.value)) > 1.2 * length;
  if ((alignment < 0.96 || strayed) && length > 10 * shortest) return {};
  if (trail.metric.distance(place, coordinates(state, control_.value)) > 10 * length) return {};
  auto next = examine(system_, control_, std::move(state), plane, outcome, forEigenvalues);
  if (!next) return {};
  if (length > first && swapsEigenvalues(node, *next)) return {};
  if (outside(next->parameter)) next->parameter = std::clamp(next->parameter, range_.lo, range_.hi);
  const double travelled = dot(normal, next->place()) - dot(normal, place);
  return Step{std::move(*next), normal, travelled, outcome.iterations};
}

std::optional<Tracer::Step> Tracer::turnCorner(const Node& node, const Trail& trail) {
  // Where a rate has a kink the branch can turn sharply, but some coordinate keeps going the same way.
  const Vector place = node.place();
  const Vector weights = trail.metric.weights(place);
  for (std::size_t i = 0; i < place.size(); ++i) {
    if (weights[i] == 0 || node.tangent[i] == 0) continue;
    Plane plane{Vector(place.size())};
    plane.normal[i] = std::copysign(weights[i], node.tangent[i]);
    plane.offset = plane.normal[i] * place[i] + 10 * shortest;
    setParameter(node.parameter);
    Snapshot state = node.state;
    const Correction outcome = correct(system_, state, control_, plane);
    if (!outcome || trail.metric.distance(place, coordinates(state, control_.value)) > longest) continue;
    if (control_.value < range_.lo || control_.value > range_.hi || !isFeasible(system_, state)) continue;
    if (auto next = examine(system_, control_, std::move(state), plane, outcome, false)) {
      return Step{std::move(*next), plane.normal, 10 * shortest, outcome.iterations};
    }
  }
  return {};
}

void Tracer::record(Trail& trail, const Snapshot& state, double parameter, bool stable) {
  trail.places.push_back(coordinates(state, parameter));
  Diagram::Sample& sample = trail.samples.emplace_back(parameter, stable);
  for (const double end : {diagram_.range.lo, diagram_.range.hi}) {
    if (std::abs(parameter - end) < 3 * hair * trail.metric.parameterScale(end)) sample.parameter = end;
  }
  for (const NamedNumber& one : system_.series(state)) sample.values.push_back(one.value);
}

void Tracer::finish(Trail trail, const Members& present) {
  if (trail.samples.size() < 2) return;
  diagram_.branches.push_back({system_.equations.names(present), std::move(trail.samples)});
  atlas_.add(present, std::move(trail.metric), std::move(trail.places));
}

}  // namespace popc::steady
