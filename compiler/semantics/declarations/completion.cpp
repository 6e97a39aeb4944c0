#include "compiler/semantics/declarations/completion.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/semantics/declarations/events.h"
#include "compiler/semantics/declarations/fields.h"
#include "compiler/semantics/declarations/transfers.h"

namespace popc::semantics {
namespace {

using Kind = ast::Declaration::Kind;

const Definition& definitionOf(const Lowering& lowering, const ast::Declaration& declaration) {
  return *lowering.names.find(lowering.scope.module, declaration.name.text);
}

void completePopulation(Lowering& lowering, const ast::Declaration& declaration) {
  Stratified<Population>& p =
      lowering.stratified.populations[lowering.expressions.valueOf(definitionOf(lowering, declaration))->index];
  const Axis& axis = lowering.model.axes[p.axis];
  lowering.enter(p.shape);
  checkFields(declaration, {"initial", "growth", "mortality", "survival", "births", "fertility", "source", "exact"},
              axis.isAge ? std::vector<std::string>{"initial"} : std::vector<std::string>{"initial", "growth"},
              lowering.errors);
  if (const ast::Field* misplaced = declaration.field(axis.isAge ? "growth" : "survival")) {
    lowering.errors.push_back({Code::unknownField, misplaced->name.span,
                               fmt::format("'{}' does not apply on the {} axis {}", misplaced->name.text,
                                           axis.isAge ? "age" : "size", axis.name),
                               axis.isAge ? "everyone ages at speed 1; for another speed declare the axis with 'size'"
                                          : "give the per-head 'mortality' instead"});
  }
  lowering.attempt([&] { p.initial = lowering.field(declaration, "initial", knownValue, p.axis, 0); });
  lowering.attempt([&] { p.exact = lowering.field(declaration, "exact", knownValue, p.axis, {}); });
  p.source = lowering.field(declaration, "source", anyValue, p.axis, 0);
}

Stratified<Series> completeState(Lowering& lowering, const ast::Declaration& declaration) {
  checkFields(declaration, {"initial", "rate"}, {"initial"}, lowering.errors);
  const ir::Expr value = lowering.expressions.valueOf(definitionOf(lowering, declaration));
  Stratified<State>& state = lowering.stratified.states[value->index];
  lowering.enter(state.shape);
  lowering.attempt([&] { state.initial = lowering.field(declaration, "initial", knownValue, {}, 0); });
  state.rate = lowering.field(declaration, "rate", anyValue, {}, 0);
  state.rate.value = withTransfers(state.rate.value, lowering.stratified, compartmentOf(value));
  return {{state.name, {value, state.name, state.span}}, state.shape};
}

void setRunDefaults(Lowering& lowering, const ast::Declaration& declaration) {
  checkFields(declaration, {"start", "until", "every", "tol", "cells", "dt", "method", "from"}, {}, lowering.errors);
  RunDefaults& run = lowering.model.run;
  const std::map<std::string, Formula*> numbers = {{"start", &run.start}, {"until", &run.until}, {"every", &run.every},
                                                   {"tol", &run.tol},     {"cells", &run.cells}, {"dt", &run.dt}};
  for (const auto& [name, target] : numbers) {
    const ast::Field* given = declaration.field(name);
    if (given == nullptr) continue;
    // A model may override the defaults of a file that it imports, but not its own.
    if (*target && target->span.source == given->name.span.source) {
      throw Failure({Code::duplicate, given->name.span, fmt::format("'{}' is given twice", name),
                     fmt::format("the first is on line {}", target->span.line)});
    }
    *target = lowering.constant(given->value, fmt::format("'{}'", name));
  }
  const auto setWord = [&](const std::string& name, std::optional<RunDefaults::Word>& word, const char* fault,
                           const char* form) {
    const ast::Field* given = declaration.field(name);
    if (given == nullptr) return;
    if (given->value.kind != ast::Expression::Kind::text)
      throw Failure({Code::wrongUse, given->value.span, fault, form});
    word = {given->value.text, given->value.span};
  };
  setWord("method", run.method, "a method's name stands in quotes", R"(method = "rk4-characteristics")");
  setWord("from", run.from, "what a run starts from stands in quotes",
          R"(from = "equilibrium"; the time at which it starts is 'start')");
}

Stratified<Series> completeResult(Lowering& lowering, const ast::Declaration& declaration) {
  const Definition& definition = definitionOf(lowering, declaration);
  const ast::Expression& written = declaration.values[0];
  return {{definition.name, {lowering.expressions.valueOf(definition), definition.name, written.span, &written}},
          lowering.expressions.variables.shape(definition.name, lowering.expressions.placesOf(definition))};
}

/// Those of a population with indices follow their sum.
void listSeriesOfPopulations(Lowering& lowering) {
  for (const Stratified<Population>& p : lowering.stratified.populations) {
    for (const auto& [suffix, formula] :
         {std::pair(".total", Formula{p.total, "the total of " + p.name, p.span}), std::pair(".births", p.births)}) {
      const auto add = [&, ending = suffix](const Formula& value, const ir::Exprs& variables) {
        Family family = *lowering.expressions.variables.shape(p.name, variables).family;
        family.suffix = ending;
        lowering.stratified.series.push_back(
            {{p.name + ending, value}, {std::make_shared<Family>(std::move(family)), variables}});
      };
      Formula sum = formula;
      sum.value = lowering.expressions.variables.sum(formula.value, p.shape.variables);
      add(sum, {});
      if (!p.shape.variables.empty()) add(formula, p.shape.variables);
    }
  }
}

void requireDistinctNames(const std::vector<Stratified<Series>>& all) {
  std::map<std::string, Span> seen;
  for (const Stratified<Series>& series : all) {
    const bool isPartOfSum = !series.shape.family->suffix.empty() && !series.shape.variables.empty();
    const auto [first, isNew] = seen.try_emplace(series.name, series.value.span);
    if (isNew || isPartOfSum) continue;
    throw Failure({Code::duplicate, series.value.span, fmt::format("two results are called '{}'", series.name),
                   fmt::format("the other is in {}, line {}", first->second.source->name, first->second.line)});
  }
}

}  // namespace

void completeDeclarations(Lowering& lowering) {
  std::vector<Stratified<Series>> weights;
  std::vector<Stratified<Series>> states;
  std::vector<Stratified<Series>> outputs;
  const auto complete = [&](const ast::Declaration& declaration) {
    if (declaration.kind == Kind::population) completePopulation(lowering, declaration);
    if (declaration.kind == Kind::state) states.push_back(completeState(lowering, declaration));
    if (declaration.kind == Kind::weight) weights.push_back(completeResult(lowering, declaration));
    if (declaration.kind == Kind::output) outputs.push_back(completeResult(lowering, declaration));
    if (declaration.kind == Kind::run) setRunDefaults(lowering, declaration);
    if (declaration.isEvent()) lowerEvent(lowering, declaration);
  };
  const auto& modules = lowering.names.modules();
  for (std::size_t module = 0; module < modules.size(); ++module) {
    for (const auto& declaration : modules[module].file->declarations) {
      lowering.scope = {module};
      lowering.attempt([&] { complete(declaration); });
    }
  }
  for (std::size_t m = 0; m < lowering.stratified.memories.size(); ++m)
    lowering.attempt([&] { lowering.expressions.completeMemory(m); });
  if (!lowering.errors.empty()) return;
  listSeriesOfPopulations(lowering);
  for (const auto* group : {&weights, &states, &outputs})
    std::ranges::copy(*group, std::back_inserter(lowering.stratified.series));
  lowering.attempt([&] { requireDistinctNames(lowering.stratified.series); });
}

}  // namespace popc::semantics
