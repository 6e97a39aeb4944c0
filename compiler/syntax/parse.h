#pragma once

#include "compiler/syntax/ast.h"

namespace popc::syntax {

/// Throws Failure with every syntax error found. Call it from one thread at a time.
ast::File parse(const SourcePointer& source);

}  // namespace popc::syntax
