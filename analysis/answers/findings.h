#pragma once

#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "support/diagnostic.h"

namespace popc {

struct RunState;

/// Stands for an answer that does not exist.
inline constexpr double undefined = std::numeric_limits<double>::quiet_NaN();

/// What an analysis is asked besides RunOptions, of which it reads `parameters`, `tol` and `monitor`.
struct AnalysisOptions {
  std::optional<double> at;           ///< freezes rates that depend on time
  std::vector<std::string> invaders;  ///< populations or states; none means all populations
  bool sensitivities = true;
  bool distributions = true;
  /// If given, all that is wanted is a start for a run of that tolerance.
  std::optional<double> startTolerance;
};

struct NamedNumber {
  std::string name;
  double value = 0;
};

using NamedNumbers = std::vector<NamedNumber>;

/// A function along the axis of a population.
struct Distribution {
  std::string population;
  std::string axis;
  std::vector<double> x;
  std::vector<double> values;
};

/// What every analysis reports.
struct Findings {
  NamedNumbers parameters;
  double errorEstimate = undefined;  ///< the largest relative change between two resolutions
  Diagnostics warnings;
  std::optional<Diagnostic> failure;  ///< why there is no answer, or why it misses its tolerance
  std::shared_ptr<RunState> start;    ///< if one is asked for, and there is one

  bool complete() const { return !failure; }
};

}  // namespace popc
