#pragma once

#include "report/text/table.h"
#include "runtime/results/named.h"

namespace popc {

/// The columns of tidy CSV that say which result a row is of: its family, and its label in each index that any of the
/// chosen results has. The sums are not among those, as adding up the rows would count everybody twice.
class LongForm {
 public:
  /// `before` and `after` are the columns around these. An index that has the name of one of them gets ".index" added.
  LongForm(const NamedList& all, std::vector<std::size_t> chosen, const std::vector<std::string>& before,
           const std::string& nameColumn, const std::vector<std::string>& after);

  /// All the columns.
  const std::vector<std::string>& header() const { return header_; }
  const std::vector<std::size_t>& chosen() const { return chosen_; }
  /// The cells of chosen()[i], as CSV with a comma after each.
  const std::string& cells(std::size_t i) const { return cells_[i]; }

 private:
  std::vector<std::size_t> chosen_;
  std::vector<std::string> header_;
  std::vector<std::string> cells_;
};

/// As CSV with a comma after each, to start a line.
std::string leadingCells(const std::vector<std::string>& cells);

}  // namespace popc
