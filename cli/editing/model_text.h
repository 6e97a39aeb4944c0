#pragma once

#include <optional>

#include "compiler/syntax/ast.h"
#include "compiler/syntax/outline.h"

namespace popc::cli {

constexpr const char* runKey = "run { }";

struct Edit {
  syntax::Extent extent;
  std::string text;
};

/// The edits must not overlap.
std::string edited(std::string text, std::vector<Edit> edits);

/// What a declaration is about: a name, runKey, "transfer S -> I", "every 1 { u }". A new one replaces one of its key.
std::string keyOf(const ast::Declaration& declaration);

/// The text of a model, changed by declaration so that its comments and layout stay. It always parses: whatever would
/// not throws Failure.
class ModelText {
 public:
  explicit ModelText(const SourcePointer& source);

  const SourcePointer& source() const { return file_.source; }
  const std::vector<ast::Declaration>& declarations() const { return file_.declarations; }
  syntax::Extent extentOf(const ast::Declaration& own) const;
  std::string textOf(const ast::Declaration& own) const { return extentOf(own).in(source()->text); }
  /// All that have the key, a line each.
  std::string textOf(const std::string& key) const;

  const ast::Declaration* find(const std::string& key) const;
  /// The one that holds a place in this text.
  const ast::Declaration* at(const Span& span) const;
  /// The value of a field of a block, as it is written.
  std::optional<std::string> field(const std::string& key, const std::string& name) const;

  /// Adds or replaces one declaration. A `run` block is merged, field by field.
  void declare(const std::string& text);
  /// The block must exist, unless it is `run`.
  void setField(const std::string& key, const std::string& name, const std::string& value);
  void removeField(const std::string& key, const std::string& name);

 private:
  const ast::Field* findField(const std::string& key, const std::string& name) const;
  void apply(std::vector<Edit> edits);
  void append(const std::string& text);

  ast::File file_;
  std::vector<syntax::Extent> extents_;
};

/// The source of what is typed at the prompt.
SourcePointer typedSource(const std::string& text);

}  // namespace popc::cli
