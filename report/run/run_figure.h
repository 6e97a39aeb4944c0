#pragma once

#include "compiler/model/model.h"
#include "report/plot/figure.h"
#include "runtime/results/named.h"
#include "runtime/results/result.h"

namespace popc::plot {

/// The name of the model's file, without its folder.
std::string titleOf(const Model& model);

/// "age", or "size x".
std::string labelOf(const popc::Axis& axis);

/// The largest finite value, or 0.
double peakOf(const std::vector<double>& values);

/// Means over narrow classes, if the density has a spike too thin to draw that would dwarf all the rest.
std::optional<Density> averagedIfSpiked(const Density& density);

/// Curves along an axis at one time; a pyramid if they are the two sexes.
Panel distributionPanel(const popc::Axis& axis, const std::vector<const Density*>& given);

/// The same for the members of a family, which have those names, in at most `room` panels.
void addDistributions(Figure& figure, const popc::Axis& axis, const std::string& name,
                      const std::vector<const Named*>& names, const std::vector<const Density*>& densities,
                      std::size_t room);

/// The panels of a series or of a population's last density, or of their strata, if the result has any of that name.
void addNamedPanels(Figure& figure, const Model& model, const Result& result, const std::string& name,
                    std::size_t room);

/// At most that many of the series and their families: totals first, births last, and none twice under two names.
std::vector<std::string> mainSeries(const Model& model, std::size_t most);

/// Whether it names series or populations. Throws Failure for a label that does not fit.
bool isPlotName(const Model& model, const std::string& name);

/// Throws Failure if one of `names` is neither a series nor a population.
void checkPlotNames(const Model& model, const std::vector<std::string>& names);

/// The named series and populations; without names, the main series and the last distribution on each axis.
Figure runFigure(const Model& model, const Result& result, const std::vector<std::string>& names,
                 std::size_t maxPanels);

}  // namespace popc::plot
