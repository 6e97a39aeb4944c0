#pragma once

#include "analysis/answers/growth.h"
#include "analysis/spectra/life_history.h"

namespace popc::steady {

/// Has an infinite axis extended until it holds the stable population, if that has a finite total.
void watchStablePopulation(const System& system, Refiner& refiner, const LifeHistory& life, const Members& invaders);

/// Fills in the shares and, as the options ask, the stable distribution and the reproductive value, or a start.
/// `coarse` has the mesh of `life`.
void describeStablePopulation(System& system, Snapshot coarse, const LifeHistory& life, const Members& invaders,
                              const AnalysisOptions& options, Growth& result);

}  // namespace popc::steady
