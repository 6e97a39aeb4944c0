#include "analysis/answers/diagram.h"
#include "analysis/answers/equilibrium.h"
#include "analysis/answers/growth.h"
#include "report/json/answers.h"
#include "report/json/document.h"

namespace popc {
namespace {

Json byName(const NamedNumbers& numbers) {
  Json object = Json::object();
  for (const auto& [name, value] : numbers) addKey(object, name, value);
  return object;
}

Json byName(const std::vector<Distribution>& distributions) {
  Json object = Json::object();
  for (const Distribution& one : distributions) addKey(object, one.population, {{"x", one.x}, {"value", one.values}});
  return object;
}

/// The keys that close the JSON of every analysis.
void addFindings(Json& document, const Findings& findings) {
  document["parameters"] = byName(findings.parameters);
  document["error"] = {{"estimate", findings.errorEstimate}};
  document["complete"] = findings.complete();
  document["warnings"] = toJson(findings.warnings);
  if (findings.failure) document["failure"] = toJson(*findings.failure);
}

Json valuesJson(const Diagram& diagram, const std::vector<double>& values) {
  Json object = Json::object();
  for (std::size_t i = 0; i < values.size(); ++i) object[diagram.series[i]] = values[i];
  return object;
}

}  // namespace

std::string asJson(const Growth& growth) {
  Json document = newDocument();
  document.update(byName(growth.numbers()));
  for (const bool elasticities : {false, true}) {
    document[elasticities ? "elasticity" : "sensitivity"] = {
        {"growth_rate", byName(growth.derivatives(false, elasticities))},
        {"R0", byName(growth.derivatives(true, elasticities))}};
  }
  document["invaders"] = growth.invaders;
  document["residents"] = byName(growth.residents);
  document["shares"] = byName(growth.shares);
  document["life_expectancies"] = byName(growth.lifeExpectancies);
  document["stable_distribution"] = byName(growth.stableDistribution);
  document["reproductive_value"] = byName(growth.reproductiveValue);
  addFindings(document, growth);
  return toText(document);
}

std::string asJson(const Equilibrium& state) {
  Json document = newDocument();
  document["values"] = byName(state.values);
  document["stable"] = state.stable ? Json(*state.stable) : Json();
  document["eigenvalues"] = Json::array();
  for (const auto& value : state.eigenvalues) document["eigenvalues"].push_back({value.real(), value.imag()});
  document["residual"] = state.residual;
  document["present"] = state.present;
  document["absent"] = state.absent;
  document["density"] = byName(state.densities);
  addFindings(document, state);
  return toText(document);
}

std::string asJson(const Diagram& diagram) {
  Json document = newDocument();
  document["parameter"] = diagram.range.name;
  document["range"] = {diagram.range.lo, diagram.range.hi};
  Json& branches = document["branches"] = Json::array();
  for (const Diagram::Branch& branch : diagram.branches) {
    Json entry = {{"present", branch.present}};
    for (const Diagram::Sample& sample : branch.samples) {
      entry["parameter"].push_back(sample.parameter);
      entry["stable"].push_back(sample.stable);
      for (std::size_t i = 0; i < sample.values.size(); ++i)
        entry["values"][diagram.series[i]].push_back(sample.values[i]);
    }
    branches.push_back(std::move(entry));
  }
  Json& points = document["points"] = Json::array();
  for (const Diagram::Point& point : diagram.points) {
    Json entry = {
        {"type", name(point.kind)}, {"value", point.parameter}, {"error", point.error}, {"branch", point.branch}};
    if (point.kind == Diagram::Kind::hopf) entry["frequency"] = point.frequency;
    if (point.kind == Diagram::Kind::branch) entry["invaders"] = point.invaders;
    entry["values"] = valuesJson(diagram, point.values);
    points.push_back(std::move(entry));
  }
  addFindings(document, diagram);
  return toText(document);
}

}  // namespace popc
