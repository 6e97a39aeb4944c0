#pragma once

#include <span>

#include "data/tables/columns.h"
#include "data/tables/grid.h"
#include "data/tables/numbers.h"

namespace popc::tables {

/// The cells of a sheet that a query asks for. The constructor throws Failure.
struct Reading {
  Reading(const Sheet& sheet, const Query& query);

  /// All but its keys, indices and gaps.
  Account account() const;

  /// Throws Failure if a table may not have as many values.
  void checkSize(double values) const;
  /// `place` is like "sex = male, age = 5".
  [[noreturn]] void refuseGap(const Span& span, const std::string& place) const;
  [[noreturn]] void refuseRepeat(const Row& first, const Row& second, std::size_t valueColumn,
                                 const std::string& place) const;
  [[noreturn]] void refuseAllMissing() const;

  const Sheet& sheet;
  const Query& query;
  std::vector<LabelFinder> finders;  ///< for each index
  Headers headers;
  Columns columns;
  Selection selection;
  Numbers numbers;
};

/// The cells of one stratum, or of a table that has no indices.
struct Block {
  std::span<const Row* const> rows;
  std::span<const std::size_t> columns;  ///< of values
  std::function<std::string()> stratum;  ///< like "sex = male"
};

/// The classes of one argument in a block, and the class of each of its rows, or columns if it runs across them.
Classification readKeys(Reading& reading, const Block& block, std::size_t argument);

/// Its account has only the name, file, keys, gaps and warnings. If every value is missing, they are all NaN.
Grid assembleGrid(Reading& reading, const Block& block, const std::vector<const Classification*>& keys);

}  // namespace popc::tables
