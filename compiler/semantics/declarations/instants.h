#pragma once

#include "compiler/model/stratified.h"

namespace popc::semantics {

/// A warning for each test in a rate, such as `t == 10`, that holds only at an instant or a point and so does nothing.
Diagnostics findInstants(const Model& model, const StratifiedModel& stratified);

}  // namespace popc::semantics
