#pragma once

#include "runtime/problem/problem.h"
#include "runtime/results/result.h"

namespace popc {

/// The last density of that population in a result, if there is one.
const Density* lastDensity(const Result& result, std::string_view population);

/// Between its points a density is taken as linear, and beyond them as zero.
double densityAt(const Density& density, double x);
double meanOver(const Density& density, double from, double to);

/// Puts a row's time into `frame`, with the totals and states that are series of the result, and returns those.
ir::Exprs loadRow(const Model& model, const Result& result, std::size_t row, ir::Frame& frame);

/// Formulas along an axis at the end of a result, which may be empty if they do not read the solution.
/// They are computed from the result's samples of the densities: good for a plot, but not to the run's tolerance.
std::vector<Density> profilesOf(const Problem& problem, const Result& result, std::size_t axis,
                                const ir::Exprs& formulas);

}  // namespace popc
