#pragma once

#include "cli/repl/workbench.h"

namespace popc::cli::repl {

/// Writes the model or its results, by the file's extension.
void save(Workbench& bench, const std::string& name);

}  // namespace popc::cli::repl
