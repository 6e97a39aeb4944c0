#pragma once

#include "analysis/steady/equations/equations.h"

namespace popc::steady {

inline constexpr const char* adviceToNameInvaders =
    "name the ones that invade, as in --invaders I; the rest then sit at their steady state";

/// The members that "I" or "I[north]" mean, or those that are rare by default. Throws Failure.
Members namedInvaders(const Equations& equations, const std::vector<std::string>& names);

}  // namespace popc::steady
