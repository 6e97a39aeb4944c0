#pragma once

#include "data/tables/classes.h"
#include "data/tables/query.h"

namespace popc::tables {

/// How a file was read, for the user to check.
struct Account {
  struct Key {
    std::string argument;
    std::string source;
    std::size_t count = 0;
    double first = 0;  ///< the range in which the table has values
    double last = 0;
  };

  struct Index {
    std::string name;
    std::string source;
    std::size_t count = 0;       ///< of its labels
    std::size_t withRows = 0;    ///< how many of those the file has
    bool isAcross = false;       ///< its labels are headers
    std::size_t passedOver = 0;  ///< rows, or columns, of other labels
    std::string firstOther;
  };

  std::string name;
  std::string file;
  std::string separator;
  bool decimalComma = false;
  std::vector<Key> keys;
  std::vector<Index> indices;
  std::string values;
  std::vector<std::string> conditions;
  std::size_t rows = 0;
  int firstLine = 0;
  int lastLine = 0;
  std::vector<int> summaries;  ///< lines passed over
  std::size_t gapsFilled = 0;
  Diagnostics warnings;
};

/// A value for each class, or for each pair of classes.
struct Grid {
  std::vector<Classes> classes;  ///< for each argument
  std::vector<double> values;    ///< the last argument changes fastest; divided by widths where they are counts
  Account account;
};

/// Throws Failure, at the line of the sheet or the field of the query that is at fault.
Grid readGrid(const Sheet& sheet, const Query& query);

}  // namespace popc::tables
