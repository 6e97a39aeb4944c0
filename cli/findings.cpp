#include "cli/findings.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace popc::cli {

void addAnalysisOptions(Options& options, AnalysisRequest& request) {
  addModel(options, request);
  addOutputFiles(options, request);
  options.addNumber("--at", "T", request.analysis.at, "Freezes rates that depend on time as they are at T");
  options.addNumber("--tol", "X", request.options.tol, "The relative error to accept (aims for 1e-10, accepts 1e-6)");
}

void addFindings(Json& document, const Findings& findings) {
  document["parameters"] = toJson(findings.parameters);
  document["error"] = {{"estimate", findings.errorEstimate}};
  document["complete"] = findings.complete();
  document["warnings"] = toJson(findings.warnings);
  if (findings.failure) document["failure"] = toJson(*findings.failure);
}

Json toJson(const NamedNumbers& numbers) {
  Json object = Json::object();
  for (const auto& [name, value] : numbers) object[name] = value;
  return object;
}

Json toJson(const std::vector<Distribution>& distributions) {
  Json object = Json::object();
  for (const Distribution& one : distributions) object[one.population] = {{"x", one.x}, {"value", one.values}};
  return object;
}

std::string readable(double value) {
  if (std::isnan(value)) return "none";
  return std::isinf(value) ? "infinite" : fmt::format("{:.7g}", value + 0.0);
}

std::string exact(double value) { return std::isnan(value) ? "" : fmt::format("{}", value + 0.0); }

std::string numbersCsv(const NamedNumbers& numbers, const Findings& findings) {
  Table table{{"name", "value"}};
  for (const auto& [name, value] : numbers) table.push_back({name, exact(value)});
  return commaSeparated(table) + (findings.complete() ? "" : csvComment("incomplete"));
}

std::string numbersTable(const std::string& title, const std::string& column, const NamedNumbers& numbers) {
  Table table{{title, column}};
  for (const auto& [name, value] : numbers) table.push_back({name, readable(value)});
  return aligned(table, Align::left);
}

std::string accuracyLine(const Findings& findings) {
  if (std::isnan(findings.errorEstimate)) return "";
  return fmt::format("Estimated relative error: {:.0e}.\n", std::max(findings.errorEstimate, 1e-14));
}

void addPanels(plot::Figure& figure, const std::string& title, const std::vector<Distribution>& distributions) {
  for (const Distribution& one : distributions) {
    auto panel = std::ranges::find_if(
        figure.panels, [&](const plot::Panel& known) { return known.title == title && known.x.label == one.axis; });
    if (panel == figure.panels.end()) {
      panel = figure.panels.insert(panel, {.title = title, .x = {.label = one.axis}, .y = {.include = {0}}});
    }
    panel->curves.push_back({one.population, one.x, one.values});
  }
}

}  // namespace popc::cli
