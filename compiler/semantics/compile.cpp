#include "compiler/semantics/compile.h"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "compiler/passes/differentiate.h"
#include "compiler/semantics/formulas.h"
#include "compiler/semantics/table_declaration.h"

namespace popc {
namespace semantics {
namespace {

using ir::Expr;
using ir::Op;
using Kind = ast::Declaration::Kind;

/// Builds the model in two rounds: first all that formulas can read, in order of dependence; then the rest.
class Declarations {
 public:
  Declarations(const Names& names, Model& model, const std::vector<std::filesystem::path>& dataFolders)
      : names_(names),
        model_(model),
        readings_(model),
        expressions_(names, model, readings_),
        dataFolders_(dataFolders) {}

  void lower() {
    for (const Definition* definition : names_.inOrder()) {
      module_ = definition->module;
      attempt([&] { define(*definition); });
    }
    for (module_ = 0; module_ < names_.modules().size(); ++module_) {
      for (const auto& declaration : names_.modules()[module_].file->declarations) {
        attempt([&] { complete(declaration); });
      }
    }
    Failure::throwIfAny(errors_);
    if (model_.populations.empty() && model_.states.empty()) {
      throw Failure({Code::emptyModel,
                     {model_.file().source, 1, 1, 1},
                     "the model has no population",
                     "start with: age a in [0, 5]; population u(a) { mortality = 0.1; births = 1; initial = 0 }"});
    }
    listSeries();
  }

 private:
  void attempt(const std::function<void()>& work) {
    constexpr std::size_t mostErrors = 50;
    try {
      if (errors_.size() < mostErrors) work();
    } catch (const Failure& failure) {
      errors_.push_back(failure.diagnostics().front());
    } catch (const FollowOnError&) {
      return;
    }
  }

  /// With its readings not yet resolved, so that other formulas can read it.
  Formula open(const ast::Expression& written, const Place& place) {
    const Expr value = expressions_.lower(written, module_);
    checkDependence(model_, value, written.span, place);
    return {value, place.role, written.span, &written};
  }

  Formula closed(Formula formula) {
    formula.value = readings_.resolve(formula.value);
    return formula;
  }

  Formula constant(const ast::Expression& written, std::string role) {
    return open(written, {std::move(role), constantValue});
  }

  /// A field, or `fallback` if it is absent.
  Formula field(const ast::Declaration& owner, const std::string& name, ir::Dependence allowed,
                std::optional<std::size_t> axis, std::optional<double> fallback) {
    const std::string role =
        fmt::format("the {} of {}", name == "initial" || name == "exact" ? name + " value" : name, owner.name.text);
    if (const ast::Field* given = owner.field(name)) return open(given->value, {role, allowed, axis});
    return {fallback ? model_.graph->constant(*fallback) : Expr(), role, owner.name.span};
  }

  const Definition& named(const ast::Name& name, std::initializer_list<Kind> kinds, std::string_view what) const {
    const Definition* found = names_.find(module_, name.text);
    if (found != nullptr && std::ranges::count(kinds, found->kind()) > 0) return *found;
    throw Failure({Code::wrongUse, name.span, fmt::format("'{}' is not {}", name.text, what),
                   fmt::format("only {} can stand here", what)});
  }

  std::size_t populationIndex(const ast::Name& name) const {
    return expressions_.valueOf(named(name, {Kind::population}, "a population"))->index;
  }

