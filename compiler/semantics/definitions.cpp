#include "compiler/semantics/definitions.h"

#include <fmt/core.h>

#include "compiler/semantics/table_declaration.h"

namespace popc::semantics {
namespace {

using ir::Expr;
using Kind = ast::Declaration::Kind;

void defineParameter(Lowering& lowering, const Definition& definition) {
  Expressions& expressions = lowering.expressions;
  Model& model = lowering.model;
  const auto& values = definition.declaration->values;
  Parameter parameter{definition.name, definition.declaration->name.span};
  parameter.hidden = lowering.names.find(lowering.names.modules().size() - 1, definition.name) != &definition;
  parameter.text = values.size() == 1 ? expressions.text(values[0], lowering.module) : std::nullopt;
  if (parameter.text) {
    parameter.follows = expressions.textParameter(values[0], lowering.module);
    expressions.defineText(definition, model.parameters.size());
  } else {
    parameter.leaf = model.graph->newScalar(definition.name, ir::on::parameters);
    expressions.define(definition, parameter.leaf);
    parameter.value = lowering.constant(values[0], fmt::format("the parameter '{}'", definition.name));
  }
  if (values.size() > 1) {
    parameter.lowest = lowering.constant(values[1], "a parameter's range");
    parameter.highest = lowering.constant(values[2], "a parameter's range");
  }
  model.parameters.push_back(std::move(parameter));
}

void definePopulation(Lowering& lowering, const Definition& definition) {
  Model& model = lowering.model;
  const ast::Declaration& declaration = *definition.declaration;
  const Expr position =
      lowering.expressions.valueOf(lowering.named(declaration.arguments[0], {Kind::age, Kind::size}, "an axis"));
  const std::size_t axis = lowering.readings.axisAt(position).value_or(0);
  const Expr density = lowering.readings.density(model.populations.size(), position);
  model.populations.push_back(
      {definition.name, declaration.name.span, axis, model.graph->newArray(definition.name, ir::on::densities)});
  model.populations.back().total =
      lowering.readings.resolve(lowering.readings.total(density, axis, declaration.name.span));
  lowering.expressions.define(definition, density);
}

void definePart(Lowering& lowering, const Definition& part) {
  Expressions& expressions = lowering.expressions;
  const ast::Declaration& declaration = *part.declaration;
  const Expr density = expressions.valueOf(*part.reads.front());
  Population& population = lowering.model.populations[density->index];
  if (part.part == Definition::Part::growth) {
    const Formula growth = lowering.field(declaration, "growth", anyValue, population.axis, 1);
    expressions.define(part, growth.value);
    population.growth = lowering.closed(growth);
    return;
  }
  Formula births = lowering.field(declaration, "births", anyValue, {}, 0);
  if (const Formula fertility = lowering.field(declaration, "fertility", anyValue, population.axis, {})) {
    if (births.written != nullptr) {
      throw Failure({Code::duplicate, declaration.field("fertility")->name.span,
                     "both 'births' and 'fertility' are given",
                     fmt::format("keep 'births', and add integral(... * {}) to it", population.name)});
    }
    births = {lowering.readings.total(fertility.value * density, population.axis, fertility.span), fertility.role,
              fertility.span};
    population.fertility = lowering.closed(fertility);
  }
  expressions.define(part, births.value);
  population.births = lowering.closed(births);
}

void define(Lowering& lowering, const Definition& definition, const std::vector<std::filesystem::path>& dataFolders) {
  Expressions& expressions = lowering.expressions;
  Model& model = lowering.model;
  const ast::Declaration& declaration = *definition.declaration;
  const auto& [name, span] = declaration.name;
  switch (declaration.kind) {
    case Kind::parameter:
      return defineParameter(lowering, definition);
    case Kind::let: {
      const Expr value = expressions.lower(declaration.values[0], lowering.module);
      const ir::Exprs variables = lowering.readings.variablesOf(value);
      lowering.checkDependence(value, declaration.values[0].span,
                               {fmt::format("'{}'", name), anyValue,
                                variables.empty() ? std::nullopt : lowering.readings.axisAt(variables[0])});
      return expressions.define(definition, value);
    }
    case Kind::weight:
    case Kind::output:
      return expressions.define(definition,
                                lowering.open(declaration.values[0], {fmt::format("'{}'", name), anyValue}).value);
    case Kind::age:
    case Kind::size:
      model.axes.push_back({name, span, declaration.kind == Kind::age, model.graph->newArray(name, ir::on::axis),
                            lowering.constant(declaration.values[0], "the start of " + name),
                            lowering.constant(declaration.values[1], "the end of " + name)});
      return expressions.define(definition, model.axes.back().position);
    case Kind::state:
      model.states.push_back({name, span, model.graph->newScalar(name, ir::on::totals)});
      return expressions.define(definition, model.states.back().leaf);
    case Kind::population:
      return definition.part == Definition::Part::whole ? definePopulation(lowering, definition)
                                                        : definePart(lowering, definition);
    case Kind::table:
      model.tables.push_back(std::make_shared<DataTable>(lowerTable(lowering, declaration, dataFolders)));
      return expressions.defineTable(definition, *model.tables.back());
    default:
      return;
  }
}

}  // namespace

void lowerDefinitions(Lowering& lowering, const std::vector<std::filesystem::path>& dataFolders) {
  for (const Definition* definition : lowering.names.inOrder()) {
    lowering.module = definition->module;
    lowering.attempt([&] { define(lowering, *definition, dataFolders); });
  }
}

}  // namespace popc::semantics
