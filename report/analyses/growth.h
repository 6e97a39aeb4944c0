#pragma once

#include "analysis/answers/growth.h"
#include "compiler/model/model.h"
#include "report/plot/figure.h"
#include "report/text/format.h"

namespace popc {

std::string asText(const Model& model, const Growth& growth, Format format);
plot::Figure figureOf(const Model& model, const Growth& growth, plot::Medium medium);

}  // namespace popc
