#pragma once

#include "data/sheets/cells.h"
#include "data/tables/selection.h"

namespace popc::tables {

enum class Interpolation : std::uint8_t { step, linear, spline };
enum class Outside : std::uint8_t { error, zero, hold };
enum class Missing : std::uint8_t { error, zero, hold };

/// Where the keys of one argument come from.
struct KeySource {
  enum class Kind : std::uint8_t { unsaid, column, headers, list };

  std::string argument;
  Span span;
  Kind kind = Kind::unsaid;
  std::vector<Value> given;  ///< the column, or the list
  bool per = false;          ///< values are counts for each of its classes
};

/// Where the labels of one index stand.
struct LabelSource {
  std::string name;  ///< of the place in the brackets
  Span span;
  KeySource::Kind kind = KeySource::Kind::unsaid;  ///< never a list
  Value column;
  std::vector<std::string> labels;
  bool areClasses = false;  ///< the labels are the starts of classes, which a file may write as 5-9 or 65+
};

/// What a `table` declaration asks of its file, with all parameters put in.
struct Query {
  std::string name;
  Span span;
  Span fileSpan;
  std::vector<KeySource> keys;
  std::vector<LabelSource> indices;
  std::optional<ColumnChoice> value;
  std::vector<Filter> filters;
  std::optional<Decimal> decimal;
  Interpolation interpolation = Interpolation::step;
  Outside outside = Outside::error;
  Missing missing = Missing::error;
};

}  // namespace popc::tables
