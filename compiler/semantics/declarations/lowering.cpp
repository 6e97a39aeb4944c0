#include "compiler/semantics/declarations/lowering.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/ir/tabulate.h"
#include "support/error_limit.h"

namespace popc::semantics {

void Lowering::attempt(const std::function<void()>& work) {
  try {
    if (errors.size() < maxErrors) work();
  } catch (const Failure& failure) {
    errors.push_back(failure.diagnostics().front());
  } catch (const FollowOnError&) {
    // A declaration must never be left out in silence.
    if (errors.empty())
      errors.push_back({Code::internal, {model.source()}, "a formula was read before its definition", ""});
  }
}

Shape Lowering::enterPlaces(const std::string& name, const std::vector<ast::Place>& places, double most) {
  ir::Exprs variables;
  for (const auto& [place, index] : places) {
    const ir::Expr own = expressions.valueOf(named(index, {ast::Declaration::Kind::index}, "an index"));
    const ir::Expr variable = expressions.variables.place(own, place.text);
    const Definition* hidden = names.find(scope.module, place.text);
    if (std::ranges::count(variables, variable) > 0 || place.text == "t" ||
        (variable != own && hidden != nullptr && hidden->kind() == ast::Declaration::Kind::index)) {
      throw Failure(
          {Code::duplicate, place.span,
           fmt::format("'{}' is taken, so it cannot name this place of {}", place.text, name),
           fmt::format("a second place for an index gets a new name: {0}[{1}, other in {1}]", name, index.text)});
    }
    variables.push_back(variable);
  }
  Shape shape = expressions.variables.shape(name, variables);
  if (ir::combinationsOf(variables) > most) {
    throw Failure({Code::tooComplex, places.front().name.span,
                   fmt::format("{} would have {:.0f} strata, and there is room for {:.0f}", shape.family->declared(),
                               ir::combinationsOf(variables), most),
                   fmt::format("use fewer labels; all populations and states together may have {}", maxStrata)});
  }
  enter(shape);
  return shape;
}

void Lowering::enter(const Shape& shape) {
  scope.places = shape.variables;
  for (std::size_t d = 0; d < shape.variables.size(); ++d) {
    const auto& [name, index] = shape.family->dimensions[d];
    if (name != index->name) scope.locals[name] = expressions.operandOf(shape.variables[d]);
  }
}

void Lowering::checkDependence(ir::Expr value, const Span& span, const Place& place) {
  const ir::Dependence forbidden = value->dependence & ~place.allowed & ~ir::on::axis;
  if (forbidden != 0) {
    const bool isConstant = place.allowed == constantValue;
    throw Failure(
        {Code::wrongDependence, span,
         fmt::format("{} cannot depend on {}", place.role, forbidden == ir::on::time ? "time" : "the solution"),
         isConstant ? "it must be a constant; a value that changes is declared with 'let'"
                    : "it cannot read populations, weights or states here; share a parameter instead"});
  }
  for (const ir::Expr variable : expressions.readings.variablesOf(value)) {
    if (place.axis && variable == model.axes[*place.axis].position) continue;
    const std::string& along = model.graph->nameOf(variable);
    throw Failure({Code::wrongAxis, span,
                   place.axis ? fmt::format("{} may vary along {}, but this varies along {}", place.role,
                                            model.axes[*place.axis].name, along)
                              : fmt::format("{} must be a number, but this varies along {}", place.role, along),
                   fmt::format("add it up over {} with integral(...), or read it at one point, as in u(2)", along)});
  }
  for (const ir::Expr variable : place.indices ? value.indices() : ir::Exprs()) {
    if (std::ranges::count(*place.indices, variable) > 0) continue;
    const std::string& along = model.graph->nameOf(variable);
    const std::string picked = expressions.variables.indexOf(variable).labels().front();
    throw Failure({Code::wrongIndex, span,
                   place.owner.empty()
                       ? fmt::format("{} must be one number, but this varies along the index {}", place.role, along)
                       : fmt::format("{} varies along the index {}, which {} lacks", place.role, along, place.owner),
                   fmt::format("add it up with sum(... over {0}), or pick one label, as in x[{1}]{2}", along, picked,
                               place.owner.empty() ? "" : fmt::format(", or give {} that index", place.owner))});
  }
}

Formula Lowering::formula(const ast::Expression& written, const Place& place) {
  const ir::Expr value = expressions.lower(written, scope);
  checkDependence(value, written.span, place);
  return {value, place.role, written.span, &written};
}

Formula Lowering::constant(const ast::Expression& written, std::string role) {
  return formula(written, {std::move(role), constantValue});
}

Formula Lowering::field(const ast::Declaration& owner, const std::string& name, ir::Dependence allowed,
                        std::optional<std::size_t> axis, std::optional<double> fallback) {
  const std::string role =
      fmt::format("the {} of {}", name == "initial" || name == "exact" ? name + " value" : name, owner.name.text);
  if (const ast::Field* given = owner.field(name))
    return formula(given->value, {role, allowed, axis, scope.places, owner.name.text});
  return {fallback ? model.graph->constant(*fallback) : ir::Expr(), role, owner.name.span};
}

const Definition& Lowering::named(const ast::Name& name, std::initializer_list<ast::Declaration::Kind> kinds,
                                  std::string_view what) const {
  const Definition* found = names.find(scope.module, name.text);
  if (found != nullptr && std::ranges::count(kinds, found->kind()) > 0) return *found;
  throw Failure({Code::wrongUse, name.span, fmt::format("'{}' is not {}", name.text, what),
                 fmt::format("only {} can stand here", what)});
}

}  // namespace popc::semantics
