#include "compiler/semantics/formulas/expressions.h"

#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <memory>
#include <utility>

#include "compiler/ir/tabulate.h"
#include "compiler/semantics/formulas/conditionals.h"
#include "compiler/semantics/names/builtins.h"
#include "compiler/tables/data_table.h"

namespace popc::semantics {
namespace {

using ir::Expr;
using ir::Exprs;
using ir::Op;
using Kind = ast::Declaration::Kind;
using Form = ast::Expression::Kind;

constexpr int deepestExpansion = 2000;
constexpr std::size_t maxNodes = 300'000;
// Constants fold, so expansion can take long and yet add no nodes.
constexpr std::size_t maxSteps = 10'000'000;

bool isCalled(const Definition& definition) {
  return definition.kind() == Kind::function ||
         (definition.kind() == Kind::table && !definition.declaration->arguments.empty());
}

Expr truth(Expr e) { return call(Op::notEqual, e, 0.0); }

/// Empty if `op` is no comparison.
Expr compare(const std::string& op, Expr a, Expr b) {
  if (op == "<") return call(Op::less, a, b);
  if (op == "<=") return call(Op::lessEqual, a, b);
  if (op == ">") return call(Op::less, b, a);
  if (op == ">=") return call(Op::lessEqual, b, a);
  if (op == "==") return call(Op::equal, a, b);
  return op == "!=" ? call(Op::notEqual, a, b) : Expr();
}

Expr combine(const std::string& op, Expr a, Expr b) {
  if (op == "and") return truth(a) * truth(b);
  if (op == "or") return call(Op::maximum, truth(a), truth(b));
  static const std::map<std::string, Op> arithmetic = {
      {"+", Op::add}, {"-", Op::subtract}, {"*", Op::multiply}, {"/", Op::divide}, {"^", Op::power}};
  return call(arithmetic.at(op), a, b);
}

}  // namespace

void Expressions::misuse(const ast::Expression& at, std::string message, std::string hint) {
  throw Failure({Code::wrongUse, at.span, std::move(message), std::move(hint)});
}

void Expressions::checkArity(const ast::Expression& call, std::size_t fewest, std::size_t most) {
  const std::size_t given = call.operands.size();
  if (fewest <= given && given <= most) return;
  misuse(call,
         fmt::format("'{}' takes {}{} argument{}, not {}", call.text, most > fewest ? "at least " : "", fewest,
                     fewest == 1 ? "" : "s", given),
         "arguments are separated by commas, and decimals take a point");
}

void Expressions::define(const Definition& definition, Expr value, Exprs places) {
  values_[&definition] = value;
  if (!places.empty()) places_[&definition] = std::move(places);
}

void Expressions::defineTable(const Definition& definition, const DataTable& table, Exprs places) {
  tables_[&definition] = &table;
  const Expr stratum = ir::stratumAt(*model_.graph, places);
  define(definition, isCalled(definition) ? stratum : table.lookup.at({}, stratum, model_.time, model_.lastTime),
         std::move(places));
}

Exprs Expressions::placesOf(const Definition& definition) const {
  const auto declared = places_.find(&definition);
  return declared == places_.end() ? variables.placesOf(valueOf(definition)) : declared->second;
}

Expr Expressions::valueOf(const Definition& definition) const {
  const auto found = values_.find(&definition);
  if (found == values_.end()) throw FollowOnError();
  return found->second;
}

std::optional<std::string> Expressions::text(const ast::Expression& expression, std::size_t module) const {
  if (expression.kind == Form::text) return expression.text;
  const auto parameter = textParameter(expression, module);
  return parameter ? model_.parameters[*parameter].text : std::nullopt;
}

std::optional<std::size_t> Expressions::textParameter(const ast::Expression& expression, std::size_t module) const {
  const auto found = texts_.find(expression.kind == Form::name ? names_.find(module, expression.text) : nullptr);
  return found == texts_.end() ? std::nullopt : std::optional(found->second);
}

Expr Expressions::lower(const ast::Expression& expression, const Scope& scope) {
  const auto leave = [](int* depth) { --*depth; };
  const std::unique_ptr<int, decltype(leave)> entered(&++depth_, leave);
  if (depth_ > deepestExpansion || ++steps_ > maxSteps || model_.graph->size() > maxNodes) {
    throw Failure({Code::tooComplex, expression.span, "the model is too large once its functions are written out",
                   "look for functions that call one another many times over"});
  }
  const Expr value = lowerForm(expression, scope);
  if (!isLeaf(value->op)) model_.origins.try_emplace(value, expression.span);
  return value;
}

Expr Expressions::lowerForm(const ast::Expression& expression, const Scope& scope) {
  const auto& operands = expression.operands;
  switch (expression.kind) {
    case Form::number:
      return model_.graph->constant(expression.number);
    case Form::name:
      return lowerName(expression, scope);
    case Form::call:
      return lowerCall(expression, scope);
    case Form::rangedCall:
      return lowerRangedIntegral(expression, scope);
    case Form::loopCall:
    case Form::overCall:
      return names_.isForm(scope.module, expression) && expression.text == "sum"
                 ? lowerSum(expression, scope)
                 : lowerClassIntegral(expression, scope);
    case Form::chain:
      return lowerChain(expression, scope);
    case Form::prefix: {
      const Expr operand = lower(operands[0], scope);
      return expression.text == "-" ? -operand : keepingFault(operand, call(Op::equal, operand, 0.0));
    }
    case Form::conditional: {
      const Expr otherwise = lower(operands.back(), scope);
      std::vector<Branch> branches(operands.size() / 2);
      for (std::size_t i = branches.size(); i-- > 0;) {
        branches[i].value = lower(operands[2 * i + 1], scope);
        branches[i].condition = lower(operands[2 * i], scope);
      }
      Expr chosen = firstThatHolds(branches, otherwise, [&](const Branch& branch, Expr rest) {
        return keepingFault(branch.condition, select(branch.condition, branch.value, rest));
      });
      // A branch that is never taken still lends its indices.
      for (const Branch& branch : branches) chosen = spreadOver(chosen, branch.value.indices());
      return spreadOver(chosen, otherwise.indices());
    }
    case Form::text:
      misuse(expression, "this is text, but a number is needed", "remove the quotes");
    case Form::list:
    case Form::subscript:
      break;
  }
  return lowerList(expression, scope);
}

Expr Expressions::lowerChain(const ast::Expression& chain, const Scope& scope) {
  if (const Expr equality = lowerEquality(chain, scope)) return equality;
  Expr left = lower(chain.operands[0], scope);
  Expr allHold;
  for (std::size_t i = 0; i < chain.operators.size(); ++i) {
    const Expr right = lower(chain.operands[i + 1], scope);
    const std::string& op = chain.operators[i];
    Expr holds = compare(op, left, right);
    if (holds) holds = keepingFault(left, keepingFault(right, holds));
    if (holds) allHold = allHold ? allHold * holds : holds;
    Expr value = holds ? right : combine(op, left, right);
    if (op == "and" || op == "or") {
      // The right side matters only where the left leaves the answer open.
      const Expr strict = keepingFault(right, value);
      value = keepingFault(left, op == "and" ? select(left, strict, value) : select(left, value, strict));
    }
    left = value;
    if (!holds && !isLeaf(left->op)) model_.origins.try_emplace(left, chain.span);
  }
  return allHold ? allHold : left;
}

Expr Expressions::lowerName(const ast::Expression& name, const Scope& scope) {
  const bool isLocal = scope.locals.contains(name.text);
  const Definition* definition = isLocal ? nullptr : names_.find(scope.module, name.text);
  if (!name.member.text.empty()) {
    if (definition != nullptr && definition->births != nullptr) return lowerMember(*definition, name, scope);
    misuse(name, fmt::format("'{}' is no population, so it has no '.{}'", name.text, name.member.text),
           fmt::format("write {0} alone, or sum({0}) to add over its indices", name.text));
  }
  if (texts_.contains(definition)) {
    misuse(name, fmt::format("'{}' is text, but a number is needed", name.text),
           "text names files and columns, or is compared with ==");
  }
  if (const auto operand = labelOrText(name, scope); operand && !operand->number) {
    misuse(name, fmt::format("'{}' is a label or text, but a number is needed", name.text),
           fmt::format("compare it, as in {} == \"{}\"", name.text,
                       operand->index ? variables.indexOf(operand->index).labels().front() : *operand->text));
  } else if (operand) {
    return operand->number;
  }
  if (isLocal || name.text == "t") {
    const Expr value = isLocal ? scope.locals.at(name.text).number : model_.time;
    return value ? withSubscripts(value, variables.placesOf(value), name, scope)
                 : withSubscripts(model_.time, {}, name, scope);
  }
  if (definition != nullptr && definition->kind() == Kind::index) {
    const Expr label = variables.numberAt(valueOf(*definition));
    if (!label) misuse(name, fmt::format("the index {} takes no subscript", name.text), "write the label itself");
    return withSubscripts(label, {valueOf(*definition)}, name, scope);
  }
  if (definition != nullptr && !isCalled(*definition))
    return withSubscripts(valueOf(*definition), placesOf(*definition), name, scope);
  const auto builtin = builtins().find(name.text);
  if (definition != nullptr || builtin == builtins().end() || builtin->second.maxArguments > 0) {
    misuse(name, fmt::format("'{}' is a function, but a number is needed", name.text),
           fmt::format("call it, as in {0}(...), or declare your own: param {0} = 1", name.text));
  }
  return withSubscripts(builtin->second.build(*model_.graph, {}), {}, name, scope);
}

Expr Expressions::lowerCall(const ast::Expression& call, const Scope& scope) {
  const auto builtin = builtins().find(call.text);
  const Definition* definition = names_.find(scope.module, call.text);
  const bool isReport = names_.flux(scope.module, call) != nullptr || names_.isForm(scope.module, call);
  if (!call.member.text.empty()) {
    misuse(call, fmt::format("'{}.{}' is not a function", call.text, call.member.text),
           "for an earlier value write delay(u.total, 2)");
  }
  if (!call.subscripts.empty() && (isReport || definition == nullptr || definition->kind() == Kind::function)) {
    misuse(call, fmt::format("the function '{}' takes no subscript", call.text), "give the subscript to what it reads");
  }
  if (isReport) return lowerReport(call, scope);
  const bool constant = definition == nullptr && builtin != builtins().end() && builtin->second.maxArguments == 0;
  if (scope.locals.contains(call.text) || call.text == "t" || constant) {
    misuse(call, fmt::format("'{}' is not a function", call.text), "a product needs *");
  }
  if (definition != nullptr && isCalled(*definition)) {
    checkArity(call, definition->declaration->arguments.size(), definition->declaration->arguments.size());
    if (definition->kind() == Kind::function) return expand(*definition, call, scope);
  }
  Exprs arguments;
  for (const auto& operand : call.operands) arguments.push_back(lower(operand, scope));
  if (definition != nullptr) {
    return isCalled(*definition) ? lookUp(*definition, call, arguments, scope)
                                 : readAt(*definition, call, arguments, scope);
  }
  if (builtin != builtins().end()) {
    checkArity(call, builtin->second.fewestArguments, builtin->second.maxArguments);
    return builtin->second.build(*model_.graph, arguments);
  }
  if (call.text != "integral") {
    misuse(call, fmt::format("'{}' takes the name of one population", call.text),
           fmt::format("write {}(u)", call.text));
  }
  if (arguments.size() != 1) {
    misuse(call, "'integral' takes one formula", "for limits, write integral(u for a in [1, 2])");
  }
  return lowerIntegral(call, arguments[0]);
}

Expr Expressions::lookUp(const Definition& table, const ast::Expression& call, const Exprs& arguments,
                         const Scope& scope) {
  // The subscripts must not reach the arguments, so they fill variables of their own.
  Fillings fillings = fill(call.text, placesOf(table), call.subscripts, scope);
  ir::Substitution renamed;
  for (Filling& filling : fillings) {
    const Expr own = variables.fresh(filling.place, variables.nameOf(filling.place));
    renamed[std::exchange(filling.place, own)] = own;
  }
  const Expr stratum = substitute(valueOf(table), renamed);
  return subscripted(variables, tables_.at(&table)->lookup.at(arguments, stratum, model_.time, model_.lastTime),
                     fillings);
}

Expr Expressions::expand(const Definition& function, const ast::Expression& call, const Scope& scope) {
  Scope inner{function.module};
  ir::Substitution outward;
  std::string key;
  for (std::size_t i = 0; i < call.operands.size(); ++i) {
    const std::string& formal = function.declaration->arguments[i].text;
    Operand argument = lowerOperand(call.operands[i], scope);
    const Expr known = argument.index ? argument.index : argument.number;
    key += known ? fmt::format("{}{},", argument.index ? "@" : "", known->id) : fmt::format("\"{}\",", *argument.text);
    if (argument.index) {
      // A label that is passed in is one label: sum() in the function must not add over it.
      argument = operandOf(variables.fresh(known, formal));
      outward[argument.index] = known;
    }
    inner.locals[formal] = argument;
  }
  Expr& value = expansions_[{&function, key}];
  if (value) return value;
  const Expr body = lower(function.declaration->values[0], inner);
  return value = outward.empty() ? body : substitute(body, outward);
}

bool Expressions::mayLeaveTable(Expr expression) {
  if (model_.tables.empty()) return false;
  const auto known = [&](Expr e) { return mayLeaveTable_.contains(e); };
  for (const Expr node : ir::postorder({expression}, known)) {
    if (known(node)) continue;
    const auto guards = [&](const auto& table) { return table->lookup.guardedBy(node).has_value(); };
    mayLeaveTable_[node] = (node->op == Op::entry && std::ranges::any_of(model_.tables, guards)) ||
                           std::ranges::any_of(node->operands, [&](Expr e) { return mayLeaveTable_.at(e); });
  }
  return mayLeaveTable_.at(expression);
}

/// A table is NaN where it may not be read. A test would turn that into a plain yes or no, and hide the fault.
Expr Expressions::keepingFault(Expr tested, Expr result) {
  if (!mayLeaveTable(tested)) return result;
  return select(call(Op::notEqual, tested, tested), tested, result);
}

}  // namespace popc::semantics
