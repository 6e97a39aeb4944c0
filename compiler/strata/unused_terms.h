#pragma once

#include "compiler/model/model.h"

namespace popc::strata {

/// Drops the terms that nothing reads, as those of a branch that a stratum does not take. A sum that only series read
/// goes back into them, so that no method has to know of it.
void dropUnusedTerms(Model& model);

}  // namespace popc::strata
