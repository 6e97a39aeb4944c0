#include "runtime/events/triggers.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <span>
#include <unordered_map>
#include <unordered_set>
#include <utility>

#include "compiler/ir/traverse.h"
#include "numerics/polynomials/gauss_basis.h"
#include "runtime/events/condition.h"
#include "runtime/problem/faults.h"

namespace popc {
namespace {

enum Root : std::uint8_t { truthRoot, marginRoot, sizeRoot, firstSwitchRoot };

constexpr double marginRounding = 1e-14;
constexpr double nearMiss = 0.05;  ///< of the swing of a margin, by which a run may miss its zero
constexpr std::size_t probeNodes = GaussBasis::maxNodes;

/// A value at the Gauss nodes of an interval, and then at its two ends.
using Probe = std::array<double, probeNodes + 2>;

double probePoint(ir::Interval piece, std::size_t i) {
  if (i >= probeNodes) return i == probeNodes ? piece.lo : piece.hi;
  return std::lerp(piece.lo, piece.hi, GaussBasis::of(probeNodes).nodes[i]);
}

/// At most how often a distance changes sign in an interval; 2 stands for any number. It goes by the coefficients of
/// Legendre's polynomials, for which |P(k)| <= 1 and |P'(k)| <= k (k + 1) / 2.
int signChanges(const Probe& distance, double size) {
  constexpr double safety = 1.5;
  const GaussBasis& basis = GaussBasis::of(probeNodes);
  // What the polynomial misses at the ends is a jump, or a feature that its nodes have passed over.
  const double missed = std::abs(basis.dot(basis.left, distance.data()) - distance[probeNodes]) +
                        std::abs(basis.dot(basis.right, distance.data()) - distance[probeNodes + 1]);
  const double slope = std::abs(basis.dot(basis.modes[1], distance.data()));
  double variation = slope + missed;
  double bending = missed * probeNodes;
  for (std::size_t k = 2; k < probeNodes; ++k) {
    const double coefficient = std::abs(basis.dot(basis.modes[k], distance.data()));
    variation += coefficient;
    bending += coefficient * static_cast<double>(k * (k + 1)) / 2;
  }
  if (!(variation > 10 * marginRounding * size)) return 0;
  if (std::abs(basis.dot(basis.weights, distance.data())) > safety * variation) return 0;
  return slope > safety * bending ? 1 : 2;
}

/// Whether a condition changes at most once in an interval. `roots` are the probes of its own.
bool isSimple(std::span<const Probe> roots) {
  int changes = 0;
  for (std::size_t r = firstSwitchRoot; r < roots.size(); r += 2) {
    changes += signChanges(roots[r], std::ranges::max(roots[r + 1]));
  }
  return changes < 2;
}

}  // namespace

/// The conditions along one course.
class Triggers::Search {
 public:
  Search(Triggers& triggers, const Course& course, double origin, ir::Interval offsets, ir::Interval times)
      : own_(triggers), course_(course), origin_(origin), offsets_(offsets), times_(times) {}

  std::optional<double> run() {
    std::vector<Watch>& watches = own_.watches_;
    const std::vector<Probe> probes = probe(own_.together_, own_.allInputs_, offsets_);
    std::vector<std::vector<Reading>> readings(watches.size());
    std::vector<std::optional<double>> turns(watches.size());
    std::optional<double> first;
    for (std::size_t w = 0; w < watches.size(); ++w) {
      const auto roots = std::span(probes).subspan(watches[w].firstRoot, watches[w].roots.size());
      readings[w] = {readingAt(roots, probeNodes, offsets_.lo)};
      piecesLeft_ = maxPieces;
      addReadings(watches[w], roots, offsets_, readings[w]);
      const Walk whole = walk(watches[w], readings[w], HUGE_VAL);
      if (!whole.turn || (first && whole.turn->lo > *first)) continue;
      turns[w] = locate(watches[w], *whole.turn, whole.zero);
      first = std::min(*turns[w], first.value_or(HUGE_VAL));
    }
    const double together = sameMoment * (offsets_.hi - offsets_.lo);
    for (std::size_t w = 0; w < watches.size(); ++w) {
      if (turns[w] && *turns[w] <= *first + together) {
        await(watches[w], readings[w], *turns[w]);
      } else {
        pass(watches[w], readings[w], first);
      }
    }
    return first ? std::optional(onRow(*first)) : std::nullopt;
  }

