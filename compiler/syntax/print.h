#pragma once

#include <string>

#include "compiler/syntax/ast.h"

namespace popc::syntax {

/// The expression in .pop notation, with the parentheses that its structure needs.
std::string print(const ast::Expression& expression);

/// "region, other in region".
std::string print(const std::vector<ast::Place>& places);

/// With their brackets, if there are any.
std::string printSubscripts(const std::vector<ast::Expression>& subscripts);

/// An expression, in parentheses unless it can stand as a factor of a product.
std::string printFactor(const ast::Expression& expression);

/// The syntax tree, one node on each line.
std::string printTree(const ast::File& file);

}  // namespace popc::syntax
