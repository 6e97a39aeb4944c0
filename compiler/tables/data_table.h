#pragma once

#include <memory>

#include "compiler/tables/lookup.h"

namespace popc::tables {

/// A value of a query that parameters decide: a formula, or a text parameter by its index.
struct Input {
  std::variant<ir::Expr, std::size_t> source;
  std::function<Value&(Query&)> target;
};

}  // namespace popc::tables

namespace popc {

/// A `table` declaration.
struct DataTable {
  tables::Query query;
  std::vector<tables::Input> inputs;
  std::size_t parametersBefore = 0;  ///< it may read these, and the later ones may read it
  tables::Lookup lookup;
  std::vector<std::filesystem::path> folders;       ///< where to look for a file that is not beside the declaration
  std::variant<std::string, std::size_t> fileName;  ///< as written, or a text parameter by its index

  /// `texts` holds the values of the text parameters, by index.
  std::filesystem::path file(const std::vector<std::string>& texts) const;

  /// Reads the table, unless its inputs and file are as last time, and puts it into the frame. The result must live
  /// as long as the frame is used. Throws Failure.
  std::shared_ptr<const tables::Lookup::Contents> bind(ir::Frame& frame, const std::vector<std::string>& texts);

  // What was read last.
  std::vector<tables::Value> lastInputs;
  std::shared_ptr<const tables::Sheet> lastSheet;
  std::shared_ptr<const tables::Lookup::Contents> last;
};

}  // namespace popc
