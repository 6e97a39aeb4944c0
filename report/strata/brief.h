#pragma once

#include "report/text/table.h"
#include "runtime/results/named.h"

// Lists for people, in which no family takes more room than a reader will give it.
namespace popc {

inline constexpr std::size_t maxStrataListed = 12;

/// "S, I[north] and 200 strata of R".
std::string namesInBrief(const std::vector<std::string>& names);

/// The table, whose rows start with names. Of a family with more than `most` rows it has the first few, and a row that
/// counts the others.
Table abridged(const Table& table, std::size_t most = maxStrataListed);

/// The same as text, with a line on how to get all if any are left out.
std::string alignedInBrief(const Table& table, Align align);

/// For the families that have the same indices a table, with a row for each stratum and a column for each family, and
/// an empty line after it. It has at most `most` rows. `values` has one for each of `all`.
std::string tablesByLabel(const NamedList& all, const std::vector<Group>& families, const std::vector<double>& values,
                          std::size_t most = maxStrataListed);

}  // namespace popc
