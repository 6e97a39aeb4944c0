#pragma once

#include "data/tables/grid.h"

namespace popc::tables {

/// A table with indices. Its strata are all combinations of their labels, of which the last changes fastest.
struct LabelledTable {
  std::vector<Grid> grids;     ///< for each stratum, if the table has arguments
  std::vector<double> values;  ///< for each stratum, if it has none
  Account account;             ///< of the whole
};

/// A label without rows is a missing value. Throws Failure, at the line of the sheet or the field of the query that is
/// at fault.
LabelledTable readLabelled(const Sheet& sheet, const Query& query);

/// The distinct cells of a column, in the file's order, without totals and footers. Throws Failure.
std::vector<std::string> readDistinctCells(const Sheet& file, const ColumnChoice& column);

}  // namespace popc::tables
