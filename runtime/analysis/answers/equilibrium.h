#pragma once

#include <complex>
#include <memory>

#include "runtime/analysis/answers/findings.h"
#include "runtime/problem.h"

namespace popc {

namespace steady {
class System;
}

struct Equilibrium : Findings {
  bool found = false;
  NamedNumbers values;  ///< every series of the model, whatever the outcome
  std::vector<std::string> present;
  std::vector<std::string> absent;
  std::optional<bool> stable;                     ///< empty if it could not be judged
  std::vector<std::complex<double>> eigenvalues;  ///< the rightmost first; one of each conjugate pair
  double residual = undefined;                    ///< the largest of any equation, relative to its terms
  std::vector<Distribution> densities;

  /// The values, then stable (1 or 0), eigenvalue.real and eigenvalue.imaginary, whatever the outcome.
  NamedNumbers numbers() const;
};

/// Finds steady states of one model as often as wanted. The model must outlive it, and serves one thread at a time.
class EquilibriumAnalysis {
 public:
  explicit EquilibriumAnalysis(const Model& model);
  ~EquilibriumAnalysis();

  /// A numerical failure comes back in the result. A fault in the model or the options is thrown as Failure.
  Equilibrium run(const RunOptions& options, const AnalysisOptions& analysis = {});

 private:
  std::unique_ptr<steady::System> system_;
};

}  // namespace popc