 private:
  /// As shares of the course.
  static constexpr double sameMoment = 1e-12;
  static constexpr double shortestPiece = 1e-10;
  static constexpr int maxPieces = 100'000;

  /// What becomes of a condition along its readings.
  struct Walk {
    bool holds = false;
    bool wasTrue = false;  ///< by a margin that leaves no doubt
    double zero = 0;       ///< the margin at which it changes
    std::optional<ir::Interval> turn;
  };

  void moveTo(double offset, std::span<const std::size_t> inputs) {
    own_.frame_[own_.problem_.model->time] = std::clamp(origin_ + offset, times_.lo, times_.hi);
    course_.load(offset, inputs, own_.frame_);
  }

  std::vector<Probe> probe(ir::Interpreter& roots, std::span<const std::size_t> inputs, ir::Interval piece) {
    std::vector<Probe> probes(roots.size());
    for (std::size_t i = 0; i < Probe().size(); ++i) {
      moveTo(probePoint(piece, i), inputs);
      roots.run(own_.frame_);
      for (std::size_t r = 0; r < probes.size(); ++r) probes[r][i] = roots[r];
    }
    return probes;
  }

  static Reading readingAt(std::span<const Probe> roots, std::size_t i, double offset) {
    return Reading::of(offset, roots[truthRoot][i], roots[marginRoot][i], roots[sizeRoot][i]);
  }

  static ir::Interpreter& alone(Watch& watch) { return watch.alone ? *watch.alone : watch.alone.emplace(watch.roots); }

  Reading read(Watch& watch, double offset) {
    moveTo(offset, watch.inputs);
    ir::Interpreter& roots = alone(watch);
    roots.run(own_.frame_);
    return Reading::of(offset, roots[truthRoot], roots[marginRoot], roots[sizeRoot]);
  }

  /// Halves the piece until the condition changes at most once between two readings.
  void addReadings(Watch& watch, std::span<const Probe> roots, ir::Interval piece, std::vector<Reading>& readings) {
    if (isSimple(roots) || piece.hi - piece.lo < shortestPiece * (offsets_.hi - offsets_.lo)) {
      readings.push_back(readingAt(roots, probeNodes + 1, piece.hi));
      return;
    }
    if (--piecesLeft_ < 0) {
      throw Failure({Code::toleranceMissed, own_.problem_.model->events[watch.event].condition.span,
                     fmt::format("this condition changes too often to be followed, near t = {:g}", origin_ + piece.lo),
                     "look for a comparison of two things that are equal, or that oscillate very fast"});
    }
    const double middle = std::midpoint(piece.lo, piece.hi);
    for (const ir::Interval half : {ir::Interval{piece.lo, middle}, ir::Interval{middle, piece.hi}}) {
      addReadings(watch, probe(alone(watch), watch.inputs, half), half, readings);
    }
  }

  Walk walk(const Watch& watch, const std::vector<Reading>& readings, double end) const {
    // From so far off, a margin that reaches zero at all has not crept up to it.
    constexpr double far = 1e4;
    const double atStart = readings.front().margin;
    Walk walk{watch.holds};
    if (watch.holds && std::isfinite(atStart) && !watch.heldUntil && (atStart < 0 || watch.miss > 0))
      walk.zero = atStart;
    if (!watch.holds && atStart > 0 && atStart <= 2 * watch.miss) walk.zero = atStart;
    std::optional<ir::Interval> rise;
    const Reading* before = &readings.front();
    for (const Reading& now : readings) {
      if (now.offset > end) break;
      const double margin = now.margin - walk.zero;
      const double noise = own_.noiseOf(watch, now.size);
      if (walk.holds) {
        walk.wasTrue = walk.wasTrue || now.margin > 2 * watch.miss;
        const bool held = !walk.wasTrue && watch.heldUntil && origin_ + now.offset <= *watch.heldUntil;
        walk.holds = held || margin >= -marginRounding * now.size;
      } else if (now.isBeyond(walk.zero)) {
        if (!rise) rise = {before->offset, now.offset};
        if (margin > noise || before->margin - walk.zero < -far * noise) {
          walk.turn = rise;
          break;
        }
      } else {
        rise.reset();
      }
      before = &now;
    }
    return walk;
  }

