#include "runtime/problem/parameters.h"

#include <fmt/core.h>

#include "compiler/binding/premises.h"
#include "compiler/tables/data_table.h"
#include "runtime/problem/faults.h"
#include "support/text.h"

namespace popc {
namespace {

void requirePremises(const Model& model, const Overrides& overrides) {
  const Premise* broken = brokenPremise(model, overrides);
  if (broken == nullptr) return;
  std::vector<std::string> names;
  for (const std::size_t i : parametersBehind(model, *broken)) names.push_back(model.parameters[i].name);
  throw Failure({Code::badOption, broken->span,
                 fmt::format("the strata depend on {}, which cannot change once the model is compiled",
                             names.empty() ? "a data file" : listInWords(names)),
                 "give it one value with --set, or several with 'popc sweep'"});
}

}  // namespace

const Parameter& settableParameter(const Model& model, const std::string& name) {
  const std::string bare = name.substr(0, name.find('['));
  std::vector<std::string> names;
  for (const Parameter& parameter : model.parameters) {
    if (parameter.hidden) continue;
    if (!strataNamed(parameter, name).empty()) return parameter;
    if (parameter.name == bare) {
      refuseOption(
          parameter.family ? fmt::format("'{}' has no closing bracket", name) : fmt::format("{} has no index", bare),
          parameter.family
              ? fmt::format("write {}, in quotes for the shell", parameter.family->nameOf(0))
              : fmt::format("write {0} alone, or declare it with one, as in: param {0}[region] = 1", bare));
    }
    names.push_back(parameter.name);
  }
  refuseOption(fmt::format("the model has no parameter '{}'", name),
               suggest(bare, names,
                       names.empty() ? "only a 'param' can be set, and it has none" : "it has " + listInWords(names)));
}

std::map<std::string, std::string> bindParameters(const Model& model, const Overrides& overrides, ir::Frame& frame,
                                                  Ranges ranges) {
  requirePremises(model, overrides);
  for (const auto& given : overrides) settableParameter(model, given.first);
  Binder binder(model, overrides, frame, ranges);
  binder.explain = [&](const Formula& value) {
    const auto fault = findFault(model, value, frame);
    if (fault && fault->code == Code::outsideTable) throw Failure(*fault);
  };
  binder.bindDeclared();
  binder.bindCoefficients();
  const std::vector<std::string> texts = textsOf(model, overrides);
  std::map<std::string, std::string> shown;
  for (std::size_t i = 0; i < texts.size(); ++i) {
    if (model.parameters[i].text && !model.parameters[i].hidden) shown[model.parameters[i].name] = texts[i];
  }
  return shown;
}

double parameterValue(const Parameter& parameter, const ir::Frame& frame, std::size_t stratum) {
  return parameter.family ? ir::List::numbers(frame[parameter.leaf])[stratum] : frame[parameter.leaf];
}

std::vector<std::pair<std::string, double>> listedValues(const Parameter& parameter, const ir::Frame& frame) {
  if (!parameter.family) return {{parameter.name, frame[parameter.leaf]}};
  std::vector<std::pair<std::string, double>> values;
  for (std::size_t s = 0; parameter.family->size() <= maxListedStrata && s < parameter.family->size(); ++s) {
    values.emplace_back(parameter.family->nameOf(s), parameterValue(parameter, frame, s));
  }
  return values;
}

std::vector<std::filesystem::path> dataFiles(const Model& model, const Overrides& overrides) {
  const std::vector<std::string> texts = textsOf(model, overrides);
  std::vector<std::filesystem::path> files = model.labelFiles;
  for (const auto& table : model.tables) files.push_back(table->file(texts));
  return files;
}

}  // namespace popc
