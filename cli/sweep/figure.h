#pragma once

#include "cli/sweep/plan.h"

namespace popc::cli::sweep {

/// The columns that --series names, or else the first few final values. Throws Failure for an unknown name.
std::vector<std::size_t> columnsToDraw(const Plan& plan, const std::vector<std::string>& names);

/// Lines against one parameter, heat maps over two, and otherwise points against each.
plot::Figure figureOf(const Plan& plan, const Table& rows, const std::vector<std::size_t>& columns);

}  // namespace popc::cli::sweep
