#pragma once

#include "runtime/problem/problem.h"
#include "runtime/results/result.h"

namespace popc {

/// A warning for each mortality, fertility, birth rate, transfer or initial density that is negative in some stratum.
/// It reads the totals and states in the rows of `result`, or else the states as they start. Bounds clear most rates at
/// once, so it costs far less than a run.
Diagnostics findNegativeRates(const Problem& problem, const Result& result);

/// `place` is like "t = 0, a = 5". The value may be unknown.
Diagnostic negativeRate(const Formula& formula, std::optional<double> value, const std::string& place);

}  // namespace popc
