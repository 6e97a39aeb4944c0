#pragma once

#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "support/diagnostic.h"

namespace popc {

struct RunState;

struct Column {
  std::string name;
  std::vector<double> values;
};

struct Density {
  std::string population;
  double time = 0;
  std::vector<double> x;
  std::vector<double> values;
};

struct GridUsed {
  std::size_t cells = 0;
  double dt = 0;
  double costPerCell = 1;  ///< of a step, roughly, against that on a lattice
};

struct Result {
  std::string method;
  std::vector<std::pair<std::string, std::variant<double, std::string>>> parameters;
  std::vector<double> times;
  std::vector<Column> series;
  std::vector<Density> densities;  ///< in order of time

  std::optional<GridUsed> grid;
  std::optional<double> exactError;
  std::optional<double> errorEstimate;
  double compileSeconds = 0;
  double solveSeconds = 0;

  Diagnostics warnings;
  std::optional<Diagnostic> failure;           ///< why the run ended early, or missed its tolerance
  std::shared_ptr<const RunState> finalState;  ///< if the options ask for it

  bool complete() const { return !failure; }
};

/// The largest difference of a series over the rows that both results have, relative to its largest magnitude.
struct Difference {
  double size = 0;
  std::string series;
  double time = 0;
};

Difference largestDifference(const Result& a, const Result& b);

}  // namespace popc
