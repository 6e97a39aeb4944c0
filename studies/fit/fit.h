#pragma once

#include <cmath>

#include "numerics/fitting/least_squares.h"
#include "runtime/simulation/simulation.h"
#include "studies/fit/likelihood.h"

namespace popc {

struct Fit {
  struct Estimate {
    std::string name;
    double value = 0;
    double standardError = HUGE_VAL;
    ir::Interval interval;  ///< of 95% confidence, within the parameter's range
  };

  std::vector<Estimate> estimates;
  std::vector<std::vector<double>> correlations;
  std::vector<double> deviations;           ///< of each column about the model, or of its logarithm; none if Poisson
  std::vector<std::vector<double>> fitted;  ///< for each column, at its times
  double logLikelihood = 0;
  std::size_t starts = 0;
  std::size_t startsAtBest = 0;
  Diagnostics warnings;
  std::optional<Diagnostic> failure;  ///< why these are not the best values

  bool converged() const { return !failure; }
};

/// Estimates parameters by maximum likelihood. The searches from several starts are independent, so a caller may do
/// them anywhere. The model and the observations must outlive it.
class Fitter {
 public:
  /// Where a search ended.
  struct Optimum {
    std::vector<double> values;
    double logLikelihood = -HUGE_VAL;
  };

  /// Each stratum of what `free` names is estimated for itself. Runs the model once. Throws Failure if the request is
  /// wrong.
  Fitter(const Model& model, RunOptions options, const Observations& observations, const std::vector<std::string>& free,
         ErrorModel errors);

  /// Start 0 is the model's own values. The others are a Latin hypercube in the ranges, or else about those values.
  std::vector<double> start(std::size_t index, std::size_t count, std::uint64_t seed) const;

  /// If the monitor stops it, it returns the best so far.
  Optimum search(const std::vector<double>& start, const Monitor& monitor = {});

  /// Throws Failure if the model ran at none of them.
  Fit conclude(const std::vector<Optimum>& optima);

  /// The options of a run at those values, with its usual rows, over the time of the data.
  RunOptions optionsAt(const std::vector<double>& values) const;
  Simulation& simulation() { return simulation_; }

 private:
  std::optional<fitting::Vector> predict(const fitting::Vector& values, const Monitor& monitor = {});
  void settleUnknowns(const Problem& problem);
  void judge(Fit& fit, const fitting::Vector& values, const fitting::Vector& predicted);

  const Model& model_;
  RunOptions options_;
  const Observations& observations_;
  std::vector<std::string> free_;
  std::vector<double> times_;
  double accuracy_;
  Likelihood likelihood_;
  Simulation simulation_;
  std::vector<fitting::Unknown> unknowns_;
  fitting::Vector given_;

  std::size_t maxSteps_ = SIZE_MAX;
  std::size_t lastSteps_ = 0;
  Diagnostics lastWarnings_;
  std::optional<Diagnostic> firstFailure_;
};

}  // namespace popc
