#pragma once

#include "compiler/model/model.h"

namespace popc {

constexpr const char* runKey = "run { }";

/// What those who edit a model's text need to know of a declaration. The syntax tree stays inside the compiler.
struct Declaration {
  /// A `formula` is a let, a weight or an output.
  enum class Kind : std::uint8_t { parameter, formula, population, state, table, importFile, run, other };

  struct Field {
    std::string name;
    Span nameSpan;
    Span valueSpan;
  };

  /// A name that it declares, or an arrow of a transfer. A table or a transfer may have several.
  struct Part {
    std::string key;
    Span first;  ///< it reaches from there to the end of `last`
    Span last;
  };

  Kind kind = Kind::other;
  Span span;  ///< of the keyword
  std::string name;
  /// What it is about: its name, runKey, "transfer S -> I", "every 1 { u }". A new one replaces one of its key, and
  /// takes its parts out of others.
  std::string key;
  std::vector<Part> parts;
  std::vector<Field> fields;

  Span subject;                     ///< a parameter's value, or what names the file of a table, labels or an import
  std::optional<std::string> file;  ///< if that is named in quotes
  std::optional<std::string> fileParameter;  ///< if a parameter names it

  const Field* field(std::string_view wanted) const;
};

std::vector<Declaration> declarationsOf(const ast::File& file);

/// Those of all of the model's files.
std::vector<Declaration> declarationsOf(const Model& model);

}  // namespace popc
