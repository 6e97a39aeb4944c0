#pragma once

#include <unordered_map>

#include "report/strata/long_form.h"
#include "report/text/format.h"
#include "studies/sweep/plan.h"

namespace popc::sweep {

/// The CSV of a sweep: a line for each point or, in long form, for each of its values.
class Rows {
 public:
  /// `names` choose the results of the long form, which trajectories always have. The plan must outlive it. Throws
  /// Failure for an unknown name.
  Rows(const Plan& plan, bool isLong, const std::vector<std::string>& names);
  Rows(const Rows&) = delete;
  Rows& operator=(const Rows&) = delete;

  const Plan& plan() const { return plan_; }
  bool isLong() const { return long_.has_value(); }
  /// What a .resume record must know beyond the plan.
  std::string identity() const;

  std::string header() const;
  /// How each line of that point begins.
  std::string lineStart(std::size_t index) const { return leadingCells(plan_.design().point(index)); }
  /// With their ends.
  std::string lines(std::size_t index, const Outcome& outcome) const;

  /// Whether `line` is one more of the point whose lines start with `first`.
  bool continues(std::size_t index, const std::string& first, const std::string& line) const;
  /// Back from lines(), so that resumed points look like fresh ones.
  Outcome read(std::size_t index, std::string_view lines) const;

 private:
  std::string longLines(const std::string& start, std::size_t index, const Outcome& outcome) const;
  void readLong(std::size_t skipped, std::string_view lines, Outcome& outcome) const;

  const Plan& plan_;
  std::vector<std::string> names_;
  std::optional<LongForm> long_;
  std::unordered_map<std::string_view, std::size_t> resultsByCells_;
};

/// Lines of a table that can be printed as they come: the varied parameters, the main results and the status. Of a
/// model with many strata the main results are the sums, or those that `names` choose.
class Listing {
 public:
  Listing(const Plan& plan, const std::vector<std::string>& names);

  std::string header() const;
  std::string row(std::size_t index, const Outcome& outcome) const;
  /// Says what it leaves out, if that is more than the minimum, maximum and mean.
  std::string note() const;

 private:
  std::string lineOf(const std::vector<std::string>& cells) const;

  const Plan& plan_;
  std::vector<Group> shown_;  ///< each as the sum of its members
  bool hidesStrata_ = false;
  std::vector<std::string> header_;
  std::vector<std::size_t> widths_;
};

/// The names of the results among those of columns, such as u.total for u.total.max.
std::vector<std::string> resultNames(const Plan& plan, std::vector<std::string> columns);

/// The part of a result that the name of a column ends in, as an index into Plan::parts().
std::size_t partNamed(const Plan& plan, const std::string& column);

std::string rowsAsText(const Plan& plan, const std::vector<Outcome>& outcomes, const std::vector<std::string>& names,
                       Format format);

}  // namespace popc::sweep
