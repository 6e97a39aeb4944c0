#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "data/observations/observables.h"
#include "data/sheets/cells.h"
#include "support/source.h"

namespace popc {

/// One column of a data file, or its rows of one stratum, without the gaps.
struct ObservedSeries {
  std::string column;
  std::size_t series = 0;  ///< its index among the observable ones
  std::vector<double> times;
  std::vector<double> values;
  std::vector<Span> places;
};

struct Observations {
  std::vector<ObservedSeries> columns;
  std::vector<std::string> unused;  ///< the other columns of numbers

  std::size_t size() const;
  /// In order, each once.
  std::vector<double> times() const;
};

struct DataRequest {
  using Pairs = std::vector<std::pair<std::string, std::string>>;

  std::filesystem::path file;
  std::string time;  ///< a header or position; by default `t`, `time`, or else the first column
  Pairs columns;     ///< header or position, and series. Columns named as series need none
  Pairs where;
  std::optional<tables::Decimal> decimal;
  std::optional<double> until;  ///< later rows are left out
};

/// Reads the file as tables are read. Throws Failure.
Observations readObservations(const DataRequest& request, const Observables& observables);

}  // namespace popc
