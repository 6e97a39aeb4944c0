#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "runtime/level/evaluator.h"
#include "runtime/methods/interface/method.h"
#include "runtime/simulation/negative_rates.h"
#include "runtime/simulation/started_model.h"

namespace popc {

/// Finds the steady state or the stable distribution, with a total of 1, at the problem's start. Members that it leaves
/// out start from their `initial`. It may add warnings, and throws Failure if there is none.
using StartFinder = std::function<RunState(StartChoice::Kind kind, const Problem& problem, const RunOptions& options,
                                           Diagnostics& warnings)>;

/// Runs one model as often as wanted. Kernels are kept between runs, so a change of parameters or grid compiles
/// nothing. The model must outlive it.
class Simulation {
 public:
  /// The analyses have the finder. Without one, a run that needs it is refused.
  explicit Simulation(const Model& model, StartFinder findStart = {})
      : model_(model), findStart_(std::move(findStart)) {}

  /// A numerical failure comes back in the result, with what was computed until then. A fault in the model or
  /// the options is thrown as Failure.
  Result run(const RunOptions& options);

  /// The warnings about the model that need no run. Throws Failure if it cannot even start.
  Diagnostics check(const RunOptions& options);

  /// Throws Failure, with the reason, if the method cannot take the model.
  void requireFit(const RunOptions& options);

  /// The kernels that run() would use.
  std::string show(const RunOptions& options, jit::Stage stage);

  /// The method that the options name, else the model's, else the default.
  const Method& method(const RunOptions& options) const;

 private:
  /// What is kept for the model itself, or for its copy with some members taken from a state.
  struct Variant {
    std::optional<StartedModel> started;
    std::optional<Evaluator> inspector;
    Solvers solvers;
  };

  /// The last start that was found, and what it was found for.
  struct FoundStart {
    StartChoice::Kind kind{};
    ir::Frame frame;
    double tol = 0;
    std::shared_ptr<const RunState> state;
    Diagnostics warnings;
  };

  Result solve(const RunOptions& options);
  /// Gives the problem the start that the options ask for, and returns the warnings about it.
  Diagnostics setStart(Problem& problem, const RunOptions& options);
  const FoundStart& find(const StartChoice& choice, const Problem& problem, const RunOptions& options);
  Variant& variantOf(const Problem& problem);
  Solver& solverFor(const Method& method, const Problem& problem);
  Evaluator& inspector(const Problem& problem);

  const Model& model_;
  NegativeRates negativeRates_{model_};
  StartFinder findStart_;
  FoundStart found_;
  Variant plain_;
  std::map<std::vector<bool>, Variant> started_;  ///< by the members that are taken from a state
};

}  // namespace popc
