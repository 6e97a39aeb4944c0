#pragma once

#include "runtime/events/timeline.h"
#include "runtime/methods/grid/extrapolation_check.h"
#include "runtime/methods/grid/trial.h"
#include "runtime/methods/interface/method.h"
#include "runtime/methods/nodes/observer.h"
#include "runtime/problem/event_plan.h"

namespace popc::nodes {

/// A run of a one-step method that takes states and events.
class OneStepRun : protected EventfulRun {
 public:
  OneStepRun(Trial& trial, Result& result);

  /// Runs from start to end, with equal steps between events and the break points of the rates in time. They are no
  /// longer than those of the result's grid.
  void march(int order, const ExactCheck& exact);

 protected:
  /// Chooses the result's grid, and puts the initial densities on it.
  virtual void setInitialDensities() = 0;
  /// Computes the terms at the frame's time.
  virtual void measure() = 0;
  /// One step from the measured level at `time`. It must call setTime() and measure() for later stages, and leaves
  /// the new level unmeasured.
  virtual void advance(double time, double step) = 0;
  /// Overwrites the densities of the measured level as an event of the model says.
  virtual void assign(const PlannedEvent& event) = 0;
  /// See Observer::Expose.
  virtual std::size_t expose(std::size_t population) = 0;
  /// Throws Failure if it finds the formula that made the level not finite.
  virtual void findFault() = 0;

  /// Keeps clear of the ends of the stretch, beyond which the rates may be others.
  void setTime(double time);
  /// Throws Failure with the cause if a term or a state is not finite.
  void requireFinite();

  Trial& trial_;
  Result& result_;
  const Problem& problem_;
  const Model& model_;
  ir::Frame frame_;

 private:
  const ir::Frame& frameBefore(const PlannedEvent& event, double time) override;
  void setDensities(const PlannedEvent& event) override;
  void setState(std::size_t state, double value) override { frame_[model_.states[state].leaf] = value; }
  const ir::Frame& frameAt(double time, bool withTerms) override;
  double advanceThrough(const Stretch& whole, Triggers& triggers) override;
  void finish(double time) override;

  /// Rehearses the stretch. For a method whose whole solution is in the exposed densities and the states.
  Stretch untilTurn(const Stretch& stretch, Triggers& triggers);
  /// Measures and records a level of the stretch.
  void accept(std::size_t level);
  void checkStates(double time, double step);

  ir::Interval times_;
  ir::Exprs scalars_;
  std::optional<Observer> observer_;
  History recent_;
  ExtrapolationCheck check_;
  ir::Interpreter stiffness_;
  std::pair<const State*, double> stiffest_{};  ///< with the step that it allows
  int stiffSteps_ = 0;
};

/// `Kernels` is made once from the model, and has a `program` and an `exact` check. `Run` is a OneStepRun.
template <class Kernels, class Run>
class OneStepSolver : public Solver {
 public:
  OneStepSolver(const Model& model, int order) : kernels_(model), order_(order) {}

  void solve(const Problem& problem, Result& result) override {
    Trial::solve(problem, result,
                 [&](Trial& trial, Result& into) { Run(kernels_, trial, into).march(order_, kernels_.exact); });
  }

  std::string show(const Problem& /*problem*/, jit::Stage stage) override { return kernels_.program.show(stage); }

 private:
  Kernels kernels_;
  int order_;
};

}  // namespace popc::nodes
