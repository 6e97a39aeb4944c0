#pragma once

#include <optional>

#include "compiler/editing/declaration.h"
#include "compiler/syntax/outline.h"

namespace popc {

struct Edit {
  syntax::Extent extent;
  std::string text;
};

/// The edits must not overlap.
std::string edited(std::string text, std::vector<Edit> edits);

/// The text of a model, changed by declaration so that its comments and layout stay. It always parses: whatever would
/// not throws Failure.
class ModelText {
 public:
  explicit ModelText(const SourcePointer& source);

  const SourcePointer& source() const { return source_; }
  const std::vector<Declaration>& declarations() const { return declarations_; }
  syntax::Extent extentOf(const Declaration& own) const;
  std::string textOf(const Declaration& own) const { return extentOf(own).in(source()->text); }
  /// All that have the key, a line each.
  std::string textOf(const std::string& key) const;

  /// By its key, or that of a part.
  const Declaration* find(const std::string& key) const;
  /// The one that holds a place in this text.
  const Declaration* at(const Span& span) const;
  /// The value of a field of a block, as it is written.
  std::optional<std::string> field(const std::string& key, const std::string& name) const;

  /// Adds or replaces one declaration. A `run` block is merged, field by field.
  void declare(const std::string& text);
  /// The block must exist, unless it is `run`.
  void setField(const std::string& key, const std::string& name, const std::string& value);
  void removeField(const std::string& key, const std::string& name);

 private:
  const Declaration::Field* findField(const std::string& key, const std::string& name) const;
  void apply(std::vector<Edit> edits);
  void append(const std::string& text);

  SourcePointer source_;
  std::vector<Declaration> declarations_;
  std::vector<syntax::Extent> extents_;
};

/// The source of what is typed at the prompt.
SourcePointer typedSource(const std::string& text);

}  // namespace popc
