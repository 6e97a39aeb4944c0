#pragma once

#include "runtime/problem/problem.h"
#include "runtime/results/result.h"

namespace popc {

/// Finds each mortality, fertility, birth rate, transfer or initial density that is negative in some stratum. Bounds
/// clear most rates at once, so it costs far less than a run.
class NegativeRates {
 public:
  explicit NegativeRates(const Model& model) : model_(model) {}

  /// It reads the totals and states in the rows of `result`, or else the states as they start.
  Diagnostics find(const Problem& problem, const Result& result);

 private:
  const Model& model_;
  std::optional<Model> full_;  ///< only this lists the transfers out of states, so it is made if one is in doubt
};

/// `place` is like "t = 0, a = 5". The value may be unknown.
Diagnostic negativeRate(const Formula& formula, std::optional<double> value, const std::string& place);

}  // namespace popc
