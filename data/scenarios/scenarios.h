#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "data/sheets/cells.h"
#include "support/source.h"

namespace popc {

struct ScenarioRequest {
  struct Settable {
    std::string name;
    bool isText = false;
    bool hasIndices = false;
  };

  std::filesystem::path file;
  std::optional<tables::Decimal> decimal;
  std::vector<Settable> parameters;
};

/// A file with a row for each set of parameters.
struct Scenarios {
  struct Column {
    /// A `remark` sets no parameter, as the name of the scenario does not.
    enum class Kind : std::uint8_t { number, text, remark };

    std::string name;  ///< of a parameter as the model spells it, with any labels as the file does
    Kind kind{};
    Span span;
    std::vector<std::string> cells;  ///< as --set would take them
  };

  std::vector<Column> columns;
  std::vector<std::string> notes;  ///< on what was passed over, where that may not be meant
};

/// Throws Failure, at the cell that is at fault.
Scenarios readScenarios(const ScenarioRequest& request);

}  // namespace popc
