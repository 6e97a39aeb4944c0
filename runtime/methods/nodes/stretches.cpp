#include "runtime/methods/nodes/stretches.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "compiler/passes/differentiate.h"
#include "runtime/events/rehearsal.h"
#include "runtime/problem/faults.h"
#include "runtime/problem/model_lists.h"

namespace popc::nodes {
namespace {

/// A level is checked against the line through this many before it, so a stretch has at least as many steps.
constexpr std::size_t levelsCompared = 2;

ir::Interpreter stiffnessOf(const Model& model) {
  ir::Exprs slopes;
  slopes.reserve(model.states.size());
  for (const State& state : model.states) slopes.push_back(passes::differentiate(state.rate.value, state.leaf));
  return ir::Interpreter(slopes);
}

}  // namespace

OneStepRun::OneStepRun(Trial& trial, Result& result)
    : trial_(trial),
      result_(result),
      problem_(trial.problem()),
      model_(*problem_.model),
      frame_(problem_.newFrame()),
      times_{problem_.start, problem_.until},
      scalars_(solutionScalars(model_)),
      recent_(scalars_, levelsCompared),
      check_(model_, scalars_, levelsCompared),
      stiffness_(stiffnessOf(model_)) {}

void OneStepRun::setTime(double time) { frame_[model_.time] = std::clamp(time, times_.lo, times_.hi); }

void OneStepRun::requireFinite() {
  if (std::ranges::all_of(scalars_, [&](ir::Expr scalar) { return std::isfinite(frame_[scalar]); })) return;
  findFault();
  throw Failure(overflow(model_, frame_[model_.time]));
}

const ir::Frame& OneStepRun::frameBefore(const PlannedEvent& event, double time) {
  if (!event.isStart()) return frameAt(time, true);
  frame_[model_.time] = time;
  return frame_;
}

const ir::Frame& OneStepRun::frameAt(double time, bool /*withTerms*/) {
  frame_[model_.time] = time;
  measure();
  requireFinite();
  return frame_;
}

void OneStepRun::setDensities(const PlannedEvent& event) { event.isStart() ? setInitialDensities() : assign(event); }

/// A rate may be steep for a moment, as sqrt(S) is where S runs out. Only if it stays so is the step unstable.
void OneStepRun::checkStates(double time, double step) {
  constexpr int tolerated = 3;
  stiffness_.run(frame_);
  double fastest = 0;
  for (std::size_t s = 0; s < stiffness_.size(); ++s) {
    const double rate = std::abs(stiffness_[s]);
    if (!std::isfinite(rate) || rate * step <= 1 || rate <= fastest) continue;
    fastest = rate;
    stiffest_ = {&model_.states[s], 1 / rate};
  }
  stiffSteps_ = fastest > 0 ? stiffSteps_ + 1 : 0;
  if (stiffSteps_ > tolerated) trial_.checkStep(step, stiffest_.second, stiffest_.first->rate, time);
}

void OneStepRun::march(int order, const ExactCheck& exact) {
  const EventPlan plan(model_);
  applyEvent(model_, plan.start, problem_.start, *this);
  Schedule schedule(problem_);
  observer_.emplace(problem_, order, exact, result_, [&](std::size_t population) { return expose(population); });
  result_.finalState = runThroughEvents(problem_, plan, schedule, *this);
}

void OneStepRun::accept(std::size_t level) {
  setTime(observer_->timeOf(level));
  measure();
  if (!observer_->observe(frame_, level)) requireFinite();
  if (recent_.full()) check_.compare(recent_, frame_);
  recent_.push(observer_->timeOf(level), frame_);
}

Stretch OneStepRun::untilTurn(const Stretch& stretch, Triggers& triggers) {
  const auto density = [&](std::size_t p) { return frame_.data(model_.populations[p].density); };
  const std::vector<double> scalars = frame_.scalars;
  std::vector<std::vector<double>> densities;
  for (std::size_t p = 0; p < model_.populations.size(); ++p) {
    const std::size_t count = expose(p);
    densities.emplace_back(density(p), density(p) + count);
  }
  const std::size_t steps = stretch.stepsOf(result_.grid->dt, levelsCompared);
  const double step = (stretch.end - stretch.start) / static_cast<double>(steps);
  times_ = stretch.inside();
  const Stretch taken =
      rehearse(stretch, steps, levelsCompared + 1, triggers, [&](std::size_t level, double time) -> const ir::Frame& {
        constexpr std::size_t levelsPerReport = 64;
        if (level % levelsPerReport == 0) problem_.report(stretch.start);
        if (level > 0) {
          checkStates(time - step, step);
          advance(time - step, step);
        }
        return frameAt(std::clamp(time, times_.lo, times_.hi), true);
      });
  frame_.scalars = scalars;
  for (std::size_t p = 0; p < densities.size(); ++p) std::ranges::copy(densities[p], density(p));
  return taken;
}

double OneStepRun::advanceThrough(const Stretch& whole, Triggers& triggers) {
  const Stretch stretch = triggers.empty() ? whole : untilTurn(whole, triggers);
  if (stretch.end == stretch.start) return stretch.end;
  const std::size_t steps = stretch.stepsOf(result_.grid->dt, levelsCompared);
  const double step = (stretch.end - stretch.start) / static_cast<double>(steps);
  times_ = stretch.inside();
  recent_.clear();
  observer_->watchStretch(stretch.start, step, steps, stretch.lastRowTime(), [&] {
    accept(0);
    for (std::size_t level = 0; level < steps; ++level) {
      const double time = observer_->timeOf(level);
      checkStates(time, step);
      try {
        advance(time, step);
        accept(level + 1);
      } catch (const Failure& failure) {
        // A few unstable steps are enough to overflow.
        if (stiffSteps_ > 0 && failure.diagnostics().front().code == Code::notFinite) {
          trial_.checkStep(step, std::max(stiffest_.second, step / 4), stiffest_.first->rate, time);
        }
        throw;
      }
    }
  });
  return stretch.end;
}

void OneStepRun::finish(double time) {
  times_ = {time, time};
  recent_.clear();
  observer_->watchStretch(time, result_.grid->dt, 0, time, [&] { accept(0); });
  check_.warn(result_);
}

}  // namespace popc::nodes
