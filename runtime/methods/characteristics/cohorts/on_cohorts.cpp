#include "runtime/methods/characteristics/cohorts/on_cohorts.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "runtime/events/rehearsal.h"
#include "runtime/events/timeline.h"
#include "runtime/level/level_state.h"
#include "runtime/methods/characteristics/cohorts/cohort_step.h"
#include "runtime/methods/grid/extrapolation_check.h"
#include "runtime/methods/grid/fixed_grid.h"
#include "runtime/methods/grid/level_recorder.h"
#include "runtime/methods/grid/sign_watch.h"
#include "runtime/problem/event_plan.h"
#include "runtime/problem/faults.h"
#include "runtime/problem/model_lists.h"
#include "support/assertion.h"

namespace popc::rk {
namespace {

/// The run is cut into stretches at events and at breaks of the rates in time. Each has equal steps, no longer
/// than the grid's, and a start-up of its own.
class Run : private EventfulRun {
 public:
  Run(const Problem& problem, const Tableau& tableau, Evaluator& evaluator, CohortKernels& kernels, Result& result)
      : problem_(problem),
        model_(*problem.model),
        result_(result),
        order_(tableau.order),
        schedule_(problem),
        layout_(problem),
        projection_(problem, evaluator, layout_),
        step_(problem, tableau, evaluator.flows(), layout_, kernels),
        past_{History(solutionScalars(model_), order_), {}, {}},
        recorder_(problem, result, tableau.order),
        check_(model_, past_.scalars.scalars(), order_),
        time_(problem.start) {
    result.grid = layout_.grid;
    for (std::size_t i = 0; i < order_; ++i) past_.levels.push_back(evaluator.makeLevel(problem, cohorts::basis()));
  }

  void run() {
    const EventPlan plan(model_);
    solution_ = projection_.emptySolution();
    applyEvent(model_, plan.start, time_, *this);
    schedule_.stopAtEchoes(order_, layout_.grid.dt);
    result_.finalState = runThroughEvents(problem_, plan, schedule_, *this);
  }

 private:
  const ir::Frame& frameBefore(const PlannedEvent& event, double time) override {
    afterEvent_ = solution_;
    return (event.isStart() ? past_.levels[0] : measure(0, time)).frame;
  }
  void prepareDensity(const Change& change) override {
    projection_.setDensity(afterEvent_, change.index, *change.formula, solution_, past_.levels[0]);
  }
  void setDensities(const PlannedEvent& /*event*/) override { std::swap(solution_, afterEvent_); }
  void setState(std::size_t state, double value) override { solution_.states[state] = value; }

  const ir::Frame& frameAt(double time, bool /*withTerms*/) override { return measure(0, time).frame; }

  RunState describe() override {
    constexpr double notableJump = 1e-4;
    RunState state = stateOf(model_, measure(0, time_));
    state.markJumps(notableJump);
    return state;
  }

  void finish(double time) override {
    record(measure(0, time));
    recorder_.flush(time);
    projection_.addDensities(solution_, time, result_);
    check_.warn(result_);
    SignWatch signs(model_, result_);
    for (std::size_t i = 0; i < result_.densities.size(); ++i) {
      const Density& density = result_.densities[i];
      signs.inspect(i % model_.populations.size(), density.time, density.x.data(), density.values.data(),
                    density.x.size());
    }
  }

  Level& measure(std::size_t back, double time) {
    Level& level = past_.levels[back];
    projection_.measure(solution_, time, level);
    for (const ir::Expr scalar : past_.scalars.scalars()) {
      if (std::isfinite(level.frame[scalar])) continue;
      throwIfFaulty(model_, level.frame, level.nodeCounts());
      throw Failure(overflow(model_, time));
    }
    return level;
  }

  void record(const Level& level) {
    recorder_.record(time_, level.frame);
    projection_.noteExactError(solution_, level.frame, result_);
    problem_.report(time_);
  }

  double advanceThrough(const Stretch& stretch, Triggers& triggers) override {
    try {
      const Stretch taken = triggers.empty() ? stretch : untilTurn(stretch, triggers);
      if (taken.end > taken.start) runStretch(taken);
    } catch (const Failure&) {
      recorder_.flush(time_);
      throw;
    }
    return time_;
  }

  Stretch untilTurn(const Stretch& stretch, Triggers& triggers) {
    const cohorts::Solution atStart = solution_;
    const std::size_t steps = stretch.stepsOf(layout_.grid.dt, order_);
    const double step = (stretch.end - stretch.start) / static_cast<double>(steps);
    const Stretch taken =
        rehearse(stretch, steps, order_ + 1, triggers, [&](std::size_t n, double time) -> const ir::Frame& {
          problem_.report(stretch.start);
          if (n > 0) return stepTo(n, time, step).frame;
          measureStart(stretch, step);
          return past_.levels.back().frame;
        });
    solution_ = atStart;
    time_ = stretch.start;
    return taken;
  }