  void define(const Definition& definition) {
    const ast::Declaration& declaration = *definition.declaration;
    const auto& [name, span] = declaration.name;
    switch (declaration.kind) {
      case Kind::parameter:
        return defineParameter(definition);
      case Kind::let: {
        const Expr value = expressions_.lower(declaration.values[0], module_);
        const ir::Exprs variables = variablesOf(value);
        checkDependence(
            model_, value, declaration.values[0].span,
            {fmt::format("'{}'", name), anyValue, variables.empty() ? std::nullopt : readings_.axisAt(variables[0])});
        return expressions_.define(definition, value);
      }
      case Kind::weight:
      case Kind::output:
        return expressions_.define(definition,
                                   open(declaration.values[0], {fmt::format("'{}'", name), anyValue}).value);
      case Kind::age:
      case Kind::size:
        model_.axes.push_back({name, span, declaration.kind == Kind::age, model_.graph->newArray(name, ir::on::axis),
                               constant(declaration.values[0], "the start of " + name),
                               constant(declaration.values[1], "the end of " + name)});
        return expressions_.define(definition, model_.axes.back().position);
      case Kind::state:
        model_.states.push_back({name, span, model_.graph->newScalar(name, ir::on::totals)});
        return expressions_.define(definition, model_.states.back().leaf);
      case Kind::population:
        return definition.part == Definition::Part::whole ? definePopulation(definition) : definePart(definition);
      case Kind::table:
        model_.tables.push_back(
            std::make_shared<DataTable>(lowerTable(definition, model_, expressions_, dataFolders_)));
        return expressions_.defineTable(definition, *model_.tables.back());
      default:
        return;
    }
  }

  void defineParameter(const Definition& definition) {
    const auto& values = definition.declaration->values;
    Parameter parameter{definition.name, definition.declaration->name.span};
    parameter.hidden = names_.find(names_.modules().size() - 1, definition.name) != &definition;
    parameter.text = values.size() == 1 ? expressions_.text(values[0], module_) : std::nullopt;
    if (parameter.text) {
      parameter.follows = expressions_.textParameter(values[0], module_);
      expressions_.defineText(definition, model_.parameters.size());
    } else {
      parameter.leaf = model_.graph->newScalar(definition.name, ir::on::parameters);
      expressions_.define(definition, parameter.leaf);
      parameter.value = constant(values[0], fmt::format("the parameter '{}'", definition.name));
    }
    if (values.size() > 1) {
      parameter.lowest = constant(values[1], "a parameter's range");
      parameter.highest = constant(values[2], "a parameter's range");
    }
    model_.parameters.push_back(std::move(parameter));
  }

  void definePopulation(const Definition& definition) {
    const ast::Declaration& declaration = *definition.declaration;
    const Expr position = expressions_.valueOf(named(declaration.arguments[0], {Kind::age, Kind::size}, "an axis"));
    const std::size_t axis = readings_.axisAt(position).value_or(0);
    const Expr density = readings_.density(model_.populations.size(), position);
    model_.populations.push_back(
        {definition.name, declaration.name.span, axis, model_.graph->newArray(definition.name, ir::on::densities)});
    model_.populations.back().total = readings_.resolve(readings_.total(density, axis, declaration.name.span));
    expressions_.define(definition, density);
  }

  void definePart(const Definition& part) {
    const ast::Declaration& declaration = *part.declaration;
    const Expr density = expressions_.valueOf(*part.reads.front());
    Population& population = model_.populations[density->index];
    if (part.part == Definition::Part::growth) {
      const Formula growth = field(declaration, "growth", anyValue, population.axis, 1);
      expressions_.define(part, growth.value);
      population.growth = closed(growth);
      return;
    }
    Formula births = field(declaration, "births", anyValue, {}, 0);
    if (const Formula fertility = field(declaration, "fertility", anyValue, population.axis, {})) {
      if (births.written != nullptr) {
        throw Failure({Code::duplicate, declaration.field("fertility")->name.span,
                       "both 'births' and 'fertility' are given",
                       fmt::format("keep 'births', and add integral(... * {}) to it", population.name)});
      }
      births = {readings_.total(fertility.value * density, population.axis, fertility.span), fertility.role,
                fertility.span};
      population.fertility = closed(fertility);
    }
    expressions_.define(part, births.value);
    population.births = closed(births);
  }

