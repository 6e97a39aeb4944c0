#pragma once

#include "runtime/problem/problem.h"

namespace popc {

/// A warning for each event that wipes out a count at the time of every row, so that no row shows it.
Diagnostics findHiddenCounts(const Problem& problem);

}  // namespace popc
