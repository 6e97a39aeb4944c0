#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "compiler/ir/interval.h"
#include "compiler/model/model.h"
#include "numerics/polynomials/quadrature.h"
#include "runtime/start/run_state.h"

namespace popc {

enum class BoundaryRule : std::uint8_t { implicit, extrapolated };
enum class SurvivalRule : std::uint8_t { exact, trapezoid };

/// Gets the time that a pass over the run has reached, also as a fraction of it, and stops it by returning false.
using Monitor = std::function<bool(double time, double fraction)>;

/// What a caller asks for. Whatever is absent comes from the model's `run` block, or from a default.
struct RunOptions {
  std::map<std::string, std::string> parameters;
  std::optional<std::string> method;
  std::optional<double> start;
  std::optional<double> until;
  std::optional<double> every;
  std::optional<double> tol;
  std::optional<double> cells;
  std::optional<double> dt;
  std::optional<BoundaryRule> boundary;
  std::optional<QuadratureRule> quadrature;
  std::optional<SurvivalRule> survival;
  std::vector<double> densityTimes;  ///< besides `until`
  Monitor monitor;
  bool inspect = true;  ///< whether to search the model for what a fixed grid cannot resolve
  /// If there are any, in order, the rows between the start and `until` stand at these, and `every` is not read.
  std::vector<double> rowTimes;
  std::size_t threads = 1;  ///< the most that may share a long loop over cells
  /// Where the run starts: "initial", "equilibrium", "stable", or the file of a saved state.
  std::optional<std::string> from;
  bool savesState = false;  ///< whether the result should hold the state at the end
};

/// Where a run starts, as the options or else the model say.
struct StartChoice {
  enum class Kind : std::uint8_t { initial, equilibrium, stable, file };

  StartChoice(const Model& model, const RunOptions& options);

  Kind kind = Kind::initial;
  std::filesystem::path file;
  Span span;  ///< if the model says so
};

/// A model with every parameter and option settled and checked.
struct Problem {
  const Model* model = nullptr;
  ir::Frame frame;  ///< holds the parameters, and the start as its time
  std::map<std::string, std::string> texts;
  std::vector<ir::Interval> ranges;  ///< of the axes

  double start = 0;
  double until = 0;
  std::vector<double> rowTimes;
  std::vector<double> densityTimes;  ///< in order; the last is `until`

  double tol = 0;
  std::optional<std::size_t> cells;
  std::optional<double> dt;
  std::size_t refinement = 1;  ///< multiplies the cells of a grid that nobody chose
  std::optional<BoundaryRule> boundary;
  std::optional<QuadratureRule> quadrature;
  std::optional<SurvivalRule> survival;
  Monitor monitor;

  /// What the run starts from, if not from `initial`. A saved state is read with the problem; Simulation finds the
  /// others, and makes the model's initial formulas read it.
  std::shared_ptr<const RunState> from;
  std::vector<const RunState::Population*> startDensities;  ///< in it, by population
  bool savesState = false;

  /// The start of the first of the runs that this one continues.
  double origin() const { return from ? from->origin : start; }
  /// Null for a population that starts from its own `initial`.
  const RunState::Population* startOf(std::size_t population) const {
    return startDensities.empty() ? nullptr : startDensities[population];
  }
  const RunState::Axis* startElementsOf(std::size_t population) const {
    return startOf(population) == nullptr ? nullptr : &from->axes[startOf(population)->axis];
  }

  double value(const Formula& constant) const;
  /// A frame with room for all that the graph now has.
  ir::Frame newFrame() const;
  /// The same, with the states as they start, and every total and array as `any`: enough to judge sizes by.
  ir::Frame roughFrame(double& any) const;
  /// Throws Failure if the monitor wants the run stopped.
  void report(double time) const;
};

/// Throws Failure for a bad value, blaming the option or the model's line that gave it.
Problem makeProblem(const Model& model, const RunOptions& options);

/// For what simulates nothing, and so reads none of the options' times. Time stands still at `time`, or else at the
/// model's own start.
Problem makeTimelessProblem(const Model& model, RunOptions options, std::optional<double> time);

/// The time at which a run with these options starts, for those who need it before they can say when it ends.
double startOf(const Model& model, const RunOptions& options);

/// The options, with an end if neither they nor the model have one: for what sets a run up but does not make it.
RunOptions withAnyLength(const Model& model, RunOptions options);

/// `origin + count * step`, without the noise in the last digit that would make 3 * 0.1 differ from 0.3.
double nthTime(double origin, double step, double count);

}  // namespace popc