  void complete(const ast::Declaration& declaration) {
    switch (declaration.kind) {
      case Kind::population:
        return completePopulation(declaration);
      case Kind::state:
        return completeState(declaration);
      case Kind::transfer:
        return addTransfer(declaration);
      case Kind::at:
      case Kind::every:
        return addEvent(declaration);
      case Kind::run:
        return setRunDefaults(declaration);
      case Kind::weight:
      case Kind::output: {
        const Expr value = expressions_.valueOf(*names_.find(module_, declaration.name.text));
        const ast::Expression& written = declaration.values[0];
        (declaration.kind == Kind::weight ? weights_ : outputs_)
            .push_back({declaration.name.text, closed({value, declaration.name.text, written.span, &written})});
        return;
      }
      default:
        return;
    }
  }

  void completePopulation(const ast::Declaration& declaration) {
    Population& p = model_.populations[populationIndex(declaration.name)];
    const Axis& axis = model_.axes[p.axis];
    checkFields(declaration, {"initial", "growth", "mortality", "survival", "births", "fertility", "source", "exact"},
                axis.isAge ? std::vector<std::string>{"initial"} : std::vector<std::string>{"initial", "growth"},
                errors_);
    if (const ast::Field* misplaced = declaration.field(axis.isAge ? "growth" : "survival")) {
      errors_.push_back({Code::unknownField, misplaced->name.span,
                         fmt::format("'{}' does not apply on the {} axis {}", misplaced->name.text,
                                     axis.isAge ? "age" : "size", axis.name),
                         axis.isAge ? "everyone ages at speed 1; for another speed declare the axis with 'size'"
                                    : "give the per-head 'mortality' instead"});
    }
    attempt([&] { p.initial = field(declaration, "initial", knownValue, p.axis, 0); });
    attempt([&] { p.exact = field(declaration, "exact", knownValue, p.axis, {}); });
    attempt([&] { p.source = closed(field(declaration, "source", anyValue, p.axis, 0)); });
    attempt([&] { p.mortality = closed(field(declaration, "mortality", anyValue, p.axis, 0)); });
    p.survival = field(declaration, "survival", knownValue, p.axis, 1);
    if (p.survival.written != nullptr && p.mortality) {
      const Expr survival = p.survival.value;
      p.mortality.value = p.mortality.value + select(call(Op::lessEqual, survival, 0.0),
                                                     model_.graph->constant(std::numeric_limits<double>::infinity()),
                                                     -passes::differentiate(survival, axis.position) / survival);
    }
  }

  void completeState(const ast::Declaration& declaration) {
    checkFields(declaration, {"initial", "rate"}, {"initial", "rate"}, errors_);
    const Expr leaf = expressions_.valueOf(*names_.find(module_, declaration.name.text));
    State& state = *std::ranges::find(model_.states, leaf, &State::leaf);
    attempt([&] { state.initial = field(declaration, "initial", knownValue, {}, 0); });
    state.rate = closed(field(declaration, "rate", anyValue, {}, 0));
    states_.push_back({state.name, {leaf, state.name, state.span}});
  }

  void addTransfer(const ast::Declaration& declaration) {
    const std::size_t from = populationIndex(declaration.arguments[0]);
    const std::size_t to = populationIndex(declaration.arguments[1]);
    const Population& giver = model_.populations[from];
    const Population& taker = model_.populations[to];
    if (from == to || giver.axis != taker.axis) {
      throw Failure({Code::wrongAxis, declaration.arguments[1].span,
                     "a transfer needs two different populations on one axis",
                     fmt::format("to start afresh on an axis, add the rate to the mortality of {0} and "
                                 "integral(rate * {0}) to the births of {1}",
                                 giver.name, taker.name)});
    }
    const std::string role = fmt::format("the transfer from {} to {}", giver.name, taker.name);
    model_.transfers.push_back({from, to, closed(open(declaration.values[0], {role, anyValue, giver.axis}))});
  }

