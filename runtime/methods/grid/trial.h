#pragma once

#include "runtime/methods/grid/axis_extent.h"
#include "runtime/results/result.h"

namespace popc {

/// The guesses under which a run on a fixed grid is tried: how long a step is stable, and where an infinite axis can be
/// cut. A run that outgrows one is begun again with a better one.
class Trial {
 public:
  using Run = std::function<void(Trial&, Result&)>;

  /// Tries `run` until it stays within the guesses. Throws Failure, with the largest safe step, if --dt is not stable.
  static void solve(const Problem& problem, Result& result, const Run& run);

  const Problem& problem() const { return problem_; }
  const AxisExtent& axis(std::size_t index) const { return axes_[index]; }

  /// Cells and step, where those are independent. By default the fastest individuals cross `courant` of a cell in a
  /// step. The step is shortened to divide the run.
  GridUsed chooseGrid(double courant, std::size_t minCells = 2);

  /// The grid's cells or, for the memory of a delay, as many as its step allows.
  std::size_t cellsOn(std::size_t axis, double courant) const;

  /// Ends the try if its steps are longer than `safe`. `cause` is the rate that limits them.
  void checkStep(double step, double safe, const Formula& cause, double time) {
    if (safe < safest_) noteSafeStep(step, safe, cause, time);
  }

  /// Ends the try if the cut of an infinite axis is in the way. `atTop` is the density there.
  void checkCut(std::size_t axis, double atTop, double total);

 private:
  explicit Trial(const Problem& problem);

  /// Returns the largest step that was safe throughout.
  double repeat(Result& result, const Run& run);
  void noteSafeStep(double step, double safe, const Formula& cause, double time);
  [[noreturn]] void refuseStep(const Run& run) const;

  const Problem& problem_;
  std::vector<AxisExtent> axes_;
  GridUsed grid_;
  double longestStep_;
  double safest_;
  Formula cause_;
};

}  // namespace popc
