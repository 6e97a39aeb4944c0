#pragma once

#include <string_view>

#include "runtime/problem/problem.h"
#include "runtime/results/result.h"

namespace popc {

/// The grid along an age axis of that length, where the time step equals the cell width. A `dt` that does not
/// divide the length is shortened until it does.
GridUsed chooseAgeGrid(const Problem& problem, double length);

/// The grid where cells and step are independent. Unless both are given, the cells times the step make `crossing`,
/// the time in which the fastest individuals cross the axis.
GridUsed chooseFreeGrid(const Problem& problem, double crossing);

/// The longest `crossing` with which the default grid takes several steps within the shortest delay, as far as the run
/// stays quick. It is infinite if the model has an axis of its own to go by, or if the grid is given.
double crossingForDelays(const Problem& problem);

/// For a step in which many individuals had a mortality above one per step.
Diagnostic coarseGridWarning(const Population& population, double time, double step);

/// Adds the warning, unless the result has one of its kind.
void warnOnce(Result& result, Diagnostic warning);

/// If more than this share of a population has a mortality above one per step, the grid is too coarse.
inline constexpr double notableShare = 1e-3;

/// Adds that warning, once in a run, if the `strained` individuals are a notable share of their population.
void noteStrain(Result& result, const Population& population, double strained, const ir::Frame& frame, double time,
                double step);

/// For an iteration that does not settle. `what` is its subject.
Diagnostic noConvergence(const Model& model, std::string_view what, double time);

/// For a rate that an explicit step cannot follow.
Diagnostic stepTooLarge(const Formula& rate, double size, double time, double step);

}  // namespace popc
