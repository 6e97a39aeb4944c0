#pragma once

#include <filesystem>

#include "compiler/semantics/model.h"

namespace popc {

/// Parses and checks a model. `import NAME` looks in `libraryFolders`. Throws Failure with all errors found.
Model compileModel(const SourcePointer& source, const std::vector<std::filesystem::path>& libraryFolders = {});

}  // namespace popc
