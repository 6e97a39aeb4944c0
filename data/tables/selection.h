#pragma once

#include "data/tables/headers.h"

namespace popc::tables {

/// `where COLUMN = value`.
struct Filter {
  ColumnChoice column;
  Value value;
  Span span;
};

/// A column with the labels of an index.
struct LabelColumn {
  std::size_t column = 0;
  std::function<bool(std::string_view)> isWanted;
};

/// The rows of data whose label in one column is not wanted.
struct OtherLabels {
  std::size_t rows = 0;
  std::vector<std::string_view> cells;  ///< the first that differ
};

struct Selection {
  std::vector<Row> rows;
  std::vector<int> summaries;       ///< the lines of totals and the like, which were passed over
  std::vector<OtherLabels> others;  ///< for each label column
};

/// The rows of data that pass the filters, without subtitles, totals and footers. Their cells in the columns `keys`
/// are labels. Throws Failure if there are none, not even of other `labels`, and for a row that could be data but
/// cannot be read as such.
Selection selectRows(const Sheet& sheet, const Headers& headers, const std::vector<Filter>& filters,
                     const std::vector<std::size_t>& keys, const std::vector<std::size_t>& values,
                     const std::vector<LabelColumn>& labels = {});

}  // namespace popc::tables
