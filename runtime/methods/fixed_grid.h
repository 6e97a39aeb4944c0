#pragma once

#include <vector>

#include "runtime/problem.h"
#include "runtime/results/result.h"

namespace popc {

/// The grid along an age axis of that length, where the time step equals the cell width. A `dt` that does not
/// divide the length is shortened until it does.
GridUsed chooseAgeGrid(const Problem& problem, double length);

/// The grid where cells and step are independent. Unless both are given, the cells times the step make `crossing`,
/// the time in which the fastest individuals cross the axis.
GridUsed chooseFreeGrid(const Problem& problem, double crossing);

/// Throws Failure if the grid would not fit in memory, or the run would never end.
void checkGridSize(const Problem& problem, double cells, double dt);

/// For a step in which many individuals had a mortality above one per step.
Diagnostic coarseGridWarning(const Population& population, double time, double step);

/// For a rate that an explicit step cannot follow.
Diagnostic stepTooLarge(const Formula& rate, double size, double time, double step);

/// The weights of `cells + 1` equally spaced nodes. With an odd number of cells, Simpson's rule ends with the
/// three-eighths rule.
std::vector<double> quadratureWeights(QuadratureRule rule, std::size_t cells, double width);

}  // namespace popc
