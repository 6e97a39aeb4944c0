#include "compiler/binding/binder.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "compiler/ir/scan.h"
#include "compiler/ir/tabulate.h"
#include "compiler/tables/data_table.h"
#include "support/text.h"

namespace popc {
namespace {

std::vector<double> tabulatedAt(const Span& span, ir::Expr formula, const ir::Exprs& variables,
                                const ir::Frame& frame) {
  try {
    return ir::tabulate(formula, variables, frame);
  } catch (const ir::TooIntricate& failure) {
    Diagnostic fault = failure.diagnostics().front();
    fault.span = span;
    throw Failure(fault);
  }
}

/// One number, or "[0.3, 0.2]" with one for each of `count` strata.
std::vector<double> numbersIn(const std::string& text, std::size_t count, const std::string& name, const Span& span) {
  const bool isList = count > 1 && text.starts_with('[') && text.ends_with(']');
  std::vector<double> numbers;
  for (std::size_t from = 0; from < std::max<std::size_t>(text.size(), 1);) {
    from = isList ? text.find_first_not_of("[], ", from) : 0;
    if (from == std::string::npos) break;
    const std::size_t end = isList ? text.find_first_of("[], ", from) : text.size();
    const auto number = parseNumber(text.substr(from, end - from));
    if (!number || std::isnan(*number)) {
      throw Failure(
          {Code::badOption, span, fmt::format("{} needs a number, not '{}'", name, text),
           count > 1 ? "decimals take a point; one for each stratum stands in [ ]" : "decimals take a point"});
    }
    numbers.push_back(*number);
    from = end;
  }
  if (!isList || numbers.size() == count) return numbers;
  throw Failure({Code::badOption, span,
                 fmt::format("{} has {} strata, but {} numbers are given", name, count, numbers.size()),
                 "give one for each, in the order of the labels, or one for all"});
}

}  // namespace

std::vector<std::size_t> strataNamed(const Parameter& parameter, const std::string& name) {
  if (parameter.hidden) return {};
  if (parameter.family) return parameter.family->select(name);
  return std::vector<std::size_t>(name == parameter.name ? 1 : 0);
}

std::vector<std::string> textsOf(const Model& model, const Overrides& overrides) {
  std::vector<std::string> texts;
  texts.reserve(model.parameters.size());
  for (const Parameter& parameter : model.parameters) {
    const auto given = parameter.hidden ? overrides.end() : overrides.find(parameter.name);
    const std::string declared = parameter.follows ? texts[*parameter.follows] : parameter.text.value_or("");
    texts.push_back(given != overrides.end() ? given->second : declared);
  }
  return texts;
}

Binder::Binder(const Model& model, const Overrides& overrides, ir::Frame& frame, Ranges ranges)
    : model_(model),
      overrides_(overrides),
      frame_(frame),
      ranges_(ranges),
      lists_(std::make_shared<std::vector<std::shared_ptr<const void>>>()) {
  frame.fit(*model.graph);
  frame.lists = lists_;
  frame[model.lastTime] = std::numeric_limits<double>::infinity();
}

void Binder::bindDeclared(std::size_t parameters, std::size_t tables) {
  frame_.fit(*model_.graph);
  const std::vector<std::string> texts =
      model_.tables.empty() ? std::vector<std::string>() : textsOf(model_, overrides_);
  while (true) {
    for (; tablesBound_ < std::min(tables, model_.tables.size()) &&
           model_.tables[tablesBound_]->parametersBefore <= parametersBound_;
         ++tablesBound_) {
      lists_->push_back(model_.tables[tablesBound_]->bind(frame_, texts));
    }
    if (parametersBound_ >= std::min(parameters, model_.parameters.size())) return;
    if (const Parameter& next = model_.parameters[parametersBound_]; !next.text) bind(next);
    ++parametersBound_;
  }
}

void Binder::bindCoefficients() {
  for (const auto& [leaf, formula, variables, span] : model_.coefficients) {
    frame_[leaf] = keep(tabulatedAt(span, formula, variables, frame_));
  }
}

double Binder::keep(std::vector<double> values) {
  const auto list = std::make_shared<ir::List>(std::move(values));
  lists_->push_back(list);
  return list->handle();
}

void Binder::bind(const Parameter& parameter) {
  std::vector<double> values = tabulatedAt(parameter.span, parameter.value.value, parameter.variables, frame_);
  const std::vector<bool> given = applyOverrides(parameter, values);
  checkValues(parameter, values, given);
  frame_[parameter.leaf] = parameter.family ? keep(std::move(values)) : values.front();
}

/// Returns which strata were given. A value for fewer strata wins over one for more.
std::vector<bool> Binder::applyOverrides(const Parameter& parameter, std::vector<double>& values) const {
  std::vector<std::size_t> givenWith(values.size());  // how many strata that override had
  for (auto entry = overrides_.lower_bound(parameter.name);
       entry != overrides_.end() && entry->first.starts_with(parameter.name); ++entry) {
    const std::vector<std::size_t> strata = strataNamed(parameter, entry->first);
    if (strata.empty()) continue;
    const std::vector<double> numbers = numbersIn(entry->second, strata.size(), entry->first, parameter.span);
    for (std::size_t i = 0; i < strata.size(); ++i) {
      const double number = numbers[i % numbers.size()];
      std::size_t& rival = givenWith[strata[i]];
      if (rival == strata.size() && values[strata[i]] != number) {
        refuseOption(fmt::format("{} is given two values", parameter.family->nameOf(strata[i])),
                     "set each stratum once");
      }
      if (rival != 0 && rival < strata.size()) continue;
      values[strata[i]] = number;
      rival = strata.size();
    }
  }
  return {givenWith.begin(), givenWith.end()};
}

void Binder::checkValues(const Parameter& parameter, const std::vector<double>& values,
                         const std::vector<bool>& given) const {
  if (ranges_ == Ranges::ignored) return;
  const auto limits = [&](const Formula& limit) {
    return limit ? tabulatedAt(limit.span, limit.value, parameter.variables, frame_) : values;
  };
  const std::vector<double> lowest = limits(parameter.lowest);
  const std::vector<double> highest = limits(parameter.highest);
  for (std::size_t s = 0; s < values.size(); ++s) {
    if (lowest[s] <= values[s] && values[s] <= highest[s]) continue;
    const std::string name = parameter.family ? parameter.family->nameOf(s) : parameter.name;
    if (!std::isnan(values[s])) {
      throw Failure({given[s] ? Code::badOption : Code::badValue, parameter.span,
                     fmt::format("{} = {} is outside its range [{}, {}]", name, values[s], lowest[s], highest[s]),
                     "choose a value in the range, or widen it in the model"});
    }
    if (explain && !hasStrata(parameter.value.value)) explain(parameter.value);
    throw Failure({Code::badValue, parameter.span, fmt::format("the parameter {} is not a number (NaN)", name),
                   "look for 0/0, or a root or logarithm of a negative number"});
  }
}

}  // namespace popc