  void runStretch(const Stretch& stretch) {
    const auto [start, end, slack] = stretch;
    const std::size_t steps = stretch.stepsOf(layout_.grid.dt, order_);
    const double step = (end - start) / static_cast<double>(steps);
    measureStart(stretch, step);
    record(past_.levels.back());
    for (std::size_t n = 1; n <= steps; ++n) {
      const double next = n == steps ? end : start + static_cast<double>(n) * step;
      record(stepTo(n, next, step, [this, time = next - slack] { writeDensitiesBefore(time); }));
      if (step_.strained() && !std::exchange(warned_, true)) {
        result_.warnings.push_back(coarseGridWarning(model_.populations[*step_.strained()], time_, step));
      }
    }
    recorder_.flush(stretch.lastRowTime());
  }

  /// Takes step `n` of a stretch, and returns its level. `aside` may step from the level before.
  const Level& stepTo(std::size_t n, double next, double step, const std::function<void()>& aside = {}) {
    if (n == 1) startUp(step);
    if (aside) aside();
    advance(time_, step);
    const double when = std::clamp(next, past_.times.lo, past_.times.hi);
    if (n < order_) {
      past_.scalars.replace(order_ - 1 - n, measure(order_ - 1 - n, when).frame);
    } else {
      std::rotate(past_.levels.rbegin(), past_.levels.rbegin() + 1, past_.levels.rend());
      check_.compare(past_.scalars, measure(0, when).frame);
      past_.scalars.push(next, past_.levels[0].frame);
    }
    time_ = next;
    return past_.levels[n < order_ ? order_ - 1 - n : 0];
  }

  /// The solution as it is stands in for all of the first levels.
  void measureStart(const Stretch& stretch, double step) {
    past_.times = stretch.inside();
    ++family_;
    past_.scalars.clear();
    for (std::size_t n = 0; n < order_; ++n) {
      past_.scalars.push(time_ + static_cast<double>(n) * step, measure(order_ - 1 - n, past_.times.lo).frame);
    }
  }

  void advance(double time, double step) {
    step_.advance(solution_, past_, time, step, family_);
    projection_.tidy(solution_);
  }

  /// The first levels are found together: each sweep over them interpolates the totals of the one before, and gains
  /// an order.
  void startUp(double step) {
    saved_ = solution_;
    for (std::size_t sweep = 0; sweep < order_ + 2; ++sweep) {
      for (std::size_t n = 1; n < order_; ++n) {
        advance(time_ + static_cast<double>(n - 1) * step, step);
        past_.scalars.replace(order_ - 1 - n, measure(order_ - 1 - n, time_ + static_cast<double>(n) * step).frame);
      }
      solution_ = saved_;
    }
  }

  /// A density between levels comes from a short step aside.
  void writeDensitiesBefore(double time) {
    for (; problem_.densityTimes[densitiesDone_] < time; ++densitiesDone_) {
      const double wanted = problem_.densityTimes[densitiesDone_];
      saved_ = solution_;
      if (wanted > time_ + schedule_.slack(time_)) step_.advance(saved_, past_, time_, wanted - time_, family_);
      projection_.addDensities(saved_, wanted, result_);
    }
  }

  const Problem& problem_;
  const Model& model_;
  Result& result_;
  std::size_t order_;
  Schedule schedule_;
  cohorts::Layout layout_;
  cohorts::Projection projection_;
  CohortStep step_;
  Past past_;
  LevelRecorder recorder_;
  ExtrapolationCheck check_;
  cohorts::Solution solution_;
  cohorts::Solution saved_;
  cohorts::Solution afterEvent_;
  double time_;
  std::size_t family_ = 0;
  std::size_t densitiesDone_ = 0;
  bool warned_ = false;
};

class OnCohorts : public Solver {
 public:
  OnCohorts(const Model& model, const Tableau& tableau)
      : tableau_(tableau), evaluator_(model), kernels_(model, evaluator_.flows()) {}

  void solve(const Problem& problem, Result& result) override {
    if (problem.boundary == BoundaryRule::implicit || problem.quadrature) {
      throw Failure({Code::badOption,
                     {},
                     "for this model the method has an explicit boundary and Gauss's rule, and no variants",
                     "--boundary and --quadrature apply to models with one finite age axis and plain totals"});
    }
    Run(problem, tableau_, evaluator_, kernels_, result).run();
  }

  std::string show(const Problem& /*problem*/, jit::Stage stage) override {
    return kernels_.program.show(stage) + evaluator_.show(stage);
  }

 private:
  const Tableau& tableau_;
  Evaluator evaluator_;
  CohortKernels kernels_;
};

}  // namespace

Engine cohortEngine(const Tableau& tableau) {
  POPC_ASSERT(!tableau.isImplicit());
  using enum Feature;
  const Support support =
      Support{states, noPopulation, severalPopulations, severalAxes, sizeAxis, infiniteAxis, infiniteSizeAxis}
          .with({growthChanges, severalGrowths, growthJumps, growthReadsDensities})
          .with({nonlinear, timeDependent, sources, transfers, ratesReadDensities, survivalInPieces, survivalJumps})
          .with({pointValues, limits, varyingTerms, nonlinearIntegrals, longSums})
          .with({events, generalEvents, conditions, delays, savedState});
  return {support, [&tableau](const Model& model) { return std::make_unique<OnCohorts>(model, tableau); }};
}

}  // namespace popc::rk
