#include "runtime/methods/adaptive/march.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "runtime/events/timeline.h"
#include "runtime/level/level_state.h"
#include "runtime/methods/adaptive/assignment.h"
#include "runtime/methods/adaptive/instant.h"
#include "runtime/methods/adaptive/reporter.h"
#include "runtime/methods/adaptive/solution/fronts.h"
#include "runtime/methods/adaptive/solution/refinement.h"
#include "runtime/methods/adaptive/step/carrying.h"
#include "runtime/methods/adaptive/step/step_errors.h"
#include "runtime/methods/adaptive/step/tracking.h"
#include "runtime/methods/adaptive/watchdog.h"
#include "runtime/problem/event_plan.h"

namespace popc::adaptive {
namespace {

class March : private EventfulRun {
 public:
  March(const Problem& problem, Evaluator& evaluator, Structure& structure, const Resolution& resolution,
        double maxWork, Pass& pass)
      : problem_(problem),
        pass_(pass),
        schedule_(problem),
        solution_(problem, evaluator, structure, resolution),
        scales_(solution_),
        step_(solution_, scales_),
        reporter_(solution_, scales_, pass.result),
        now_(solution_.makeLevel()),
        wanted_((problem.until - problem.start) / 64),
        watchdog_(solution_, step_, maxWork) {}

  void run() {
    const EventPlan plan(solution_.model);
    applyEvent(solution_.model, plan.start, solution_.time, *this);
    pass_.result.finalState = runThroughEvents(problem_, plan, schedule_, *this);
  }

 private:
  /// One step.
  double advanceThrough(const Stretch& stretch, Triggers& triggers) override {
    reportNow();
    stop_ = stretch.end;
    prepare(rough_);
    rough_ = takeStep(triggers);
    return solution_.time;
  }

  void reportNow() { reporter_.reportNow(solution_.time + schedule_.slack(solution_.time), now_); }

  void finish(double /*time*/) override {
    reportNow();
    pass_.largestValues = problem_.newFrame();
    for (std::size_t t = 0; t < solution_.model.terms.size(); ++t) {
      if (!solution_.model.terms[t].target) pass_.largestValues[solution_.model.terms[t].leaf] = scales_.termPeak(t);
    }
    for (std::size_t s = 0; s < solution_.states.size(); ++s) {
      pass_.largestValues[solution_.model.states[s].leaf] = scales_.statePeak(s);
    }
  }

  const ir::Frame& frameAt(double time, bool withTerms) override {
    if (withTerms && rough_) {
      resolveTerms(solution_, now_, time);
      return now_.frame;
    }
    solution_.load(now_);
    now_.frame[solution_.model.time] = time;
    if (withTerms) solution_.evaluator.computeTerms(now_);
    return now_.frame;
  }

  double noise() const override { return 0.1 * solution_.resolution.tolerance; }

  RunState describe() override {
    constexpr double notableJump = 1e-3;
    solution_.load(now_);
    RunState state = stateOf(solution_.model, now_);
    for (std::size_t axis = 0; axis < solution_.meshes.size(); ++axis) {
      for (const Border& border : solution_.meshes[axis].borders) {
        if (border.front) state.axes[axis].fronts.push_back(border.x);
      }
    }
    state.markJumps(notableJump);
    return state;
  }

  const ir::Frame& frameBefore(const PlannedEvent& event, double /*time*/) override {
    meshesBefore_ = solution_.meshes;
    statesBefore_ = solution_.states;
    return loadBefore(event, solution_, now_);
  }
  void prepareDensity(const Change& change) override { placeBorders(change, solution_, now_); }
  void setDensities(const PlannedEvent& event) override { fitDensities(event, solution_, now_); }
  void setState(std::size_t state, double value) override { solution_.states[state] = value; }

  /// What a change puts beyond a mesh is lost, and an integral may weigh that far more than the population's total
  /// does. So it is made again on longer meshes until their tops are negligible.
  bool keepsEvent() override {
    solution_.evaluate(now_, solution_.time);
    scales_.weigh({&now_, 1});
    if (!extendAxes()) {
      scales_.notePeaks();
      return true;
    }
    watchdog_.beforeLongerAssignment();
    std::vector<Mesh> longer = std::move(meshesBefore_);
    std::ranges::swap_ranges(longer, solution_.meshes);  // in place: the step holds references to them
    solution_.states = statesBefore_;
    for (std::size_t axis = 0; axis < longer.size(); ++axis) solution_.extend(axis, longer[axis].borders.back().x);
    return false;
  }

