#pragma once

#include "compiler/ir/scan.h"
#include "runtime/problem/problem.h"

namespace popc {

/// The fixed places on one axis where the model is not smooth.
class AxisFeatures {
 public:
  /// On an axis that starts above zero, no element may end at more than this times its start.
  static constexpr double widestRatio = 4;

  struct Point {
    double x = 0;
    bool shapesDensity = false;  ///< a rate of the cohorts breaks here, and not only an integrand
  };

  AxisFeatures(const Problem& problem, std::size_t axis);

  /// The break points of rates, limits of integrals and positions of point values in (from, to], in order.
  std::vector<Point> breaks(double from, double to);
  /// On an infinite axis: a position somewhat beyond the last break, unless they go on for ever.
  double beyondBreaks();
  /// Points in (from, to) around peaks and flanks so narrow that the nodes of a wide element could miss them.
  std::vector<double> narrowFeatures(double from, double to);

 private:
  const Problem& problem_;
  ir::Interval range_;
  ir::Scanner all_;
  ir::Scanner local_;
  std::vector<double> marks_;
};

/// The rates that act on the cohorts of an axis, with what their integrals need along it.
ir::Exprs cohortRates(const Model& model, std::size_t axis);

/// The limits of integrals and positions of point values on an axis that are numbers.
ir::Exprs markedPositions(const Model& model, std::size_t axis);

/// The points of an axis at which an expression changes branch, where those stand still.
std::vector<double> breaksAlong(const Problem& problem, std::size_t axis, ir::Expr expression);
std::vector<double> survivalBreaks(const Problem& problem, std::size_t population);

/// Whether an expression is built so that it may jump along an axis.
bool mayJumpAlongAxis(ir::Expr expression);

/// Stands for an infinite mortality: as deadly, but its product with zero is zero.
inline constexpr double infiniteMortality = 1e30;

/// Whether a population's mortality is infinite at `x`, whatever the solution.
bool isDeadlyAt(const Problem& problem, std::size_t population, double x);

/// Where a fixed-grid method reads the rates of the newborn: at the start of the axis or, if a mortality is
/// infinite there as Weibull's is, a little way into the first cell.
double firstReadablePosition(const Problem& problem, std::size_t axis, double cellWidth);

/// Throws Failure if `deaths` is read of a population in which some die all at once, as no integral counts those.
void requireCountableDeaths(const Problem& problem);

/// The share of a cohort that gets across a jump of `survival`, which is no part of the mortality.
class SurvivalJumps {
 public:
  SurvivalJumps(const Model& model, std::size_t population);

  bool any() const { return any_; }
  double shareCrossing(const ir::Frame& frame, double x);

 private:
  bool any_;
  ir::Interpreter survival_;
};

}  // namespace popc
