#pragma once

#include "tests/support/models.h"

namespace popc::test {

/// The values of constant formulas, in a model that has `declarations` and a file `data.csv` beside it.
std::vector<double> valuesOf(const std::string& declarations, const std::vector<std::string>& formulas,
                             const std::string& data = "");

/// What that throws, as the user would see it; or nothing.
std::string refusalOf(const std::string& declarations, const std::vector<std::string>& formulas,
                      const std::string& data);

}  // namespace popc::test
