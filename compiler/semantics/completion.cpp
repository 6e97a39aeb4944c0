#include "compiler/semantics/completion.h"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "compiler/passes/differentiate.h"
#include "compiler/semantics/fields.h"

namespace popc::semantics {
namespace {

using ir::Expr;
using ir::Op;
using Kind = ast::Declaration::Kind;

std::size_t populationIndex(const Lowering& lowering, const ast::Name& name) {
  return lowering.expressions.valueOf(lowering.named(name, {Kind::population}, "a population"))->index;
}

void completePopulation(Lowering& lowering, const ast::Declaration& declaration) {
  Model& model = lowering.model;
  Population& p = model.populations[populationIndex(lowering, declaration.name)];
  const Axis& axis = model.axes[p.axis];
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
  lowering.attempt([&] { p.source = lowering.closed(lowering.field(declaration, "source", anyValue, p.axis, 0)); });
  lowering.attempt(
      [&] { p.mortality = lowering.closed(lowering.field(declaration, "mortality", anyValue, p.axis, 0)); });
  p.survival = lowering.field(declaration, "survival", knownValue, p.axis, 1);
  if (p.survival.written != nullptr && p.mortality) {
    const Expr survival = p.survival.value;
    p.mortality.value = p.mortality.value + select(call(Op::lessEqual, survival, 0.0),
                                                   model.graph->constant(std::numeric_limits<double>::infinity()),
                                                   -passes::differentiate(survival, axis.position) / survival);
  }
}

Series completeState(Lowering& lowering, const ast::Declaration& declaration) {
  checkFields(declaration, {"initial", "rate"}, {"initial", "rate"}, lowering.errors);
  const Expr leaf = lowering.expressions.valueOf(*lowering.names.find(lowering.module, declaration.name.text));
  State& state = *std::ranges::find(lowering.model.states, leaf, &State::leaf);
  lowering.attempt([&] { state.initial = lowering.field(declaration, "initial", knownValue, {}, 0); });
  state.rate = lowering.closed(lowering.field(declaration, "rate", anyValue, {}, 0));
  return {state.name, {leaf, state.name, state.span}};
}

void addTransfer(Lowering& lowering, const ast::Declaration& declaration) {
  Model& model = lowering.model;
  const std::size_t from = populationIndex(lowering, declaration.arguments[0]);
  const std::size_t to = populationIndex(lowering, declaration.arguments[1]);
  const Population& giver = model.populations[from];
  const Population& taker = model.populations[to];
  if (from == to || giver.axis != taker.axis) {
    throw Failure({Code::wrongAxis, declaration.arguments[1].span,
                   "a transfer needs two different populations on one axis",
                   fmt::format("to start afresh on an axis, add the rate to the mortality of {0} and "
                               "integral(rate * {0}) to the births of {1}",
                               giver.name, taker.name)});
  }
  const std::string role = fmt::format("the transfer from {} to {}", giver.name, taker.name);
  model.transfers.push_back(
      {from, to, lowering.closed(lowering.open(declaration.values[0], {role, anyValue, giver.axis}))});
}

void addEvent(Lowering& lowering, const ast::Declaration& declaration) {
  Event event;
  const bool repeats = declaration.kind == Kind::every;
  if (repeats) event.period = lowering.constant(declaration.values[0], "the period of an event");
  event.span = declaration.values.back().span;
  if (!repeats) event.times = {lowering.constant(declaration.values[0], "the time of an event")};
  if (repeats && declaration.values.size() > 1) {
    event.first = lowering.constant(declaration.values.back(), "the time of an event");
  }
  std::vector<std::string> targets;
  for (const ast::Field& change : declaration.fields) {
    const Definition& target = lowering.named(change.name, {Kind::population, Kind::state}, "a population or a state");
    const Expr leaf = lowering.expressions.valueOf(target);
    Place place{"the new value of " + target.name, anyValue};
    if (target.kind() == Kind::population) place.axis = lowering.model.populations[leaf->index].axis;
    event.changes.push_back({lowering.readings.resolve(leaf), lowering.closed(lowering.open(change.value, place))});
    targets.push_back(target.name);
  }
  checkFields(declaration, targets, {}, lowering.errors);
  lowering.model.events.push_back(std::move(event));
}

void setRunDefaults(Lowering& lowering, const ast::Declaration& declaration) {
  checkFields(declaration, {"start", "until", "every", "tol", "cells", "dt", "method"}, {}, lowering.errors);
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
  if (const ast::Field* method = declaration.field("method")) {
    if (method->value.kind != ast::Expression::Kind::text) {
      throw Failure(
          {Code::wrongUse, method->value.span, "a method's name stands in quotes", "method = \"rk4-characteristics\""});
    }
    run.method = {method->value.text, method->value.span};
  }
}

Series completeResult(Lowering& lowering, const ast::Declaration& declaration) {
  const std::string& name = declaration.name.text;
  const Expr value = lowering.expressions.valueOf(*lowering.names.find(lowering.module, name));
  const ast::Expression& written = declaration.values[0];
  return {name, lowering.closed({value, name, written.span, &written})};
}

}  // namespace

std::vector<Series> completeDeclarations(Lowering& lowering) {
  std::vector<Series> weights;
  std::vector<Series> states;
  std::vector<Series> outputs;
  const auto complete = [&](const ast::Declaration& declaration) {
    switch (declaration.kind) {
      case Kind::population:
        return completePopulation(lowering, declaration);
      case Kind::state:
        return states.push_back(completeState(lowering, declaration));
      case Kind::weight:
        return weights.push_back(completeResult(lowering, declaration));
      case Kind::output:
        return outputs.push_back(completeResult(lowering, declaration));
      case Kind::transfer:
        return addTransfer(lowering, declaration);
      case Kind::at:
      case Kind::every:
        return addEvent(lowering, declaration);
      case Kind::run:
        return setRunDefaults(lowering, declaration);
      default:
        return;
    }
  };
  const auto& modules = lowering.names.modules();
  for (lowering.module = 0; lowering.module < modules.size(); ++lowering.module) {
    for (const auto& declaration : modules[lowering.module].file->declarations) {
      lowering.attempt([&] { complete(declaration); });
    }
  }
  std::vector<Series> all;
  for (const auto* group : {&weights, &states, &outputs}) all.insert(all.end(), group->begin(), group->end());
  return all;
}

}  // namespace popc::semantics