  /// The wanted length, shortened so that no sliver is left before the next stop.
  double nextLength() const {
    const double length = schedule_.limitStep(solution_.time, wanted_);
    const double left = stop_ - solution_.time;
    if (left <= 1.05 * length) return left;
    return left < 1.5 * length ? left / 2 : length;
  }

  /// `rough` says whether the solution or the rates may just have had a jump or kink in time.
  void prepare(Roughness rough) {
    // Just after now, so that rates take the branch of the step to come.
    const auto evaluate = [&] {
      solution_.evaluate(now_, solution_.time + schedule_.slack(solution_.time) + 1e-14 * nextLength());
    };
    evaluate();
    if (std::exchange(sourcesCoveredUntil_, stop_) != stop_) coverSources(solution_, now_, stop_);
    const bool changed = findMovingSwitches(solution_, scales_, now_);
    if (rough) {
      emitFronts(solution_, *rough);
      exposeMovingPeaks(solution_, now_);
    }
    if (changed || rough) evaluate();
    planCarrying(solution_, scales_, now_, nextLength());
  }

  /// Returns the roughness of the step's end.
  Roughness takeStep(Triggers& triggers) {
    double length = nextLength();
    bool shortened = false;
    const auto shorten = [&](double factor) {
      wanted_ = length *= factor;
      shortened = true;
    };
    constexpr double exponent = -1.0 / nodes;
    constexpr int manyIterations = 22;
    while (true) {
      watchdog_.beforeAttempt(length, 0.2 * schedule_.slack(solution_.time));
      Step::Outcome outcome = step_.solve(length, now_);
      // What happens within the rounding of the time has happened already.
      const double instant = 4 * schedule_.slack(solution_.time) / length;
      for (Collision& collision : outcome.collisions) {
        collision.fraction = collision.fraction < instant ? 0 : collision.fraction;
      }
      if (outcome.switchCrossing < instant) outcome.switchCrossing.reset();
      step_.forgetGuess();
      watchdog_.afterAttempt(outcome);
      pass_.work = watchdog_.work();
      if (outcome.lostSwitch) {
        solution_.meshes[outcome.lostSwitch->axis].borders[outcome.lostSwitch->border].release();
        continue;
      }
      if (resolveCollisions(solution_, scales_, outcome.collisions)) continue;

      double crossing = outcome.switchCrossing.value_or(2);
      for (const Collision& collision : outcome.collisions) crossing = std::min(crossing, collision.fraction);
      const bool switched = outcome.switchCrossing == crossing;
      if (crossing < solution_.basis.nodes[nodes - 1]) {
        // Aim a little past a switch: beyond the last node it disturbs nothing, and is then found exactly.
        length *= std::max(crossing, 1e-4) * (switched ? 1.004 : 1);
        // A crossing that took iterations to find may well have a successor.
        if (outcome.iterations > 0) wanted_ = std::min(wanted_, std::max(4 * length, wanted_ / 2));
        continue;
      }
      if (!outcome.converged) {
        shorten(0.3);
        forgetAttempts();
        continue;
      }
      scales_.notePeaks();
      const double error = timeError(solution_, scales_, step_);

      if (error > 1) {
        if (error < 1e4) step_.keepAsGuess();
        shorten(std::clamp(0.85 * std::pow(error, exponent), 0.1, 0.8));
        continue;
      }
      markSpaceErrors(solution_, scales_, step_);
      if (extendAxes()) continue;
      step_.keepAsGuess();
      if (refine(solution_, 1)) continue;
      step_.forgetGuess();

      pass_.largestLocalError =
          std::max(pass_.largestLocalError, std::max(error, outcome.residual) * solution_.resolution.tolerance);
      double growth = std::min(0.85 * std::pow(error, exponent), shortened ? 1.3 : 3.0);
      if (outcome.iterations > manyIterations) growth = std::min(growth, 1.0);
      if (growth < 1 || length > 0.5 * wanted_ || growth * length > wanted_) wanted_ = growth * length;
      const double reach = crossing <= overshoot ? crossing : 1;
      if (const auto turn = findTurn(triggers, reach)) {
        // A rate may switch at the same threshold, and a step cannot start a hair before that.
        constexpr double sameThreshold = 1e-9;
        const double fraction = switched && *turn > reach - sameThreshold ? reach : *turn;
        if (fraction * length > 4 * schedule_.slack(solution_.time)) accept(fraction);
        return 0;
      }
      const Roughness rough = accept(reach);
      return switched && crossing <= overshoot ? 0 : rough;
    }
  }

