#pragma once

#include "runtime/level/evaluator.h"

namespace popc {

/// Looks at a model's start for what is legal but seldom meant.
class Inspection {
 public:
  /// Throws Failure if the initial data or the rates at the start are not finite.
  Inspection(const Problem& problem, Evaluator& evaluator);

  struct Incompatibility {
    int condition = 0;  ///< 1 leaves a jump in the solution, 2 a kink
    Diagnostic warning;
  };

  /// The populations whose initial data miss the birth law.
  std::vector<Incompatibility> incompatibilities();
  /// Negative rates, and individuals lost at the top of an axis.
  Diagnostics warnings();

 private:
  /// The flux that the density has at the start of its axis, and the births.
  std::pair<double, double> influx(std::size_t population) const;
  void stepForward(double length);
  void evaluateAt(double time);
  std::optional<Diagnostic> findNegative(const Formula& formula, std::optional<std::size_t> axis) const;
  std::optional<Diagnostic> findLossAtTop(std::size_t population) const;

  const Problem& problem_;
  const Model& model_;
  Evaluator& evaluator_;
  Level level_;
};

}  // namespace popc
