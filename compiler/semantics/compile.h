#pragma once

#include <filesystem>

#include "compiler/binding/binder.h"

namespace popc {

/// Parses and checks a model. `import NAME` looks in `libraryFolders`, then in the standard library. A table that is
/// not beside the file that names it is looked for in `dataFolders`. Of `overrides`, only those count that decide the
/// strata. Throws Failure with all errors found.
Model compileModel(const SourcePointer& source, const std::vector<std::filesystem::path>& libraryFolders = {},
                   const std::vector<std::filesystem::path>& dataFolders = {}, const Overrides& overrides = {});

/// The same model for these parameters, if they give it other strata. Throws Failure.
std::optional<Model> recompiledFor(const Model& model, const Overrides& overrides);

}  // namespace popc
