#pragma once

#include <functional>

#include "analysis/answers/findings.h"
#include "runtime/problem/problem.h"
#include "runtime/results/named.h"

namespace popc {

/// What a sweep finds at one point.
struct Measurement {
  std::vector<double> times;   ///< of trajectories
  std::vector<double> values;  ///< of one result after another: its parts, or its value at each time
  Diagnostics warnings;
  std::optional<Diagnostic> failure;
};

/// A question that can be put to one model for many sets of parameters, with one compilation. The model must outlive
/// it.
struct Measure {
  NamedList results;
  std::vector<std::string> parts;  ///< what each adds to the name of its result: "", ".min"
  /// Whatever goes wrong comes back as the failure, and then there are no values.
  std::function<Measurement(const RunOptions&)> at;
};

/// For each series its final value, then its minimum, maximum and mean over the last `share` of the run.
Measure measureRun(const Model& model, double share);
/// Each series at the rows of the run.
Measure measureTrajectories(const Model& model);
Measure measureGrowth(const Model& model, AnalysisOptions analysis);
Measure measureEquilibrium(const Model& model, AnalysisOptions analysis);

}  // namespace popc
