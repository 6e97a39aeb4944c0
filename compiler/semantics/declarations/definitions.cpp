#include "compiler/semantics/declarations/definitions.h"

#include <fmt/core.h>

#include <limits>

#include "compiler/ir/tabulate.h"
#include "compiler/passes/differentiate.h"
#include "compiler/semantics/declarations/index_declaration.h"
#include "compiler/semantics/declarations/table_declaration.h"
#include "compiler/semantics/declarations/transfers.h"

namespace popc::semantics {
namespace {

using ir::Expr;
using ir::Op;
using Kind = ast::Declaration::Kind;

void defineParameter(Lowering& lowering, const Definition& definition) {
  Expressions& expressions = lowering.expressions;
  Model& model = lowering.model;
  const auto& values = definition.declaration->values;
  const Shape shape = lowering.enterPlaces(definition.name, definition.declaration->places, ir::maxTabulated);
  const auto constant = [&](const ast::Expression& written, std::string role) {
    return lowering.formula(written, {std::move(role), constantValue, {}, shape.variables, definition.name});
  };
  Parameter parameter{.name = definition.name,
                      .span = definition.span,
                      .family = shape.stratum(0).family,
                      .variables = shape.variables};
  parameter.hidden = lowering.names.find(lowering.names.modules().size() - 1, definition.name) != &definition;
  if (values.size() == 1 && !parameter.family) parameter.text = expressions.text(values[0], definition.module);
  if (parameter.text) {
    parameter.follows = expressions.textParameter(values[0], definition.module);
    expressions.defineText(definition, model.parameters.size());
  } else {
    parameter.value = constant(values[0], fmt::format("the parameter '{}'", definition.name));
    if (values.size() > 1) {
      parameter.lowest = constant(values[1], "a parameter's range");
      parameter.highest = constant(values[2], "a parameter's range");
    }
    parameter.leaf = model.graph->newScalar(definition.name, ir::on::parameters);
    const Expr stratum = ir::stratumAt(*model.graph, shape.variables);
    expressions.define(definition, parameter.family ? call(Op::entry, parameter.leaf, stratum) : parameter.leaf,
                       shape.variables);
  }
  model.parameters.push_back(std::move(parameter));
}

/// A `let`, `weight` or `output` takes the indices of its formula, unless it is given some.
void defineFormula(Lowering& lowering, const Definition& definition) {
  const ast::Expression& written = definition.declaration->values[0];
  const Shape shape = lowering.enterPlaces(definition.name, definition.declaration->places, ir::maxTabulated);
  const Expr value = lowering.expressions.lower(written, lowering.scope);
  Place place{fmt::format("'{}'", definition.name), anyValue, {}, shape.variables, definition.name};
  if (shape.variables.empty()) place.indices.reset();
  const ir::Exprs along = lowering.expressions.readings.variablesOf(value);
  if (definition.kind() == Kind::let && !along.empty()) place.axis = lowering.model.axisAt(along[0]);
  lowering.checkDependence(value, written.span, place);
  lowering.expressions.define(definition, spreadOver(value, shape.variables), shape.variables);
}

Shape shapeOfCompartment(Lowering& lowering, const Definition& definition) {
  const std::size_t room = maxStrata - std::min(lowering.strata, maxStrata - 1);
  Shape shape = lowering.enterPlaces(definition.name, definition.declaration->places, static_cast<double>(room));
  lowering.strata += shape.family->size();
  return shape;
}

void defineState(Lowering& lowering, const Definition& definition) {
  ir::Graph& graph = *lowering.model.graph;
  auto& states = lowering.stratified.states;
  const Shape shape = shapeOfCompartment(lowering, definition);
  lowering.expressions.define(
      definition, graph.reading(Op::state, states.size(), {ir::stratumAt(graph, shape.variables)}), shape.variables);
  states.push_back({{definition.name, definition.span}, shape});
}

void definePopulation(Lowering& lowering, const Definition& definition) {
  ir::Graph& graph = *lowering.model.graph;
  auto& populations = lowering.stratified.populations;
  const Expr position = lowering.expressions.valueOf(
      lowering.named(definition.declaration->arguments[0], {Kind::age, Kind::size}, "an axis"));
  const std::size_t axis = lowering.model.axisAt(position).value_or(0);
  const Shape shape = shapeOfCompartment(lowering, definition);
  const Expr density = graph.reading(Op::field, populations.size(), {position, ir::stratumAt(graph, shape.variables)});
  const Expr total = lowering.expressions.readings.total(density, axis, definition.span);
  populations.push_back({{definition.name, definition.span, axis, density, total}, shape});
  lowering.expressions.define(definition, density, shape.variables);
}

Expr lowerMortality(Lowering& lowering, const ast::Declaration& declaration, Population& population) {
  population.mortality = lowering.field(declaration, "mortality", anyValue, population.axis, 0);
  population.survival = lowering.field(declaration, "survival", knownValue, population.axis, 1);
  Expr& mortality = population.mortality.value;
  if (population.survival.written == nullptr) return mortality;
  const Expr survival = population.survival.value;
  const Expr hazard = -passes::differentiate(survival, lowering.model.axes[population.axis].position) / survival;
  return mortality = mortality + select(call(Op::lessEqual, survival, 0.0),
                                        survival.graph().constant(std::numeric_limits<double>::infinity()), hazard);
}

Expr lowerBirths(Lowering& lowering, const ast::Declaration& declaration, Population& population) {
  Formula births = lowering.field(declaration, "births", anyValue, {}, 0);
  if (const Formula fertility = lowering.field(declaration, "fertility", anyValue, population.axis, {})) {
    if (births.written != nullptr) {
      throw Failure({Code::duplicate, declaration.field("fertility")->name.span,
                     "both 'births' and 'fertility' are given",
                     fmt::format("keep 'births', and add integral(... * {}) to it", population.name)});
    }
    births = {
        lowering.expressions.readings.total(fertility.value * population.density, population.axis, fertility.span),
        fertility.role, fertility.span};
    population.fertility = fertility;
  }
  population.births = births;
  return population.births.value = withTransfers(births.value, lowering.stratified, compartmentOf(population.density));
}

void definePart(Lowering& lowering, const Definition& part) {
  const ast::Declaration& declaration = *part.declaration;
  Stratified<Population>& population =
      lowering.stratified.populations[lowering.expressions.valueOf(*part.reads.front())->index];
  lowering.enter(population.shape);
  if (part.part == Definition::Part::growth) {
    population.growth = lowering.field(declaration, "growth", anyValue, population.axis, 1);
    return lowering.expressions.define(part, population.growth.value);
  }
  const auto lower = part.part == Definition::Part::births ? lowerBirths : lowerMortality;
  lowering.expressions.define(part, lower(lowering, declaration, population));
}

void define(Lowering& lowering, const Definition& definition) {
  Expressions& expressions = lowering.expressions;
  Model& model = lowering.model;
  const ast::Declaration& declaration = *definition.declaration;
  const auto& [name, span] = declaration.name;
  switch (declaration.kind) {
    case Kind::parameter:
      return defineParameter(lowering, definition);
    case Kind::let:
    case Kind::weight:
    case Kind::output:
      return defineFormula(lowering, definition);
    case Kind::age:
    case Kind::size:
      model.axes.push_back({name, span, declaration.kind == Kind::age, model.graph->newArray(name, ir::on::axis),
                            lowering.constant(declaration.values[0], "the start of " + name),
                            lowering.constant(declaration.values[1], "the end of " + name)});
      return expressions.define(definition, model.axes.back().position);
    case Kind::index:
      lowering.stratified.indices.push_back(lowerIndex(lowering, declaration));
      return expressions.define(definition,
                                expressions.variables.declare(lowering.stratified.indices.back(), definition.rank,
                                                              lowering.names.secondPlaces(definition)));
    case Kind::state:
      return defineState(lowering, definition);
    case Kind::population:
      return definition.part == Definition::Part::whole ? definePopulation(lowering, definition)
                                                        : definePart(lowering, definition);
    case Kind::transfer:
      lowerTransfer(lowering, declaration);
      return expressions.define(definition, model.graph->constant(0));
    case Kind::table: {
      const Shape shape = lowering.enterPlaces(definition.name, declaration.places,
                                               declaration.arguments.empty() ? ir::maxTabulated : maxStrata);
      model.tables.push_back(std::make_shared<DataTable>(lowerTable(lowering, definition, *shape.family)));
      return expressions.defineTable(definition, *model.tables.back(), shape.variables);
    }
    default:
      return;
  }
}

}  // namespace

void lowerDefinitions(Lowering& lowering) {
  for (const Definition* definition : lowering.names.inOrder()) {
    lowering.scope = {definition->module};
    lowering.attempt([&] { define(lowering, *definition); });
  }
}

}  // namespace popc::semantics