  /// By bisection, as the margin may jump. The condition is true at the offset that it returns.
  double locate(Watch& watch, ir::Interval rise, double zero) {
    constexpr double finest = 1e-16;
    for (double middle = std::midpoint(rise.lo, rise.hi);
         rise.lo < middle && middle < rise.hi && rise.hi - rise.lo > finest * (offsets_.hi - offsets_.lo);
         middle = std::midpoint(rise.lo, rise.hi)) {
      (read(watch, middle).isBeyond(zero) ? rise.hi : rise.lo) = middle;
    }
    return rise.hi;
  }

  static double swingOf(const std::vector<Reading>& readings) {
    double swing = 0;
    for (const Reading& reading : readings) {
      if (std::isfinite(reading.margin)) swing = std::max(swing, std::abs(reading.margin));
    }
    return swing;
  }

  void await(Watch& watch, const std::vector<Reading>& readings, double offset) {
    constexpr double nearlyZero = 1e-3;
    const double swing = swingOf(readings);
    watch.awaited = true;
    watch.swing = std::abs(read(watch, offset).margin) <= nearlyZero * swing ? swing : 0;
    watch.courseEnd = origin_ + offsets_.hi;
  }

  /// For a condition that does not turn true before `stop`, at which another does.
  void pass(Watch& watch, std::vector<Reading>& readings, std::optional<double> stop) {
    // As x > 1 turns true, x < 1 has turned false.
    constexpr double justAfter = 1e-9;
    if (!watch.holds) {
      if (!stop && readings.back().margin < 0) watch.miss = 0;
      return;
    }
    const double end = stop ? *stop + justAfter * (offsets_.hi - offsets_.lo) : offsets_.hi;
    if (stop) readings.insert(std::ranges::upper_bound(readings, end, {}, &Reading::offset), read(watch, end));
    const Walk part = walk(watch, readings, end);
    watch.holds = part.holds;
    if (part.holds && !part.wasTrue) return;
    watch.miss = 0;
    watch.heldUntil.reset();
    watch.justLeft = stop && !part.holds;
    if (watch.justLeft) watch.swing = swingOf(readings);
  }

  /// A row at the time of an event shows what follows it, also if rounding has put the event a little later.
  double onRow(double offset) const {
    constexpr double nearby = 1e-10;
    const auto& rows = own_.problem_.rowTimes;
    const auto later = std::ranges::upper_bound(rows, origin_ + offset);
    const double row = later == rows.begin() ? -HUGE_VAL : later[-1] - origin_;
    return row > offsets_.lo && offset - row < nearby * (offsets_.hi - offsets_.lo) ? std::min(row, offset) : offset;
  }

