#pragma once

#include "cli/request.h"
#include "runtime/results/result.h"

namespace popc::cli {

std::string resultText(const Result& result, Format format);

/// The densities at `times`, in long form.
std::string densityCsv(const Result& result, const std::vector<double>& times);

}  // namespace popc::cli
