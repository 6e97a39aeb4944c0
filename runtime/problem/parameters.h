#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "compiler/binding/binder.h"

namespace popc {

/// The most strata of one parameter that are listed with a result.
inline constexpr std::size_t maxListedStrata = 10'000;

/// The parameter that --set would change, by its name or that of some of its strata. Throws Failure if there is none.
const Parameter& settableParameter(const Model& model, const std::string& name);

/// Puts the numeric parameters and the tables into `frame` and returns the text parameters. All that reads an
/// overridden parameter follows it. A data file is read again only if it has changed. Throws Failure for an unknown
/// name, a value out of range, a fault in a table, or a value for which the model must be compiled again.
std::map<std::string, std::string> bindParameters(const Model& model, const Overrides& overrides, ir::Frame& frame,
                                                  Ranges ranges = Ranges::enforced);

/// Of a numeric parameter, once it is bound.
double parameterValue(const Parameter& parameter, const ir::Frame& frame, std::size_t stratum = 0);

/// Each stratum by name, as "beta[north]"; none if there are more than maxListedStrata.
std::vector<std::pair<std::string, double>> listedValues(const Parameter& parameter, const ir::Frame& frame);

/// The files that the model's tables and labels are read from. Throws Failure if one is not found.
std::vector<std::filesystem::path> dataFiles(const Model& model, const Overrides& overrides);

}  // namespace popc
