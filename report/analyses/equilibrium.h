#pragma once

#include "analysis/answers/equilibrium.h"
#include "compiler/model/model.h"
#include "report/plot/figure.h"
#include "report/text/format.h"

namespace popc {

std::string asText(const Model& model, const Equilibrium& state, Format format);
plot::Figure figureOf(const Model& model, const Equilibrium& state, plot::Medium medium);

}  // namespace popc
