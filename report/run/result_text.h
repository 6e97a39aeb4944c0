#pragma once

#include "compiler/model/model.h"
#include "report/text/format.h"
#include "runtime/results/result.h"

namespace popc {

/// `names`, if there are any, choose the rows of long CSV, and the columns of the table of a model with strata.
std::string asText(const Model& model, const Result& result, const std::vector<std::string>& names, Format format);

/// The densities at `times`, a row for each point. Long CSV has the labels in columns of their own.
std::string densityCsv(const Model& model, const Result& result, const std::vector<double>& times, Format format);

}  // namespace popc
