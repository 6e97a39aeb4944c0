#pragma once

#include "report/plot/figure.h"
#include "report/text/format.h"
#include "studies/fit/fit.h"

namespace popc {

struct FitReport {
  const Model& model;
  const Observations& observations;
  ErrorModel errors;
  const Fit& fit;

  std::string text(Format format) const;
  /// The data as points, and the series of a run at the estimates as lines.
  plot::Figure figure(const Result& run, plot::Medium medium) const;
};

}  // namespace popc
