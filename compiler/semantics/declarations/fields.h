#pragma once

#include "compiler/syntax/ast.h"
#include "support/diagnostic.h"

namespace popc::semantics {

/// Adds an error for each field that is unknown, doubled, or required and absent.
void checkFields(const ast::Declaration& declaration, const std::vector<std::string>& known,
                 const std::vector<std::string>& required, Diagnostics& errors);

}  // namespace popc::semantics
