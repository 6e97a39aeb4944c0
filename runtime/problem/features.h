#pragma once

#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "runtime/problem/problem.h"

// A problem needs features, and whoever solves it lists those that it supports. So a new feature is refused by every
// method and analysis until one of them adds it to its list.
namespace popc {

/// What a problem may need. A refusal names the first that is not supported, so a broad feature stands before the
/// narrower ones that imply it. Each has a row in knownFeatures().
enum class Feature : std::uint8_t {
  delays,  ///< and cumulative sums over a span
  states,
  noPopulation,
  longSums,  ///< over strata, as terms
  severalPopulations,
  severalAxes,
  sizeAxis,
  infiniteAxis,
  infiniteSizeAxis,
  growthChanges,  ///< with time or the solution
  severalGrowths,
  growthJumps,
  pointValues,
  conditions,  ///< of `when`
  events,
  limits,            ///< of an integral, or a kernel in it
  survivalInPieces,  ///< at fixed ages, whether or not the pieces meet
  sources,
  nonlinear,      ///< mortality, fertility or births
  timeDependent,  ///< the same
  transfers,
  ratesReadDensities,
  varyingTerms,  ///< integrals and point values that differ along an axis: kernels, shading, u(2 * x)
  survivalJumps,
  growthReadsDensities,
  nonlinearIntegrals,
  generalEvents,  ///< that do more to a population than multiply it
  savedState,     ///< at the end of the run
  count,          ///< of those above
};

/// Why a problem cannot be taken.
struct Obstacle {
  std::string reason;
  Span span;
};

struct Detector {
  Feature feature;
  /// Where the problem needs the feature, if it does.
  std::optional<Obstacle> (*find)(const Problem&);
};

/// A detector for each feature, in their order.
std::span<const Detector> knownFeatures();

/// The features that a method, an engine of one or an analysis takes. They can only be named one by one.
class Support {
 public:
  Support(std::initializer_list<Feature> features) : features_(features) {}

  Support with(const Support& more) const;
  /// The same features. A refusal names `late` only if the problem passes up to `earlier`, for a method to which
  /// `late` is the lesser obstacle.
  Support postponing(Feature late, Feature earlier) const;

  bool has(Feature feature) const;
  /// The first need of the problem that is not supported. Supported features are not searched for, and cost nothing.
  std::optional<Obstacle> obstacle(const Problem& problem, std::span<const Detector> detectors = knownFeatures()) const;

 private:
  std::vector<Feature> features_;
  std::optional<std::pair<Feature, Feature>> postponed_;
};

}  // namespace popc
