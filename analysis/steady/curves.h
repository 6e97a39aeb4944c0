#pragma once

#include "analysis/steady/refiner.h"
#include "analysis/steady/system.h"
#include "runtime/start/run_state.h"

namespace popc::steady {

/// Where all but `share` of a population has been passed. It is the end of the axis if that is finite.
double extentOf(const Snapshot& snapshot, const Vector& values, const Equations& equations, std::size_t population,
                double share);

/// The relative error of a curve that is only shown.
inline constexpr double shownTolerance = 1e-6;

/// Marks the elements before `end` in which a density, or a reproductive value, is too rough for the tolerance.
void markRough(const Snapshot& snapshot, const Vector& values, const Equations& equations, std::size_t population,
               double end, double tolerance, Refiner& refiner);

/// Its values up to `end`, times `factor`. Where it is still rough, as it is near a size at which it is infinite, they
/// are its mean over the element.
Distribution sample(const Snapshot& snapshot, const Vector& values, const Equations& equations, std::size_t population,
                    double end, double factor);

/// The densities and states of some members, times `factor`, as a run takes them.
RunState startFrom(const System& system, const Snapshot& snapshot, const Vector& values, const Members& members,
                   double factor);

}  // namespace popc::steady