  /// The fraction of the converged step, up to `reach`, at which a condition first turns true.
  std::optional<double> findTurn(Triggers& triggers, double reach) {
    if (triggers.empty()) return std::nullopt;
    const double length = step_.length();
    Course course(triggers.inputs(), nodes);
    for (std::size_t k = 0; k < nodes; ++k) course.push(length * solution_.basis.nodes[k], step_.levels()[k].frame);
    const Stretch left{solution_.time, stop_, schedule_.slack(stop_)};
    const double end = std::min(reach * length, stop_ - solution_.time);
    const auto offset = triggers.follow(course, solution_.time, {0, end}, left.inside());
    return offset ? std::optional(*offset / length) : std::nullopt;
  }

  void forgetAttempts() {
    for (Mesh& mesh : solution_.meshes) {
      for (Border& border : mesh.borders) border.triedLength = 0;
    }
  }

  bool extendAxes() {
    bool any = false;
    for (std::size_t axis = 0; axis < solution_.meshes.size(); ++axis) {
      if (!solution_.isInfinite(axis) || scales_.shareAtTop(axis) <= 0.01 * solution_.resolution.tolerance) continue;
      const auto& borders = solution_.meshes[axis].borders;
      solution_.extend(axis, 1.5 * borders.back().x - 0.5 * borders.front().x);
      any = true;
    }
    return any;
  }

  Roughness accept(double fraction) {
    double end = solution_.time + fraction * step_.length();
    if (end > stop_ - 4 * schedule_.slack(stop_)) {
      end = stop_;
      fraction = std::min(fraction, (end - solution_.time) / step_.length());
    }
    // A row on a jump shows what follows it.
    reporter_.reportDuring(step_, end - 4 * schedule_.slack(end));
    std::vector<std::vector<Border>> before;
    for (const Mesh& mesh : solution_.meshes) {
      before.push_back(mesh.borders);
      for (const Element& element : mesh.elements) {
        if (element.quadratureError > 1) {
          pass_.unresolved = std::max(pass_.unresolved, element.quadratureError * solution_.resolution.tolerance);
        }
      }
    }
    step_.advance(fraction, solution_.meshes, solution_.states);
    solution_.time = end;
    const Roughness met = closeGaps(solution_, scales_, before);
    coarsen(solution_, scales_);
    refine(solution_, 0.3);
    return end == stop_ ? 0 : met;
  }

  const Problem& problem_;
  Pass& pass_;

  Schedule schedule_;
  Solution solution_;
  Scales scales_;
  Step step_;
  Reporter reporter_;
  Level now_;
  double wanted_;
  double stop_ = 0;
  Roughness rough_ = 0;             ///< of the end of the last step
  std::vector<Mesh> meshesBefore_;  ///< the event that is being made
  std::vector<double> statesBefore_;
  std::optional<double> sourcesCoveredUntil_;
  Watchdog watchdog_;
};

}  // namespace

Pass march(const Problem& problem, Evaluator& evaluator, Structure& structure, const Resolution& resolution,
           double maxWork) {
  Pass pass;
  try {
    March(problem, evaluator, structure, resolution, maxWork, pass).run();
  } catch (const Failure& failure) {
    if (blame(failure.diagnostics().front().code) != Blame::computation) throw;
    pass.result.failure = failure.diagnostics().front();
  }
  return pass;
}

}  // namespace popc::adaptive
