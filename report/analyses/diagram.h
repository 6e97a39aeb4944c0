#pragma once

#include "analysis/answers/diagram.h"
#include "compiler/model/model.h"
#include "report/text/format.h"

namespace popc {

/// `names`, if there are any, choose the rows of long CSV.
std::string asText(const Model& model, const Diagram& diagram, const std::vector<std::string>& names, Format format);

}  // namespace popc
