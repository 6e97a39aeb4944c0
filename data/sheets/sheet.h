#pragma once

#include <filesystem>
#include <functional>

#include "data/sheets/split.h"
#include "support/diagnostic.h"

namespace popc::tables {

struct Row {
  int line = 0;
  Cells cells;
  bool isComment = false;  ///< it starts with `#`, which is not among its cells

  std::string_view operator[](std::size_t column) const { return column < cells.size() ? cells[column] : ""; }
  /// The number of cells up to the last that is not empty.
  std::size_t reach() const;
};

/// A data file as rows of cells. Rows are split as they are visited, so it takes little more memory than its text.
class Sheet {
 public:
  explicit Sheet(SourcePointer source);
  /// The same text, split in another way.
  Sheet(const Sheet& other, Dialect dialect) : source_(other.source_), dialect_(dialect) {}

  /// Reads a file, which may be packed with gzip. Throws Failure, at `requestedAt` if it cannot be opened.
  static Sheet read(const std::filesystem::path& path, const Span& requestedAt);

  const std::string& name() const { return source_->name; }
  const Dialect& dialect() const { return dialect_; }

  /// Until `visit` returns false.
  void forEachRow(const std::function<bool(const Row&)>& visit) const;

  Span whole() const { return {source_}; }
  /// The end of the row, if it has no such cell.
  Span spanOf(const Row& row, std::size_t column) const;

 private:
  std::size_t split(std::string_view text, Row& row) const;

  SourcePointer source_;
  Dialect dialect_;
};

}  // namespace popc::tables