  void addEvent(const ast::Declaration& declaration) {
    Event event;
    const bool repeats = declaration.kind == Kind::every;
    if (repeats) event.period = constant(declaration.values[0], "the period of an event");
    if (!repeats || declaration.values.size() > 1) {
      event.first = constant(declaration.values.back(), "the time of an event");
    }
    std::vector<std::string> targets;
    for (const ast::Field& change : declaration.fields) {
      const Definition& target = named(change.name, {Kind::population, Kind::state}, "a population or a state");
      const Expr leaf = expressions_.valueOf(target);
      Place place{"the new value of " + target.name, anyValue};
      if (target.kind() == Kind::population) place.axis = model_.populations[leaf->index].axis;
      event.changes.push_back({readings_.resolve(leaf), closed(open(change.value, place))});
      targets.push_back(target.name);
    }
    checkFields(declaration, targets, {}, errors_);
    model_.events.push_back(std::move(event));
  }

  void setRunDefaults(const ast::Declaration& declaration) {
    checkFields(declaration, {"start", "until", "every", "tol", "cells", "dt", "method"}, {}, errors_);
    RunDefaults& run = model_.run;
    const std::map<std::string, Formula*> numbers = {{"start", &run.start}, {"until", &run.until},
                                                     {"every", &run.every}, {"tol", &run.tol},
                                                     {"cells", &run.cells}, {"dt", &run.dt}};
    for (const auto& [name, target] : numbers) {
      const ast::Field* given = declaration.field(name);
      if (given == nullptr) continue;
      // A model may override the defaults of a file that it imports, but not its own.
      if (*target && target->span.source == given->name.span.source) {
        throw Failure({Code::duplicate, given->name.span, fmt::format("'{}' is given twice", name),
                       fmt::format("the first is on line {}", target->span.line)});
      }
      *target = constant(given->value, fmt::format("'{}'", name));
    }
    if (const ast::Field* method = declaration.field("method")) {
      if (method->value.kind != ast::Expression::Kind::text) {
        throw Failure({Code::wrongUse, method->value.span, "a method's name stands in quotes",
                       "method = \"rk4-characteristics\""});
      }
      run.method = {method->value.text, method->value.span};
    }
  }

  void listSeries() {
    for (const Population& p : model_.populations) {
      model_.series.push_back({p.name + ".total", {p.total, "the total of " + p.name, p.span}});
      model_.series.push_back({p.name + ".births", p.births});
    }
    for (const auto* group : {&weights_, &states_, &outputs_}) {
      model_.series.insert(model_.series.end(), group->begin(), group->end());
    }
    std::map<std::string, Span> seen;
    for (const Series& series : model_.series) {
      const auto [first, isNew] = seen.try_emplace(series.name, series.value.span);
      if (isNew) continue;
      throw Failure({Code::duplicate, series.value.span, fmt::format("two results are called '{}'", series.name),
                     fmt::format("the other is in {}, line {}", first->second.source->name, first->second.line)});
    }
  }

  const Names& names_;
  Model& model_;
  Readings readings_;
  Expressions expressions_;
  const std::vector<std::filesystem::path>& dataFolders_;
  std::size_t module_ = 0;

  std::vector<Series> weights_;
  std::vector<Series> states_;
  std::vector<Series> outputs_;
  Diagnostics errors_;
};

}  // namespace
}  // namespace semantics

Model compileModel(const SourcePointer& source, const std::vector<std::filesystem::path>& libraryFolders,
                   const std::vector<std::filesystem::path>& dataFolders) {
  const semantics::Names names(semantics::loadModules(source, libraryFolders));
  Model model;
  for (const auto& module : names.modules()) model.files.push_back(module.file);
  model.time = model.graph->newScalar("t", ir::on::time);
  model.lastTime = model.graph->newScalar("until", ir::on::parameters);
  model.advice = names.advice();
  semantics::Declarations(names, model, dataFolders).lower();
  return model;
}

}  // namespace popc
