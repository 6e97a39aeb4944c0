// The part of Expressions that reads along an axis: values at a position, and integrals.

#include <fmt/core.h>

#include <limits>

#include "compiler/semantics/formulas/expressions.h"
#include "compiler/semantics/names/builtins.h"

namespace popc::semantics {
namespace {

using ir::Expr;
using ir::Exprs;
using ir::Op;
using Kind = ast::Declaration::Kind;
using Form = ast::Expression::Kind;

}  // namespace

Expr Expressions::readAt(const Definition& definition, const ast::Expression& call, const Exprs& arguments,
                         const Scope& scope) {
  const bool isNumber = !texts_.contains(&definition) && definition.kind() != Kind::index;
  const Exprs along = isNumber ? readings.variablesOf(valueOf(definition)) : Exprs();
  if (along.empty() || definition.isAxis()) {
    std::string hint = fmt::format("for a product write {0} * (...); for a function, fn {0}(x) = ...", call.text);
    if (isNumber && valueOf(definition).dependsOn(ir::on::totals))
      hint = fmt::format("for a product write {0} * (...); for its value 2 earlier, delay({0}, 2)", call.text);
    if (isNumber && !placesOf(definition).empty())
      hint = fmt::format("a subscript stands in square brackets: {}[...]", call.text);
    if (builtins().contains(call.text)) hint = fmt::format("the model's own '{}' hides the built-in one", call.text);
    misuse(call, fmt::format("'{}' is not a function", call.text), hint);
  }
  checkArity(call, 1, 1);
  const Expr value = withSubscripts(valueOf(definition), placesOf(definition), call, scope);
  // A population settles which axis a variable runs along; a plain function of the axis only suggests it.
  if (const auto axis = model_.axisAt(along[0])) learnAxis(arguments[0], *axis, value.dependsOn(ir::on::densities));
  return substitute(value, {{along[0], arguments[0]}});
}

void Expressions::learnAxis(Expr variable, std::size_t axis, bool isCertain) {
  if (variable->op == Op::element && (isCertain || !variableAxes_.contains(variable))) variableAxes_[variable] = axis;
}

std::optional<std::size_t> Expressions::axisOf(Expr variable) const {
  if (const auto axis = model_.axisAt(variable)) return axis;
  const auto learned = variableAxes_.find(variable);
  return learned == variableAxes_.end() ? std::nullopt : std::optional(learned->second);
}

Expr Expressions::lowerIntegral(const ast::Expression& call, Expr integrand) {
  const Exprs along = readings.variablesOf(integrand);
  const auto axis = along.size() == 1 ? axisOf(along[0]) : std::nullopt;
  if (axis) {
    return readings.total(substitute(integrand, {{along[0], model_.axes[*axis].position}}), *axis, call.span);
  }
  if (along.size() < 2) {
    throw Failure({Code::wrongAxis, call.span, "there is no axis to integrate over: the formula varies along none",
                   "integrate a population, as in integral(u); sum(x) adds over indices, and cumulative(x) over time"});
  }
  throw Failure({Code::wrongAxis, call.span,
                 fmt::format("the integrand varies along both {} and {}", model_.graph->nameOf(along[0]),
                             model_.graph->nameOf(along[1])),
                 "say which to integrate over: integral(... for b in [lo, hi])"});
}

/// The variable, and the integrand in terms of it.
std::pair<Expr, Expr> Expressions::integrandOver(const ast::Expression& call, const ast::Name& name,
                                                 const Scope& scope) {
  const Definition* named = names_.find(scope.module, name.text);
  const bool isAxis = named != nullptr && named->isAxis();
  const Expr variable = isAxis ? valueOf(*named) : model_.graph->newArray(name.text, ir::on::axis);
  Scope inner = scope;
  inner.locals[name.text] = {variable};
  const Expr integrand = lower(call.operands[0], inner);
  if (integrand.dependsOn(ir::on::cell) && !contains(integrand, variable)) {
    throw Failure({Code::wrongAxis, call.operands[0].span,
                   fmt::format("this does not depend on '{}', the variable of the integral", name.text),
                   name.text == "t" ? "for a sum over time write cumulative(integral(...))"
                                    : fmt::format("read a population at the variable, as in u({})", name.text)});
  }
  return {variable, integrand};
}

Expr Expressions::lowerRangedIntegral(const ast::Expression& call, const Scope& scope) {
  if (call.text != "integral") {
    misuse(call, "only 'integral' takes 'for' with an interval",
           call.text == "sum" ? "a sum runs over an index: sum(x[q] for q in region)"
                              : "write integral(u for a in [1, 2])");
  }
  const auto [variable, integrand] = integrandOver(call, call.variable, scope);
  const Expr from = lower(call.operands[1], scope);
  const Expr to = lower(call.operands[2], scope);
  // The variable is not the time: totals and named formulas keep their present values under the integral.
  const bool meansTime =
      call.variable.text == "t" || ((from - to).dependsOn(ir::on::time) && !contains(integrand, variable));
  if (meansTime && integrand.dependsOn(ir::on::time | ir::on::totals) && !axisOf(variable)) {
    misuse(call, "an integral cannot run over the past of a value",
           "write cumulative(x) for its integral since the start, or cumulative(x, 7) for the last 7");
  }
  return readings.integral(integrand, variable, axisOf(variable), from, to, call.span);
}

Expr Expressions::lowerClassIntegral(const ast::Expression& call, const Scope& scope) {
  if (call.text != "integral" || call.kind != Form::loopCall || call.places.size() != 1) {
    misuse(call, fmt::format("'{}' cannot run over indices like this", call.text),
           "the forms are sum(x over region), sum(x[q] for q in region) and integral(u for a in band)");
  }
  const ast::Place& loop = call.places.front();
  const Expr band = indexCalled(loop.index, scope);
  const Index& classes = variables.indexOf(band);
  if (!classes.axis) {
    throw Failure({Code::wrongIndex, loop.index.span,
                   fmt::format("the labels of {} are no classes of an axis", classes.name),
                   fmt::format("add over them with sum(... for {} in {})", loop.name.text, classes.name)});
  }
  const auto [variable, integrand] = integrandOver(call, loop.name, scope);
  if (const std::size_t axis = axisOf(variable).value_or(*classes.axis); axis != *classes.axis) {
    throw Failure({Code::wrongAxis, loop.index.span,
                   fmt::format("{} has classes of {}, but this integral runs along {}", classes.name,
                               model_.axes[*classes.axis].name, model_.axes[axis].name),
                   fmt::format("declare classes of that axis: index ... = classes({}, ...)", model_.axes[axis].name)});
  }
  std::vector<double> ends(classes.numbers().begin() + 1, classes.numbers().end());
  ends.push_back(std::numeric_limits<double>::infinity());
  return readings.integral(integrand, variable, classes.axis, variables.numberAt(band),
                           ir::call(Op::entry, model_.graph->list(ends), band), call.span);
}

}  // namespace popc::semantics
