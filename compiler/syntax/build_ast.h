#pragma once

#include "PopParser.h"
#include "compiler/syntax/ast.h"

namespace popc::syntax {

/// Converts the parse tree of a declaration that had no syntax error.
ast::Declaration buildDeclaration(const SourcePointer& source, PopParser::DeclarationContext* tree);

}  // namespace popc::syntax
