#include "compiler/syntax/print.h"

#include <fmt/format.h>

#include <array>

namespace popc::syntax {
namespace {

using ast::Expression;
using Form = Expression::Kind;

enum Precedence : std::uint8_t {
  conditional,
  disjunction,
  conjunction,
  negation,
  comparison,
  sum,
  product,
  sign,
  power,
  atom
};

Precedence precedence(const Expression& e) {
  if (e.kind == Form::conditional) return conditional;
  if (e.kind == Form::prefix) return e.text == "-" ? sign : negation;
  if (e.kind != Form::chain) return atom;
  const std::string& op = e.operators.front();
  if (op == "or") return disjunction;
  if (op == "and") return conjunction;
  if (op == "+" || op == "-") return sum;
  if (op == "*" || op == "/") return product;
  return op == "^" ? power : comparison;
}

std::string printAbove(const Expression& e, int level) {
  return precedence(e) > level ? print(e) : fmt::format("({})", print(e));
}

std::string printAll(const std::vector<Expression>& items) {
  std::string text;
  for (const auto& item : items) text += (text.empty() ? "" : ", ") + print(item);
  return text;
}

/// A name with its subscripts and member.
std::string printHead(const Expression& e) {
  return e.text + printSubscripts(e.subscripts) + (e.member.text.empty() ? "" : "." + e.member.text);
}

std::string printBinding(const Expression& e) {
  return (e.kind == Form::loopCall ? "for " : "over ") + print(e.places);
}

std::string label(const Expression& e) {
  switch (e.kind) {
    case Form::number:
      return "number " + e.text;
    case Form::text:
      return "text " + print(e);
    case Form::name:
      return "name " + printHead(e);
    case Form::call:
      return "call " + printHead(e);
    case Form::loopCall:
    case Form::overCall:
      return fmt::format("call {} {}", e.text, printBinding(e));
    case Form::subscript:
      return "subscript " + e.text;
    case Form::rangedCall:
      return fmt::format("call {} for {}", e.text, e.variable.text);
    case Form::prefix:
      return "prefix " + e.text;
    case Form::chain:
      return fmt::format("chain {}", fmt::join(e.operators, " "));
    case Form::conditional:
      return "if";
    case Form::list:
      return "list";
  }
  return "";
}

void appendTree(const Expression& e, std::size_t indent, std::string& text) {
  text += std::string(indent, ' ') + label(e) + '\n';
  for (const auto& operand : e.operands) appendTree(operand, indent + 2, text);
}

}  // namespace

std::string print(const Expression& expression) {
  const auto& operands = expression.operands;
  const Precedence level = precedence(expression);
  std::string text;
  switch (expression.kind) {
    case Form::number:
    case Form::name:
      return printHead(expression);
    case Form::subscript:
      return (expression.text.empty() ? "" : expression.text + " = ") + print(operands[0]);
    case Form::loopCall:
    case Form::overCall:
      return fmt::format("{}({} {})", expression.text, print(operands[0]), printBinding(expression));
    case Form::text:
      return fmt::format("\"{}\"", expression.text);
    case Form::call:
      return fmt::format("{}({})", printHead(expression), printAll(operands));
    case Form::list:
      return fmt::format("[{}]", printAll(operands));
    case Form::rangedCall:
      return fmt::format("{}({} for {} in [{}, {}])", expression.text, print(operands[0]), expression.variable.text,
                         print(operands[1]), print(operands[2]));
    case Form::prefix:
      return (level == sign ? "-" : "not ") + printAbove(operands[0], level);
    case Form::chain:
      text = printAbove(operands[0], level);
      for (std::size_t i = 1; i < operands.size(); ++i) {
        text += level == power ? "^" : fmt::format(" {} ", expression.operators[i - 1]);
        text += printAbove(operands[i], level);
      }
      return text;
    case Form::conditional:
      for (std::size_t i = 0; i + 1 < operands.size(); i += 2) {
        text += fmt::format("if {} then {} else ", printAbove(operands[i], level), printAbove(operands[i + 1], level));
      }
      return text + print(operands.back());
  }
  return text;
}

std::string print(const std::vector<ast::Place>& places) {
  std::string text;
  for (const auto& [name, index] : places) {
    text += (text.empty() ? "" : ", ") + name.text + (name.text == index.text ? "" : " in " + index.text);
  }
  return text;
}

std::string printSubscripts(const std::vector<Expression>& subscripts) {
  return subscripts.empty() ? "" : fmt::format("[{}]", printAll(subscripts));
}

std::string printFactor(const Expression& expression) {
  return precedence(expression) == sign ? fmt::format("({})", print(expression)) : printAbove(expression, sum);
}

std::string printTree(const ast::File& file) {
  constexpr std::array keywords = {"param", "let",        "weight", "output",   "fn",    "age",
                                   "size",  "population", "state",  "transfer", "at",    "every",
                                   "table", "import",     "import", "run",      "index", "when"};
  std::string text;
  for (const auto& declaration : file.declarations) {
    text += keywords.at(static_cast<std::size_t>(declaration.kind));
    if (!declaration.name.text.empty()) text += ' ' + declaration.name.text;
    for (const auto& name : declaration.moreNames) text += ", " + name.text;
    if (!declaration.places.empty()) text += fmt::format(" [{}]", print(declaration.places));
    for (const auto& [from, to] : declaration.arrows) text += fmt::format(" {} {}", print(from), print(to));
    for (const auto& argument : declaration.arguments) text += declaration.arrows.empty() ? ' ' + argument.text : "";
    text += '\n';
    for (const auto& value : declaration.values) appendTree(value, 2, text);
    if (declaration.last) appendTree(*declaration.last, 2, text += "  until\n");
    for (const auto& field : declaration.fields) {
      text += fmt::format("  field {}{}\n", field.name.text, printSubscripts(field.subscripts));
      if (field.column) appendTree(*field.column, 4, text);
      appendTree(field.value, 4, text);
    }
  }
  return text;
}

}  // namespace popc::syntax
