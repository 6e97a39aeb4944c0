#include "api/editing/parameter_text.h"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/editing/model_text.h"
#include "runtime/problem/parameters.h"

namespace popc::api {
namespace {

using Numbers = std::vector<std::string>;

std::string nestedList(const Family& family, const Numbers& numbers) {
  constexpr std::size_t lineWidth = 90;
  std::string text;
  std::size_t lineStart = 0;
  for (std::size_t stratum = 0; stratum < numbers.size(); ++stratum) {
    std::size_t opening = 0;
    for (std::size_t d = family.dimensions.size(); d > 0 && family.positionIn(stratum, d - 1) == 0; --d) ++opening;
    const bool breaks = text.size() - lineStart > lineWidth;
    if (stratum > 0) text += std::string(opening, ']') + (breaks ? ",\n  " : ", ");
    if (breaks) lineStart = text.size();
    text += std::string(opening, '[') + numbers[stratum];
  }
  return text + std::string(family.dimensions.size(), ']');
}

/// Where the entries of a list lie that is nested to that depth; none if the text is something else.
std::vector<syntax::Extent> entriesOf(const std::string& list, std::size_t depth) {
  std::vector<syntax::Extent> entries;
  const auto sentences = syntax::outline(list);
  std::size_t level = 0;
  bool starts = true;
  for (const syntax::Word& word : sentences.front().words) {
    if (word.text == "]" || word.text == ")") --level;
    const bool separates = level < depth || (level == depth && word.text == ",");
    if (separates && word.text != "[" && word.text != "]" && word.text != ",") return {};
    if (!separates && starts) entries.push_back(word.extent);
    if (!separates) entries.back().to = word.extent.to;
    starts = separates;
    if (word.text == "[" || word.text == "(") ++level;
  }
  return entries;
}

std::string conditionFor(const Family& family, std::size_t stratum) {
  std::vector<std::string> tests;
  for (std::size_t d = 0; d < family.dimensions.size(); ++d) {
    const auto& [name, index] = family.dimensions[d];
    const std::size_t position = family.positionIn(stratum, d);
    tests.push_back(index->isNumeric() ? fmt::format("{} == {}", name, index->numbers()[position])
                                       : fmt::format("{} == \"{}\"", name, index->labels()[position]));
  }
  return fmt::format("{}", fmt::join(tests, " and "));
}

}  // namespace

std::vector<bool> strataSet(const Parameter& parameter, const Overrides& settings) {
  std::vector<bool> isSet(parameter.family ? parameter.family->size() : 1);
  for (const auto& [written, value] : settings) {
    for (const std::size_t stratum : strataNamed(parameter, written)) isSet[stratum] = true;
  }
  return isSet;
}

std::string parameterText(const Parameter& parameter, const std::string& declared, const Overrides& settings,
                          const ir::Frame& frame) {
  constexpr std::ptrdiff_t maxExceptions = 20;
  const std::vector<bool> isSet = strataSet(parameter, settings);
  Numbers numbers(isSet.size());
  for (std::size_t s = 0; s < numbers.size(); ++s) numbers[s] = fmt::format("{}", parameterValue(parameter, frame, s));
  const auto count = std::ranges::count(isSet, true);
  if (count == std::ssize(isSet) && std::ranges::count(numbers, numbers[0]) == count) return numbers[0];

  const Family& family = *parameter.family;
  const std::vector<syntax::Extent> entries = entriesOf(declared, family.dimensions.size());
  std::vector<Edit> edits;
  std::string exceptions;
  bool quotable = true;
  for (std::size_t s = 0; s < numbers.size(); ++s) {
    if (!isSet[s]) continue;
    if (entries.size() == numbers.size()) edits.push_back({entries[s], numbers[s]});
    exceptions += fmt::format("if {} then {}\n  else ", conditionFor(family, s), numbers[s]);
    quotable = quotable && family.nameOf(s).find('"') == std::string::npos;
  }
  if (!edits.empty()) return edited(declared, edits);
  const bool keepsFormula =
      count < std::ssize(isSet) && count <= maxExceptions && quotable && !declared.starts_with('[');
  return keepsFormula ? exceptions + declared : nestedList(family, numbers);
}

}  // namespace popc::api
