#pragma once

#include "cli/sweep/plan.h"

// A sweep's rows in other forms than CSV.
namespace popc::cli::sweep {

std::vector<std::string> cellsOf(const std::string& line);

/// Lines of a table that can be printed as they come: the varied parameters, the main results and the status.
class Listing {
 public:
  explicit Listing(const Plan& plan);

  std::string header() const { return lineOf(plan_.columns()); }
  std::string row(const std::vector<std::string>& cells) const;

 private:
  std::string lineOf(const std::vector<std::string>& cells) const;

  const Plan& plan_;
  std::vector<std::size_t> shown_;
  std::vector<std::size_t> widths_;
};

std::string rowsAsText(const Plan& plan, const Table& rows, Format format);

/// Whether the column holds a minimum, maximum or mean.
bool isStatistic(const std::string& column);

}  // namespace popc::cli::sweep
