#pragma once

#include "compiler/ir/scan.h"
#include "runtime/problem/axis_features.h"

namespace popc::adaptive {

/// What has one value for the whole of an axis.
constexpr ir::Dependence uniform = ir::on::parameters | ir::on::time | ir::on::totals;

/// A break point on an axis whose place depends on time or on the solution.
struct MovingSwitch {
  std::size_t axis = 0;
  bool shapesDensity = false;
  ir::Scanner scanner;
  ir::Interpreter distance;  ///< and its derivative along the axis
};

/// The factor by which an integral or a loss weighs a population. Where it is far from a polynomial, quadrature
/// needs narrower elements than the density does.
struct Weighting {
  std::size_t axis = 0;
  std::optional<std::size_t> population;  ///< none for what stands alone, such as a source
  std::optional<std::size_t> term;
  ir::Interpreter factor;
  bool exemptAtTop = false;  ///< errors there fall on individuals who leave anyway
  /// The factor at any position, if its shape changes with time or totals and it reads no density.
  std::optional<ir::Interpreter> movingCurve;
};

/// What the compiler can tell `auto` about a model.
struct Structure {
  explicit Structure(const Problem& problem);

  /// Whether a term may read a density at just this position. It then passes on a jump, which an integral would smooth.
  bool readsPoint(std::size_t axis, double x) const;

  std::vector<std::vector<ir::Interval>> pointsRead;    ///< on each axis: where each of them may lie
  std::vector<bool> passesJumpsOn;                      ///< of each axis; false for delays that no births read
  std::vector<std::vector<std::size_t>> populationsOn;  ///< each axis
  std::vector<std::size_t> slotOf;                      ///< each population, among those of its axis
  std::vector<std::vector<std::size_t>> termsReading;   ///< each population
  std::vector<bool> growthSwitches;                     ///< of each population
  std::vector<AxisFeatures> features;
  std::vector<SurvivalJumps> survivalJumps;
  std::vector<MovingSwitch> movingSwitches;
  std::vector<ir::Scanner> movingCurves;  ///< of each axis: the functions of both position and time or totals
  ir::Interpreter switchDistances;        ///< of switches on totals and states: pairs of distance and size
  std::vector<Weighting> weightings;
  ir::Interpreter stateJacobian;  ///< by rows; empty if there are too many states
  ir::Interpreter stateRateSizes;
};

}  // namespace popc::adaptive
