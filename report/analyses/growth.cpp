#include "report/analyses/growth.h"

#include <fmt/core.h>

#include <cmath>

#include <set>
#include <unordered_map>
#include "report/analyses/findings.h"
#include "report/json/answers.h"
#include "report/strata/brief.h"
#include "report/text/table.h"

namespace popc {
namespace {

NamedNumbers allNumbers(const Growth& growth) {
  NamedNumbers all = growth.numbers();
  for (const bool elasticities : {false, true}) {
    for (const bool ofR0 : {false, true}) {
      for (const auto& [name, value] : growth.derivatives(ofR0, elasticities)) {
        all.push_back(
            {fmt::format("{}.{}.{}", elasticities ? "elasticity" : "sensitivity", ofR0 ? "R0" : "growth_rate", name),
             value});
      }
    }
  }
  return all;
}

/// A derivative by an indexed parameter has the labels of that. The one by all its strata together counts as a sum.
std::string longCsv(const Model& model, const Growth& growth) {
  std::unordered_map<std::string, Stratum> strata;
  std::set<std::string> families;
  for (const Parameter& parameter : model.parameters) {
    if (parameter.family) families.insert(parameter.name);
    for (std::size_t k = 0; parameter.family && k < parameter.family->size(); ++k) {
      strata[parameter.family->nameOf(k)] = {parameter.family, k};
    }
  }
  const NamedNumbers numbers = allNumbers(growth);
  NamedList names;
  for (const auto& [name, value] : numbers) {
    const std::size_t start = name.rfind('.', name.find('[')) + 1;
    const auto known = strata.find(name.substr(start));
    names.push_back({name, known == strata.end() ? Stratum() : known->second});
    names.back().isSum = start > 0 && families.contains(name.substr(start));
    if (!names.back().stratum) continue;
    Family family = *known->second.family;
    family.name = name.substr(0, start) + family.name;
    names.back().stratum.family = std::make_shared<Family>(family);
  }
  return numbersLongCsv(names, numbers, growth);
}

std::string sensitivityTable(const Growth& growth) {
  Table table{{"parameter", "value", "sensitivity of r", "elasticity", "sensitivity of R0", "elasticity"}};
  for (const Growth::Sensitivity& one : growth.sensitivities) table.push_back({one.parameter, readable(one.value)});
  for (const bool ofR0 : {false, true}) {
    for (const bool elasticities : {false, true}) {
      std::size_t row = 0;
      for (const auto& [name, value] : growth.derivatives(ofR0, elasticities)) {
        table[++row].push_back(std::isnan(value) ? "none" : fmt::format("{:.5g}", value));
      }
    }
  }
  return alignedInBrief(table, Align::right);
}

std::string summary(const Growth& growth) {
  if (std::isnan(growth.errorEstimate)) return "";
  NamedNumbers answers{{"R0", growth.r0}, {"growth rate r", growth.growthRate}};
  if (std::abs(growth.growthRate) > 1e-12 / growth.generationTime) {
    answers.push_back(
        {growth.growthRate > 0 ? "doubling time" : "halving time", std::log(2) / std::abs(growth.growthRate)});
  }
  answers.insert(answers.end(),
                 {{"generation time", growth.generationTime}, {"life expectancy", growth.lifeExpectancy}});
  if (growth.lifeExpectancies.size() > 1) {
    for (const auto& [name, value] : growth.lifeExpectancies) answers.push_back({"  of " + name, value});
  }
  std::string text = numbersTable("when rare", namesInBrief(growth.invaders), answers);
  if (!growth.residents.empty()) text += "\n" + numbersTable("resident", "steady value", growth.residents);
  if (growth.shares.size() > 1) text += "\n" + numbersTable("population", "stable share", growth.shares);
  if (!growth.sensitivities.empty()) text += "\n" + sensitivityTable(growth);
  return text + "\n" + accuracyLine(growth);
}

}  // namespace

std::string asText(const Model& model, const Growth& growth, Format format) {
  if (format == Format::longCsv) return longCsv(model, growth);
  if (format == Format::json) return asJson(growth);
  return format == Format::csv ? numbersCsv(allNumbers(growth), growth) : summary(growth);
}

plot::Figure figureOf(const Model& model, const Growth& growth, plot::Medium medium) {
  plot::Figure figure;
  addPanels(figure, model, "stable distribution", growth.stableDistribution, panelsOn(medium) / 2, true);
  addPanels(figure, model, "reproductive value", growth.reproductiveValue, panelsOn(medium) / 2, false);
  if (figure.panels.empty()) figure.note = "There is no stable distribution to show.";
  return figure;
}

}  // namespace popc
