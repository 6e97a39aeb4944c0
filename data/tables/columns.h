#pragma once

#include "data/tables/label_finder.h"

namespace popc::tables {

/// The part that each column of a sheet plays for a query.
struct Columns {
  std::vector<std::optional<std::size_t>> keyOf;  ///< for each argument whose keys stand in a column
  std::vector<std::size_t> keys;                  ///< those columns
  std::vector<std::size_t> values;                ///< from left to right
  std::optional<std::size_t> across;              ///< the argument that changes from one value column to the next
  const Row* keyRow = nullptr;                    ///< the header with its keys or labels

  std::vector<std::optional<std::size_t>> labelsOf;  ///< for each index whose labels stand in a column
  std::optional<std::size_t> indexAcross;            ///< the index that changes from one value column to the next
  std::vector<std::size_t> labelAcross;              ///< its label in each of those
  OtherLabels otherHeaders;                          ///< the columns of numbers that have none of its labels

  std::vector<std::size_t> keysAndLabels() const;
};

Headers findHeaders(const Sheet& sheet, const Query& query);

/// Throws Failure if a column is not there, or the query leaves a choice open.
Columns assignColumns(const Sheet& sheet, Headers& headers, const Query& query,
                      const std::vector<LabelFinder>& finders);

}  // namespace popc::tables
