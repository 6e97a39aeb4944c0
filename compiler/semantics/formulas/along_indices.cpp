// The part of Expressions that deals with indices: labels, lists, sums and subscripts.

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <span>
#include <utility>

#include "compiler/ir/tabulate.h"
#include "compiler/semantics/formulas/expressions.h"
#include "compiler/syntax/print.h"
#include "compiler/tables/data_table.h"

namespace popc::semantics {
namespace {

using ir::Expr;
using ir::Exprs;
using ir::Op;
using Kind = ast::Declaration::Kind;
using Form = ast::Expression::Kind;

bool isPlainName(const ast::Expression& e) {
  return e.kind == Form::name && e.subscripts.empty() && e.member.text.empty();
}

[[noreturn]] void refuseIndex(const Span& span, std::string message, std::string hint) {
  throw Failure({Code::wrongIndex, span, std::move(message), std::move(hint)});
}

/// The one of `values` at a position, by halving.
Expr chosenBy(Expr position, std::span<const Expr> values, std::size_t first = 0) {
  if (values.size() == 1) return values.front();
  const std::size_t half = values.size() / 2;
  return select(call(Op::less, position, static_cast<double>(first + half)),
                chosenBy(position, values.first(half), first), chosenBy(position, values.subspan(half), first + half));
}

/// Whether two variables stand at labels that are spelt alike.
Expr haveOneLabel(const IndexVariables& variables, Expr left, Expr right) {
  const Index& index = variables.indexOf(right);
  if (&variables.indexOf(left) == &index) return call(Op::equal, left, right);
  std::vector<double> twins;
  for (const std::string& label : variables.indexOf(left).labels()) {
    const auto twin = index.find(label);
    twins.push_back(twin ? static_cast<double>(*twin) : -1);
  }
  return call(Op::equal, call(Op::entry, left.graph().list(twins), left), right);
}

}  // namespace

Expr Expressions::indexCalled(const ast::Name& name, const Scope& scope) const {
  if (const auto local = scope.locals.find(name.text); local != scope.locals.end() && local->second.index)
    return local->second.index;
  const Definition* definition = names_.find(scope.module, name.text);
  if (definition != nullptr && definition->kind() == Kind::index) return valueOf(*definition);
  const Exprs places = definition == nullptr ? variables.placesCalled(name.text) : Exprs();
  if (places.size() == 1) return places.front();
  if (places.size() > 1) {
    refuseIndex(name.span, fmt::format("'{}' is a second place for several indices", name.text),
                "give those places different names");
  }
  refuseIndex(
      name.span, fmt::format("'{}' is not an index", name.text),
      definition != nullptr && definition->isAxis()
          ? fmt::format("it is an axis: write integral(...) to add along it, or cut it up: index band = classes({}, 5)",
                        name.text)
          : fmt::format("declare it, as in: index {} = [north, south]", name.text));
}

Exprs Expressions::bindLoops(const std::vector<ast::Place>& loops, Scope& scope) {
  Exprs bound;
  for (const auto& [name, index] : loops) {
    const Definition* hidden = names_.find(scope.module, name.text);
    if (name.text == "t" || (hidden != nullptr && (hidden->kind() == Kind::index || hidden->isAxis()))) {
      refuseIndex(name.span, fmt::format("'{}' is taken, so it cannot be the variable here", name.text),
                  fmt::format("choose a new name, as in x[q] for q in {0}; or write sum(x over {0})", index.text));
    }
    bound.push_back(variables.fresh(indexCalled(index, scope), name.text));
    scope.locals[name.text] = operandOf(bound.back());
  }
  return bound;
}

double Expressions::settle(const ast::Expression& expression, const Scope& scope, const std::string& role) {
  const Expr value = lower(expression, scope);
  if (!value.dependsOnlyOn(ir::on::parameters) || !value.indices().empty()) {
    throw Failure({Code::wrongDependence, expression.span, fmt::format("{} must be one constant number", role),
                   "it may read parameters, and nothing that varies"});
  }
  return premises.number(value, expression.span);
}

/// Empty unless the expression is text, or the name of an index or of a variable over one.
std::optional<Operand> Expressions::labelOrText(const ast::Expression& expression, const Scope& scope) {
  if (expression.kind == Form::text) return Operand{.text = expression.text};
  if (!isPlainName(expression)) return std::nullopt;
  if (const auto local = scope.locals.find(expression.text); local != scope.locals.end()) {
    return local->second.index || local->second.text ? std::optional(local->second) : std::nullopt;
  }
  if (const auto parameter = textParameter(expression, scope.module))
    return Operand{.text = premises.text(*parameter, expression.span)};
  const Definition* definition = names_.find(scope.module, expression.text);
  const bool isIndex =
      definition != nullptr ? definition->kind() == Kind::index : !variables.placesCalled(expression.text).empty();
  return isIndex ? std::optional(operandOf(indexCalled({expression.text, expression.span}, scope))) : std::nullopt;
}

Operand Expressions::lowerOperand(const ast::Expression& expression, const Scope& scope) {
  const auto operand = labelOrText(expression, scope);
  return operand ? *operand : Operand{lower(expression, scope)};
}

/// Empty unless the chain compares labels or texts.
Expr Expressions::lowerEquality(const ast::Expression& chain, const Scope& scope) {
  if (chain.operators.size() != 1 || (chain.operators[0] != "==" && chain.operators[0] != "!=")) return {};
  std::array sides{labelOrText(chain.operands[0], scope), labelOrText(chain.operands[1], scope)};
  if (std::ranges::all_of(sides, [](const auto& side) { return !side || side->number; })) return {};
  for (std::size_t i = 0; i < sides.size(); ++i) {
    const ast::Expression& written = chain.operands[i];
    const auto& other = sides[1 - i];
    if (sides[i]) continue;
    const bool isUnknown = names_.find(scope.module, written.text) == nullptr;
    if (!isPlainName(written) || scope.locals.contains(written.text) ||
        !(isUnknown || (other->index && variables.indexOf(other->index).find(written.text)))) {
      misuse(written, "this is a number, but it is compared with a label or text",
             other->index ? variables.indexOf(other->index).hintFor(syntax::print(written)) : "text stands in quotes");
    }
    sides[i] = Operand{.text = written.text};
  }
  const std::size_t first = sides[0]->index ? 0 : 1;
  const Operand& left = *sides[first];
  const Operand& right = *sides[1 - first];
  Expr same = model_.graph->constant(left.text == right.text ? 1 : 0);
  if (right.index) {
    same = haveOneLabel(variables, left.index, right.index);
  } else if (left.index) {
    const Index& index = variables.indexOf(left.index);
    const auto position = index.find(*right.text);
    const ast::Expression& written = chain.operands[1 - first];
    // A parameter may well name no stratum, as "none" does.
    if (!position && !textParameter(written, scope.module)) {
      refuseIndex(written.span, fmt::format("{} has no label '{}'", index.name, *right.text),
                  index.hintFor(*right.text));
    }
    same = call(Op::equal, left.index, position ? static_cast<double>(*position) : -1);
  }
  return chain.operators[0] == "==" ? same : call(Op::equal, same, 0.0);
}

Expr Expressions::lowerList(const ast::Expression& list, const Scope& scope) {
  if (scope.places.empty()) {
    misuse(list, "this is a list, but a number is needed",
           "use ( ) to group a formula; a list needs an index for each level, as in: param k[sex] = [1, 2]");
  }
  // Lists that are nested evenly are one list over several places.
  std::vector<const ast::Expression*> items{&list};
  Scope inner = scope;
  Exprs filled;
  while (!inner.places.empty() &&
         std::ranges::all_of(items, [](const auto* item) { return item->kind == Form::list; })) {
    const Index& index = variables.indexOf(filled.emplace_back(inner.places.front()));
    inner.places.erase(inner.places.begin());
    for (const ast::Expression* whole : std::exchange(items, {})) {
      if (whole->operands.size() != index.size()) {
        refuseIndex(
            whole->span,
            fmt::format("this list has {} value{}, but {} has {} label{}", whole->operands.size(),
                        whole->operands.size() == 1 ? "" : "s", index.name, index.size(), index.size() == 1 ? "" : "s"),
            fmt::format("give one for each, in their order: {}", index.hintFor("")));
      }
      for (const ast::Expression& item : whole->operands) items.push_back(&item);
    }
  }
  Exprs values;
  std::vector<double> numbers;
  for (const ast::Expression* item : items) {
    if (values.emplace_back(lower(*item, inner))->op == Op::constant) numbers.push_back(values.back()->value);
  }
  const Expr stratum = ir::stratumAt(*model_.graph, filled);
  return numbers.size() == values.size() ? call(Op::entry, model_.graph->list(numbers), stratum)
                                         : chosenBy(stratum, values);
}

/// Whether a value that lacks an index may have it once the indices of the memories are known.
bool Expressions::mayYetVary(Expr value) {
  if (!memoryIndices_.areTentative || remembered_.empty() || !value.dependsOn(ir::on::solution)) return false;
  return memoryIndices_.wereWanting = true;
}

Expr Expressions::lowerSum(const ast::Expression& call, const Scope& scope) {
  if (call.operands.size() != 1) misuse(call, "'sum' takes one formula", "it adds over indices; add values with +");
  Scope inner = scope;
  const Exprs bound = call.kind == Form::loopCall ? bindLoops(call.places, inner) : Exprs();
  Expr summand = lower(call.operands[0], inner);
  for (std::size_t i = bound.size(); i-- > 0;) {
    const Exprs places = variables.placesOf(summand);
    const auto twin =
        std::ranges::find(places, &variables.indexOf(bound[i]), [&](Expr place) { return &variables.indexOf(place); });
    if (!summand.variesAlong(bound[i]) && twin != places.end() && !mayYetVary(summand)) {
      refuseIndex(call.operands[0].span,
                  fmt::format("this does not depend on '{}', the variable of the sum", call.places[i].name.text),
                  fmt::format("write a subscript, as in x[{}]; or write sum(x over {})", call.places[i].name.text,
                              variables.nameOf(*twin)));
    }
    summand = model_.graph->sum(summand, bound[i]);
  }
  if (!bound.empty()) return summand;
  Exprs over = call.places.empty() ? variables.placesOf(summand) : Exprs();
  for (const ast::Place& place : call.places) {
    const Expr variable = indexCalled(place.index, scope);
    if (summand.variesAlong(variable) && std::ranges::count(over, variable) == 0) {
      over.push_back(variable);
    } else if (!mayYetVary(summand)) {
      const Exprs places = variables.placesOf(summand);
      refuseIndex(place.index.span, fmt::format("there is nothing to add over {}", place.index.text),
                  places.empty() ? "the formula varies along no index"
                                 : "the formula varies along " + variables.inWords(places));
    }
  }
  if (over.empty() && !mayYetVary(summand)) {
    refuseIndex(call.span, "there is no index to add over: the formula varies along none",
                "write integral(u) to add along an axis, or cumulative(x) to add over time");
  }
  return variables.sum(summand, over);
}

Subscript Expressions::lowerSubscript(const ast::Expression& whole, const Exprs& places, const Scope& scope) {
  const ast::Expression& written = whole.operands[0];
  Subscript subscript{.span = written.span, .written = syntax::print(written), .place = whole.text};
  if (isPlainName(written) && written.text != "t" && !scope.locals.contains(written.text) &&
      variables.placesCalled(written.text).empty()) {
    const auto hasIt = [&](Expr place) { return variables.indexOf(place).find(written.text).has_value(); };
    const Definition* named = names_.find(scope.module, written.text);
    if (named == nullptr || std::ranges::any_of(places, hasIt) ||
        (!values_.contains(named) && named->kind() != Kind::parameter))
      subscript.label = written.text;
  }
  if (subscript.label) return subscript;
  if (const auto operand = labelOrText(written, scope)) {
    subscript.variable = operand->index;
    subscript.label = operand->text;
    return subscript;
  }
  const bool isSum = written.kind == Form::chain && (written.operators[0] == "+" || written.operators[0] == "-");
  if (const auto first = isSum ? labelOrText(written.operands[0], scope) : std::nullopt; first && first->index) {
    Expr shift = model_.graph->constant(0);
    for (std::size_t i = 0; i < written.operators.size(); ++i) {
      shift = call(written.operators[i] == "+" ? Op::add : Op::subtract, shift, lower(written.operands[i + 1], scope));
    }
    if (shift.dependsOnlyOn(ir::on::parameters) && shift.indices().empty()) {
      subscript.variable = first->index;
      subscript.shift = premises.number(shift, written.span);
      return subscript;
    }
  }
  const Expr value = lower(written, scope);
  if (value.dependsOn(ir::on::axis) && !value.dependsOn(ir::on::solution)) {
    subscript.location = value;
  } else if (!value.dependsOnlyOn(ir::on::parameters)) {
    throw Failure({Code::wrongDependence, written.span, "a subscript cannot change during a run",
                   "choose with if ... then ... else; for an earlier value write delay(x, 1)"});
  } else if (value.indices().empty()) {
    subscript.number = premises.number(value, written.span);
    subscript.isLiteral = written.kind == Form::number;
  } else {
    ir::Substitution settled;
    for (const Expr part : ir::collectOutermost({value}, [](Expr e) { return !hasStrata(e); })) {
      const auto isList = [&](const Parameter& parameter) { return parameter.leaf == part && parameter.family; };
      const auto holdsList = [&](const auto& table) { return std::ranges::count(table->lookup.leaves(), part) > 0; };
      if (std::ranges::any_of(model_.parameters, isList) || std::ranges::any_of(model_.tables, holdsList)) {
        refuseIndex(written.span, "a subscript cannot be read from a parameter or a table with indices",
                    fmt::format("pick the stratum in a sum: sum((q == {}) * x[q] for q in INDEX)", subscript.written));
      }
      settled[part] = model_.graph->constant(premises.number(part, written.span));
    }
    subscript.formula = substitute(value, settled);
  }
  return subscript;
}

Fillings Expressions::fill(const std::string& name, const Exprs& places, const std::vector<ast::Expression>& written,
                           const Scope& scope) {
  std::vector<Subscript> subscripts;
  subscripts.reserve(written.size());
  for (const ast::Expression& subscript : written) subscripts.push_back(lowerSubscript(subscript, places, scope));
  const Fillings fillings = fillPlaces(variables, name, places, subscripts);
  for (const Filling& filling : fillings) {
    if (!filling.location) continue;
    const Index& classes = variables.indexOf(filling.place);
    if (const auto axis = model_.axisAt(filling.location); axis && axis != classes.axis) {
      throw Failure({Code::wrongAxis, filling.span,
                     fmt::format("{} has no classes of {}", classes.name, model_.axes[*axis].name),
                     fmt::format("its axis is {}", model_.axes[*classes.axis].name)});
    }
    learnAxis(filling.location, *classes.axis, false);
  }
  return fillings;
}

Expr Expressions::withSubscripts(Expr value, const Exprs& places, const ast::Expression& reference,
                                 const Scope& scope) {
  try {
    return subscripted(variables, value, fill(reference.text, places, reference.subscripts, scope));
  } catch (const Failure&) {
    if (!mayYetVary(value)) throw;
  }
  // What the subscripts would take away must not stay: the indices of a memory only grow.
  ir::Substitution first;
  for (const Expr place : places) first[place] = model_.graph->constant(0);
  return substitute(value, first);
}

}  // namespace popc::semantics
