#pragma once

#include <map>
#include <memory>

#include "compiler/tables/lookup.h"

namespace popc::tables {

/// Where a model's data files are looked for, and those that it has read.
class Shelf {
 public:
  explicit Shelf(std::vector<std::filesystem::path> folders) : folders_(std::move(folders)) {}

  /// Beside the file that names it at `span`, then in each folder. Throws Failure if it is nowhere.
  std::filesystem::path locate(const std::string& name, const Span& span) const;
  /// The same sheet as before, if a table still holds it and the file has not changed.
  std::shared_ptr<const Sheet> read(const std::filesystem::path& path, const Span& span);

 private:
  struct Entry {
    std::filesystem::file_time_type written;
    std::uintmax_t size = 0;
    std::weak_ptr<const Sheet> sheet;
  };

  std::vector<std::filesystem::path> folders_;
  std::map<std::filesystem::path, Entry> entries_;
};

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
  std::shared_ptr<tables::Shelf> shelf;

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
