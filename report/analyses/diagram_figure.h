#pragma once

#include "analysis/answers/diagram.h"
#include "compiler/model/model.h"
#include "report/plot/figure.h"
#include "runtime/results/named.h"

namespace popc {

/// The series with these names or, without names, the first few totals and states. Throws Failure for an unknown name.
std::vector<Group> seriesToDraw(const Model& model, const std::vector<std::string>& names);

/// A panel for each of those series; of a family, for its sum, and for its strata where there is room.
plot::Figure diagramFigure(const Model& model, const Diagram& diagram, const std::vector<Group>& series,
                           plot::Medium medium);

}  // namespace popc
