#pragma once

#include <string>
#include <vector>

#include "compiler/syntax/ast.h"

namespace popc::semantics {

/// Something that a formula can read.
struct Definition {
  /// A population's rates are apart from its density, which they may read without a cycle.
  enum class Part : std::uint8_t { whole, births, growth, mortality };

  std::string name;
  Span span;
  const ast::Declaration* declaration = nullptr;
  std::size_t module = 0;
  std::size_t rank = 0;  ///< in the order of writing
  Part part = Part::whole;
  Definition* births = nullptr;
  Definition* growth = nullptr;
  Definition* mortality = nullptr;
  std::vector<Definition*> reads;
  bool used = false;

  ast::Declaration::Kind kind() const { return declaration->kind; }
  bool isAxis() const { return kind() == ast::Declaration::Kind::age || kind() == ast::Declaration::Kind::size; }
};

}  // namespace popc::semantics
