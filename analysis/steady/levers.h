#pragma once

#include <optional>

#include "analysis/steady/equations/snapshot.h"
#include "compiler/binding/binder.h"

namespace popc::steady {

/// One number that moves a parameter, in some or all of its strata.
struct Lever {
  std::string name;
  std::size_t parameter = 0;
  double usual = 0;                                     ///< as the model and the options have it
  Vector values;                                        ///< likewise, of each stratum of the parameter
  std::vector<std::pair<std::size_t, double>> factors;  ///< the strata that it moves, each to that multiple of it
};

/// Gives the strata that "beta" or "beta[north]" means one value, unless fewer of them are set. Throws Failure.
Lever leverNamed(const Model& model, const ir::Frame& frame, const Overrides& overrides, const std::string& name);
/// Changes all strata in proportion, and stands for their mean.
Lever leverOfWhole(const Model& model, const ir::Frame& frame, std::size_t parameter);
Lever leverOfStratum(const Lever& whole, const Family& family, std::size_t stratum);

/// Why a parameter cannot change gradually, if it cannot.
std::optional<std::string> whyStepwise(const Model& model, std::size_t parameter);

/// Parameters that read it follow, unless they are among the `overrides`. Declared ranges do not apply.
void pull(const Model& model, Overrides overrides, const Lever& lever, double value, ir::Frame& frame);

}  // namespace popc::steady
