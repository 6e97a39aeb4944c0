#include "runtime/parameters.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "compiler/diagnostics/text.h"
#include "compiler/ir/interpreter.h"

namespace popc {
namespace {

void checkNames(const Model& model, const std::map<std::string, std::string>& overrides) {
  std::vector<std::string> names;
  for (const Parameter& parameter : model.parameters) {
    if (!parameter.hidden) names.push_back(parameter.name);
  }
  for (const auto& [name, value] : overrides) {
    if (std::ranges::count(names, name) > 0) continue;
    throw Failure(
        {Code::badOption,
         {},
         fmt::format("the model has no parameter '{}'", name),
         suggest(name, names,
                 names.empty() ? "only a 'param' can be set, and it has none" : "it has " + listInWords(names))});
  }
}

double valueOf(const Parameter& parameter, const std::string* given, const ir::Frame& frame) {
  const auto refuse = [&](std::string message, std::string hint) {
    return Failure(
        {given != nullptr ? Code::badOption : Code::badValue, parameter.span, std::move(message), std::move(hint)});
  };
  const auto value = given != nullptr ? parseNumber(*given) : ir::evaluate(parameter.value.value, frame);
  if (!value || std::isnan(*value)) {
    throw given != nullptr
        ? refuse(fmt::format("{} needs a number, not '{}'", parameter.name, *given), "decimals take a point")
        : refuse(fmt::format("the parameter {} is not a number (NaN)", parameter.name),
                 "look for 0/0, or a root or logarithm of a negative number");
  }
  if (!parameter.lowest) return *value;
  const double lowest = ir::evaluate(parameter.lowest.value, frame);
  const double highest = ir::evaluate(parameter.highest.value, frame);
  if (lowest <= *value && *value <= highest) return *value;
  throw refuse(fmt::format("{} = {} is outside its range [{}, {}]", parameter.name, *value, lowest, highest),
               "choose a value in the range, or widen it in the model");
}

}  // namespace

std::optional<double> parseNumber(std::string_view text) {
  if (const auto slash = text.find('/'); slash != std::string_view::npos && slash == text.rfind('/')) {
    const auto numerator = parseNumber(text.substr(0, slash));
    const auto denominator = parseNumber(text.substr(slash + 1));
    return numerator && denominator ? std::optional(*numerator / *denominator) : std::nullopt;
  }
  std::string plain;
  for (const auto letter : characters(text)) plain += letter == "−" ? "-" : letter;
  plain.erase(0, plain.find_first_not_of(" +"));
  plain.erase(plain.find_last_not_of(' ') + 1);
  double value = 0;
  const auto [end, error] = std::from_chars(plain.data(), plain.data() + plain.size(), value);
  return error == std::errc() && end == plain.data() + plain.size() ? std::optional(value) : std::nullopt;
}

std::map<std::string, std::string> bindParameters(const Model& model,
                                                  const std::map<std::string, std::string>& overrides,
                                                  ir::Frame& frame) {
  checkNames(model, overrides);
  frame[model.lastTime] = std::numeric_limits<double>::infinity();
  std::map<std::string, std::string> texts;
  for (const Parameter& parameter : model.parameters) {
    const auto entry = overrides.find(parameter.name);
    const std::string* given = parameter.hidden || entry == overrides.end() ? nullptr : &entry->second;
    if (!parameter.text) {
      frame[parameter.leaf] = valueOf(parameter, given, frame);
    } else if (!parameter.hidden) {
      texts[parameter.name] = given != nullptr ? *given : *parameter.text;
    }
  }
  return texts;
}

std::vector<std::filesystem::path> dataFiles(const Model& /*model*/,
                                             const std::map<std::string, std::string>& /*overrides*/) {
  return {};
}

}  // namespace popc
