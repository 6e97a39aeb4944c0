#include "studies/settings.h"

#include <algorithm>
#include <boost/algorithm/string/classification.hpp>
#include <boost/algorithm/string/split.hpp>
#include <cmath>
#include "compiler/binding/premises.h"
#include "compiler/ir/tabulate.h"
#include "compiler/semantics/compile.h"
#include "runtime/problem/parameters.h"

namespace popc {
namespace {

/// None if its labels are no longer the model's.
std::vector<std::size_t> strataOfSetting(const Parameter& parameter, const std::string& written) {
  try {
    return strataNamed(parameter, written);
  } catch (const Failure&) {
    return {};
  }
}

}  // namespace

Target::Target(const Model& model, const std::string& written)
    : parameter(&settableParameter(model, written)),
      strata(strataNamed(*parameter, written)),
      isWhole(parameter->name == written) {}

ir::Interval Target::range(const ir::Frame& frame) const {
  if (!parameter->lowest) return {-HUGE_VAL, HUGE_VAL};
  const auto limit = [&](const Formula& formula) {
    return ir::tabulate(formula.value, parameter->variables, frame)[strata.front()];
  };
  return {limit(parameter->lowest), limit(parameter->highest)};
}

std::vector<std::string> Target::names() const {
  if (!parameter->family) return {parameter->name};
  std::vector<std::string> all;
  all.reserve(strata.size());
  for (const std::size_t stratum : strata) all.push_back(parameter->family->nameOf(stratum));
  return all;
}

std::string parameterNameIn(const std::string& written) { return written.substr(0, written.find('[')); }

void assign(const Model& model, Overrides& settings, const std::string& written, const std::string& value) {
  const Target target(model, written);
  if (target.parameter->family) {
    std::erase_if(settings,
                  [&](const auto& old) { return strataOfSetting(*target.parameter, old.first) == target.strata; });
  }
  settings[written] = value;
}

void reassign(const Model& model, Overrides& settings, const std::string& written, const std::string& value) {
  const Target target(model, written);
  bool isRivalled = false;
  std::erase_if(settings, [&](const auto& old) {
    if (parameterNameIn(old.first) != target.parameter->name) return false;
    const std::vector<std::size_t> strata = strataOfSetting(*target.parameter, old.first);
    if (std::ranges::includes(target.strata, strata)) return true;
    isRivalled = isRivalled || (strata.size() <= target.strata.size() &&
                                std::ranges::find_first_of(strata, target.strata) != strata.end());
    return false;
  });
  // Only a setting of each stratum alone wins over one that reaches across these.
  std::vector<std::string> values{value};
  if (isRivalled && value.starts_with('[')) {
    boost::split(values, value, boost::is_any_of("[], "));
    std::erase(values, "");
  }
  const bool fits = values.size() == target.strata.size() || !value.starts_with('[');
  const std::vector<std::string> names = isRivalled && fits ? target.names() : std::vector{written};
  for (std::size_t i = 0; i < names.size(); ++i) settings[names[i]] = names.size() == values.size() ? values[i] : value;
}

bool canBeSet(const Model& model, const std::string& written) {
  return std::ranges::any_of(model.parameters,
                             [&](const Parameter& parameter) { return !strataOfSetting(parameter, written).empty(); });
}

void unset(Overrides& settings, const std::string& parameter) {
  std::erase_if(settings, [&](const auto& setting) { return parameterNameIn(setting.first) == parameter; });
}

bool decidesStrata(const Model& model, const Parameter& parameter) {
  return premiseOn(model, &parameter - model.parameters.data()) != nullptr;
}

std::shared_ptr<const Model> modelFor(const std::shared_ptr<const Model>& model, const Overrides& settings) {
  auto other = recompiledFor(*model, settings);
  return other ? std::make_shared<const Model>(std::move(*other)) : model;
}

}  // namespace popc
