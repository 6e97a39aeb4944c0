#include "report/sweep/factors.h"

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "report/text/display.h"
#include "support/text.h"

namespace popc::sweep {
namespace {

constexpr std::size_t maxNamedRows = 40;
constexpr std::size_t longestRowName = 60;

std::span<const Variation> fileColumnsOf(const Design& design) {
  return std::span(design.variations).first(design.fileColumns);
}

/// A file of many rows is a sample of its numbers. A short one, or one of texts, is a list of scenarios.
bool listsScenarios(const Design& design) {
  const auto columns = fileColumnsOf(design);
  if (columns.empty() || (columns.size() == 1 && !columns[0].isText)) return false;
  return design.fileRows() <= maxNamedRows || std::ranges::all_of(columns, &Variation::isText);
}

Factor textFactor(const std::string& name, std::vector<std::string> labels) {
  Factor factor{name, {.label = name, .counts = true}, std::move(labels)};
  for (std::size_t i = 1; i <= factor.labels.size(); ++i) factor.levels.push_back(static_cast<double>(i));
  return factor;
}

Factor scenarioFactor(const Design& design, std::size_t points) {
  const auto columns = fileColumnsOf(design);
  const auto naming = std::ranges::find_if(columns, &Variation::isRemark);
  std::vector<std::string> labels;
  for (std::size_t row = 0; row < design.fileRows(); ++row) {
    std::vector<std::string> settings;
    for (const Variation& column : columns) {
      if (!column.isRemark)
        settings.push_back(column.isText ? column.listed[row] : column.name + " = " + column.listed[row]);
    }
    const bool isNamed = naming != columns.end() && !naming->listed[row].empty();
    const bool isNumbered = isNamed && parseNumber(naming->listed[row]);
    labels.push_back(plot::shortened(isNamed ? (isNumbered ? naming->name + ' ' : "") + naming->listed[row]
                                             : fmt::format("{}", fmt::join(settings, ", ")),
                                     longestRowName));
  }
  Factor factor = textFactor(naming == columns.end() ? "scenario" : naming->name, std::move(labels));
  const auto each = static_cast<std::size_t>(design.size()) / design.fileRows();
  for (std::size_t index = 0; index < points; ++index) factor.values.push_back(factor.levels[index / each]);
  return factor;
}

Factor parameterFactor(const Design& design, std::size_t column, std::size_t points) {
  const Variation& variation = design.variations[column];
  Factor factor = variation.isText
                      ? textFactor(variation.name, variation.listed)
                      : Factor{variation.name, {variation.name, variation.logarithmic && variation.lo > 0}};
  const auto valueOf = [&](const std::string& text) {
    if (!variation.isText) return parseNumber(text).value_or(0);
    return static_cast<double>(std::ranges::find(variation.listed, text) - variation.listed.begin() + 1);
  };
  for (std::size_t i = 0; i < variation.count() && !variation.isText; ++i)
    factor.levels.push_back(valueOf(variation.nth(i)));
  for (std::size_t index = 0; index < points; ++index) factor.values.push_back(valueOf(design.valueAt(index, column)));
  return factor;
}

}  // namespace

std::string Factor::describe(double value) const {
  return isText() ? labels[static_cast<std::size_t>(value) - 1] : fmt::format("{} = {:.4g}", name, value);
}

std::vector<Factor> factorsOf(const Design& design, std::size_t points) {
  std::vector<Factor> factors;
  if (listsScenarios(design)) factors.push_back(scenarioFactor(design, points));
  for (std::size_t i = factors.empty() ? 0 : design.fileColumns; i < design.variations.size(); ++i) {
    const Variation& variation = design.variations[i];
    const bool changes = design.samples > 0 || variation.count() > 1;
    if (changes && !(i < design.fileColumns && variation.isText)) factors.push_back(parameterFactor(design, i, points));
  }
  if (factors.empty()) factors.push_back(parameterFactor(design, 0, points));
  return factors;
}

bool isScattered(const Design& design) {
  return design.samples > 0 || (design.fileColumns > 1 && !listsScenarios(design));
}

std::string keyOf(const Factor& factor) {
  std::string key = factor.name;
  for (std::size_t i = 0; i < std::min(factor.labels.size(), maxNamedRows); ++i) {
    key += fmt::format("{} {} {}", i == 0 ? ":" : ";", i + 1, factor.labels[i]);
  }
  return key + (factor.labels.size() > maxNamedRows ? "; the others in the order of the rows." : ".");
}

}  // namespace popc::sweep
