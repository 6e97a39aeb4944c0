#include "analysis/steady/levers.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "compiler/binding/premises.h"
#include "compiler/ir/interpreter.h"
#include "compiler/model/stratified.h"
#include "compiler/tables/data_table.h"
#include "runtime/problem/parameters.h"

namespace popc::steady {

Lever leverOfWhole(const Model& model, const ir::Frame& frame, std::size_t parameter) {
  const Parameter& declared = model.parameters[parameter];
  Lever lever{.name = declared.name, .parameter = parameter};
  const std::size_t count = declared.family ? declared.family->size() : 1;
  for (std::size_t s = 0; s < count; ++s) lever.usual += lever.values.emplace_back(parameterValue(declared, frame, s));
  const bool areAlike = std::ranges::count(lever.values, lever.values[0]) == std::ssize(lever.values);
  lever.usual = areAlike ? lever.values[0] : lever.usual / static_cast<double>(count);
  for (std::size_t s = 0; s < count; ++s) lever.factors.emplace_back(s, areAlike ? 1 : lever.values[s] / lever.usual);
  return lever;
}

Lever leverOfStratum(const Lever& whole, const Family& family, std::size_t stratum) {
  return {family.nameOf(stratum), whole.parameter, whole.values[stratum], whole.values, {{stratum, 1}}};
}

Lever leverNamed(const Model& model, const ir::Frame& frame, const Overrides& overrides, const std::string& name) {
  const Parameter& parameter = settableParameter(model, name);
  if (parameter.text) refuseOption(fmt::format("the model has no numeric parameter '{}'", name), "that one is a text");
  Lever lever = leverOfWhole(model, frame, &parameter - model.parameters.data());
  const std::vector<std::size_t> strata = strataNamed(parameter, name);
  std::vector<bool> isSet(lever.values.size());
  for (const auto& given : overrides) {
    const std::vector<std::size_t> fewer = strataNamed(parameter, given.first);
    for (const std::size_t s : fewer) isSet[s] = isSet[s] || fewer.size() < strata.size();
  }
  lever.factors.clear();
  for (const std::size_t s : strata) {
    if (!isSet[s]) lever.factors.emplace_back(s, 1);
  }
  if (lever.factors.empty())
    refuseOption(fmt::format("--set leaves no stratum of {} to vary", name), "set fewer of them");
  lever.name = name;
  lever.usual = lever.values[lever.factors.front().first];
  return lever;
}

std::optional<std::string> whyStepwise(const Model& model, std::size_t parameter) {
  if (premiseOn(model, parameter) != nullptr) return "decides the strata";
  for (const auto& table : model.tables) {
    for (const tables::Input& input : table->inputs) {
      const auto* formula = std::get_if<ir::Expr>(&input.source);
      if (formula != nullptr && std::ranges::count(parametersBehind(model, *formula), parameter) > 0)
        return "chooses the data of a table";
    }
  }
  return std::nullopt;
}

void pull(const Model& model, Overrides overrides, const Lever& lever, double value, ir::Frame& frame) {
  const Parameter& parameter = model.parameters[lever.parameter];
  if (model.stratified->indices.empty()) {
    // With no list to make, no table need be looked at.
    frame[parameter.leaf] = value;
    for (std::size_t i = lever.parameter + 1; i < model.parameters.size(); ++i) {
      const Parameter& later = model.parameters[i];
      if (!later.text && (later.hidden || !overrides.contains(later.name)))
        frame[later.leaf] = ir::evaluate(later.value.value, frame);
    }
    return;
  }
  Vector values = lever.values;
  for (const auto& [stratum, factor] : lever.factors) values[stratum] = factor * value;
  if (std::ranges::any_of(values, [](double one) { return std::isnan(one); }))
    throw Failure({Code::noConvergence, parameter.span, lever.name + " has become NaN", ""});
  std::erase_if(overrides, [&](const auto& given) { return !strataNamed(parameter, given.first).empty(); });
  overrides[parameter.name] =
      values.size() == 1 ? fmt::format("{}", values[0]) : fmt::format("[{}]", fmt::join(values, ","));
  Binder binder(model, overrides, frame, Ranges::ignored);
  binder.bindDeclared();
  binder.bindCoefficients();
}

}  // namespace popc::steady
