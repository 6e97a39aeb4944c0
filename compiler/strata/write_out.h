#pragma once

#include "compiler/model/model.h"
#include "compiler/strata/detail.h"

namespace popc {

/// Fills the populations, states, transfers, events, terms and series of a model from its stratified form, with one
/// member for each stratum. Throws Failure if a formula reads the solution in a way that no term can, or is too large.
void writeOut(Model& model, Detail detail);

/// The same model with Detail::full. It shares the graph, the parameters and the tables, and has the model's own
/// populations, states and series in the same order. Memories have the same names.
Model writtenOutInFull(const Model& model);

}  // namespace popc