  Triggers& own_;
  const Course& course_;
  double origin_;
  ir::Interval offsets_;
  ir::Interval times_;
  int piecesLeft_ = 0;
};

Triggers::Reading Triggers::Reading::of(double offset, double truth, double margin, double size) {
  const bool holds = truth != 0 && !std::isnan(truth);
  // A comparison with 0/0, as of the mean of nobody, is false.
  if (std::isnan(margin)) margin = holds ? HUGE_VAL : -HUGE_VAL;
  return {offset, margin, std::isfinite(size) ? size : 0, holds};
}

Triggers::Triggers(const Problem& problem, double noise) : problem_(problem), noise_(noise) {
  const Model& model = *problem.model;
  if (std::ranges::none_of(model.events, [](const Event& event) { return static_cast<bool>(event.condition); })) return;
  const std::unordered_set<ir::Expr> flowing = flowingScalars(model);
  std::unordered_set<ir::Expr> states;
  for (const State& state : model.states) states.insert(state.leaf);
  std::unordered_map<ir::Expr, std::size_t> inputOf;
  ir::Exprs roots;
  for (std::size_t e = 0; e < model.events.size(); ++e) {
    const Formula& written = model.events[e].condition;
    if (!written) continue;
    const Condition condition(model, written, flowing);
    Watch& watch = watches_.emplace_back(Watch{e, {written.value, condition.margin, condition.size}, roots.size()});
    watch.roots.insert(watch.roots.end(), condition.switches.begin(), condition.switches.end());
    roots.insert(roots.end(), watch.roots.begin(), watch.roots.end());
    const auto isInput = [](ir::Expr node) { return isLeaf(node->op) && node.dependsOn(ir::on::totals); };
    for (const ir::Expr input : ir::collect({written.value}, isInput)) {
      const auto [entry, isNew] = inputOf.try_emplace(input, inputs_.size());
      if (isNew) inputs_.push_back(input);
      watch.inputs.push_back(entry->second);
      watch.readsTerms = watch.readsTerms || !states.contains(input);
    }
    readsTerms_ = readsTerms_ || watch.readsTerms;
  }
  allInputs_.resize(inputs_.size());
  std::iota(allInputs_.begin(), allInputs_.end(), 0);
  together_ = ir::Interpreter(roots);
  frame_ = problem.newFrame();
}

double Triggers::noiseOf(const Watch& watch, double size) const {
  constexpr double depth = 1e-6;  // below its peak, down to which a value keeps its relative accuracy
  return noise_ * std::max(size, depth * watch.peak);
}

void Triggers::arrive(Watch& watch, const Reading& now) {
  const bool near = std::abs(now.margin) <= nearMiss * watch.swing;
  watch.awaited = false;
  watch.holds = true;
  watch.miss = near ? std::abs(now.margin) : 0;
  watch.heldUntil = near || now.holds ? std::nullopt : std::optional(watch.courseEnd);
}

/// Whether what is seen now overrules what is remembered.
bool Triggers::decides(const Watch& watch, const Reading& now, double distances, double time, Moment moment) const {
  const double noise = noiseOf(watch, now.size);
  const bool held = watch.heldUntil && time <= *watch.heldUntil && !now.holds;
  if (moment == Moment::arrival && watch.touches && now.holds) return true;
  if (moment == Moment::arrival) return !held && std::abs(now.margin) > std::max(2 * watch.miss, noise);
  if (moment == Moment::start) return true;
  // An event that leaves a state alone leaves it exactly, but an integral may be computed on another mesh.
  const bool moved =
      now.margin != watch.margin && !(std::abs(now.margin - watch.margin) <= (watch.readsTerms ? noise : 0));
  return moved || (held && std::abs(distances - watch.distances) > noise_ * distances);
}

std::vector<std::size_t> Triggers::look(const ir::Frame& solution, double time, Moment moment) {
  const Model& model = *problem_.model;
  frame_[model.time] = time;
  for (const ir::Expr input : inputs_) frame_[input] = solution[input];
  together_.run(frame_);
  std::vector<std::size_t> turned;
  for (Watch& watch : watches_) {
    const auto root = [&](std::size_t r) { return together_[watch.firstRoot + r]; };
    if (std::isnan(root(truthRoot))) throwNotFinite(model, model.events[watch.event].condition, frame_);
    const Reading now = Reading::of(0, root(truthRoot), root(marginRoot), root(sizeRoot));
    double distances = 0;
    for (std::size_t r = firstSwitchRoot; r < watch.roots.size(); r += 2) distances += std::abs(root(r));
    watch.peak = std::max(watch.peak, now.size);
    if (std::exchange(watch.justLeft, false) && std::abs(now.margin) <= nearMiss * watch.swing) {
      watch.miss = std::abs(now.margin);
    }
    // A stock that runs out and then rests never gets clear of the noise.
    constexpr double abruptly = 1e-10;
    const bool hasCome = moment == Moment::arrival && std::isfinite(watch.margin) &&
                         watch.margin < -noiseOf(watch, watch.peak) && std::abs(now.margin) <= -abruptly * watch.margin;
    watch.touches = !watch.holds && (hasCome || (watch.touches && std::abs(now.margin) <= noiseOf(watch, now.size)));
    if (watch.awaited) {
      arrive(watch, now);
      turned.push_back(watch.event);
    } else if (decides(watch, now, distances, time, moment)) {
      if (now.holds && !watch.holds && moment != Moment::start) turned.push_back(watch.event);
      watch.holds = now.holds;
      watch.miss = 0;
      watch.heldUntil.reset();
    }
    watch.margin = now.margin;
    watch.distances = distances;
  }
  return turned;
}

std::optional<double> Triggers::follow(const Course& course, double origin, ir::Interval offsets, ir::Interval times) {
  return Search(*this, course, origin, offsets, times).run();
}

std::vector<std::optional<bool>> Triggers::truths() const {
  std::vector<std::optional<bool>> all(problem_.model->events.size());
  for (const Watch& watch : watches_) all[watch.event] = watch.holds;
  return all;
}

void Triggers::remember(const std::vector<std::optional<bool>>& truths) {
  for (Watch& watch : watches_) watch.holds = truths[watch.event].value_or(watch.holds);
}

}  // namespace popc
