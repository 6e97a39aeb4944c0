#include "compiler/semantics/declarations/events.h"

#include <fmt/core.h>

#include <algorithm>

namespace popc::semantics {
namespace {

StratifiedEvent timingOf(Lowering& lowering, const ast::Declaration& declaration) {
  using Kind = ast::Declaration::Kind;
  StratifiedEvent event;
  const auto lower = [&](const ast::Expression& written, const char* role, ir::Dependence allowed = constantValue) {
    Formula formula = lowering.formula(written, {role, allowed, {}, std::nullopt});
    for (const ir::Expr variable : formula.value.indices()) {
      if (std::ranges::count(event.variables, variable) == 0) event.variables.push_back(variable);
    }
    return formula;
  };
  const std::vector<ast::Expression>& values = declaration.values;
  Event& timing = event.timing;
  timing.span = values.back().span;
  if (declaration.kind == Kind::when) timing.condition = lower(values[0], "the condition of an event", anyValue);
  if (declaration.kind == Kind::at) {
    const bool isList = values.size() == 1 && values[0].kind == ast::Expression::Kind::list;
    for (const ast::Expression& time : isList ? values[0].operands : values)
      timing.times.push_back(lower(time, "the time of an event"));
  }
  if (declaration.kind == Kind::every) {
    timing.period = lower(values[0], "the period of an event");
    if (values.size() > 1) timing.first = lower(values[1], "the time of an event");
    if (declaration.last) timing.last = lower(*declaration.last, "the last time of an event");
  }
  return event;
}

StratifiedEvent::Change changeOf(Lowering& lowering, const ast::Field& field, const ir::Exprs& eventVariables) {
  using Kind = ast::Declaration::Kind;
  if (field.inner) {
    const bool isCohort = field.name.text == "births";
    throw Failure(
        {isCohort ? Code::unsupported : Code::wrongUse, field.name.span,
         isCohort ? "an event cannot add a cohort of no width" : "an event sets a population along its whole axis",
         fmt::format(
             "write {0} = {0} + ..., with a density that is not 0 where they are added, such as N * (a < 0.01) / 0.01",
             isCohort ? field.inner->text : field.name.text)});
  }
  const Definition& target = lowering.named(field.name, {Kind::population, Kind::state}, "a population or a state");
  const Compartment compartment = compartmentOf(lowering.expressions.valueOf(target));
  const Shape& shape = lowering.stratified.shapeOf(compartment);
  lowering.scope = {lowering.scope.module};
  lowering.enter(shape);
  ir::Expr applies = lowering.model.graph->constant(1);
  ir::Substitution shifted;
  for (const Filling& filling :
       lowering.expressions.fill(target.name, shape.variables, field.subscripts, lowering.scope)) {
    if (filling.variable == filling.place) {
      shifted[filling.place] = clampedTo(filling.place - filling.shift, filling.place);
      applies = applies * isWithin(filling.place - filling.shift, filling.place);
    } else if (filling.location || !filling.position.indices().empty()) {
      throw Failure({Code::wrongIndex, filling.span, "this cannot be a subscript on the left side of an event",
                     "give a label, or the index plus a number; choose in other ways on the right, with 'if'"});
    } else {
      applies = applies * call(ir::Op::equal, filling.place, filling.position);
      std::erase(lowering.scope.places, filling.place);
    }
  }
  Place place{"the new value of " + target.name, anyValue, {}, shape.variables, target.name};
  place.indices->insert(place.indices->end(), eventVariables.begin(), eventVariables.end());
  if (!compartment.isState) place.axis = lowering.stratified.populations[compartment.index].axis;
  Formula value = lowering.formula(field.value, place);
  value.value = substitute(value.value, shifted);
  return {compartment, std::move(value), applies};
}

}  // namespace

void lowerEvent(Lowering& lowering, const ast::Declaration& declaration) {
  StratifiedEvent event = timingOf(lowering, declaration);
  for (const ast::Field& field : declaration.fields)
    event.changes.push_back(changeOf(lowering, field, event.variables));
  lowering.stratified.events.push_back(std::move(event));
}

}  // namespace popc::semantics
