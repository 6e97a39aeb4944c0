#pragma once

#include "cli/request.h"

namespace popc::cli {

SourcePointer modelSource(const Request& request);

Model loadModel(const Request& request);

/// The request's options, for commands that do not simulate and so do not need to be told for how long.
RunOptions optionsWithAnyLength(const Request& request, const Model& model);

}  // namespace popc::cli
