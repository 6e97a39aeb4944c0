#pragma once

#include "compiler/ir/frame.h"
#include "studies/settings.h"

namespace popc::api {

/// Which strata of a parameter the settings reach.
std::vector<bool> strataSet(const Parameter& parameter, const Overrides& settings);

/// What to declare a numeric parameter as, in place of `declared`, so that it has the values in `frame` without the
/// settings. The strata that those do not reach keep their formulas, where the language can say so.
std::string parameterText(const Parameter& parameter, const std::string& declared, const Overrides& settings,
                          const ir::Frame& frame);

}  // namespace popc::api
