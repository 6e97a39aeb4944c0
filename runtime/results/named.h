#pragma once

#include <string>
#include <vector>

#include "compiler/model/model.h"
#include "runtime/results/result.h"

// The names of results, and what a name means in an option.
namespace popc {

/// A series, a population, or another result.
struct Named {
  std::string name;
  Stratum stratum;
  bool adds = false;   ///< whether the sum of its family means something, which that of ratios does not
  bool isSum = false;  ///< it is that sum, as S.total is

  /// "S.total" for S[north].total.
  std::string familyName() const { return stratum ? stratum.family->name + stratum.family->suffix : name; }
};

using NamedList = std::vector<Named>;

/// The members of a family, or one result that has no index.
struct Group {
  std::string name;
  std::vector<std::size_t> members;
};

/// One for each of its indices.
std::vector<std::string> labelsOf(const Named& member);

NamedList seriesOf(const Model& model);
/// One for each column of the result, to which a method may have added some.
NamedList seriesOf(const Model& model, const Result& result);
/// Without those that hold memories.
NamedList populationsOf(const Model& model);

bool hasStrata(const NamedList& all);

/// In the order of their first members, and without the sums.
std::vector<Group> groupsOf(const NamedList& all);

/// What `written` names, if anything: "R" and "S.total" mean all their strata, and "S[north].total" some. Throws
/// Failure for a label that does not fit.
Group groupNamed(const NamedList& all, const std::string& written);

/// The same for each name, where a population stands for its total. Throws Failure, as "`lacks` 'NAME'", for a name
/// that means nothing.
std::vector<Group> groupsNamed(const NamedList& all, const std::vector<std::string>& names, const std::string& lacks);

/// The members of those groups, each once and in the order of the list; without names, all but the sums.
std::vector<std::size_t> membersNamed(const NamedList& all, const std::vector<std::string>& names,
                                      const std::string& lacks);

[[noreturn]] void refuseName(const NamedList& all, const std::string& written, const std::string& lacks);

}  // namespace popc
