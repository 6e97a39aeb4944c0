// The part of Names that finds what each declaration reads.

#include <fmt/core.h>

#include <algorithm>

#include "compiler/semantics/names/builtins.h"
#include "compiler/semantics/names/habits.h"
#include "compiler/semantics/names/names.h"
#include "support/error_limit.h"
#include "support/text.h"

namespace popc::semantics {
namespace {

const std::vector<std::string> formNames = {"integral", "births", "outflow",    "sum",
                                            "flow",     "deaths", "cumulative", "delay"};

ast::Name wordOf(const ast::Expression& expression) {
  Span word = expression.span;
  word.length = static_cast<int>(characters(expression.text).size());
  return {expression.text, word};
}

bool isBareName(const ast::Expression& e) {
  return e.kind == ast::Expression::Kind::name && e.subscripts.empty() && e.member.text.empty();
}

}  // namespace

void Names::resolve(std::size_t module, const ast::Declaration& declaration) {
  using Kind = ast::Declaration::Kind;
  const std::vector<Definition*>& selves = declared_[&declaration];
  Definition* self = selves.empty() ? nullptr : selves.front();
  std::vector<Definition*> unordered;
  Reader reader{module, self != nullptr ? self->reads : unordered, {}};
  for (const ast::Place& place : declaration.places) resolve(place.index, reader);
  const bool formals = declaration.kind == Kind::function || declaration.kind == Kind::table;
  for (const ast::Name& argument : declaration.arguments) {
    if (!formals) {
      resolve(argument, reader);
    } else if (reader.locals.contains(argument.text)) {
      errors_.push_back({Code::duplicate, argument.span, fmt::format("two arguments are called '{}'", argument.text),
                         "rename one of them"});
    } else {
      reader.locals.insert(argument.text);
    }
  }
  if (declaration.kind == Kind::table) reader.locals.clear();
  for (const auto& [name, index] : declaration.places) {
    if (name.text != index.text) reader.locals.insert(name.text);
  }
  if (declaration.kind == Kind::index) return resolveLabels(declaration, reader);
  if (declaration.kind == Kind::transfer) resolveArrows(*self, reader);
  for (const auto& value : declaration.values) resolve(value, reader);
  if (declaration.last) resolve(*declaration.last, reader);
  resolveFields(declaration, self, reader);
  for (std::size_t i = 1; i < selves.size(); ++i) selves[i]->reads = self->reads;
}

void Names::resolveFields(const ast::Declaration& declaration, Definition* self, Reader& reader) {
  using Kind = ast::Declaration::Kind;
  std::vector<Definition*> unordered;
  for (const ast::Field& field : declaration.fields) {
    const std::string& name = field.name.text;
    if (!declaration.isEvent() && (field.inner || !field.subscripts.empty())) {
      errors_.push_back(
          {Code::wrongUse, field.name.span, fmt::format("the field '{}' takes no brackets", name),
           fmt::format("write {0} = ...; by stratum, {0} = [1, 2] or {0} = if sex == \"male\" then 1 else 2", name)});
      continue;
    }
    if (declaration.kind == Kind::table) {
      if (!isTableWord(field)) resolve(field.value, reader);
      continue;
    }
    Definition* part = nullptr;
    if (self != nullptr && (name == "births" || name == "fertility")) part = self->births;
    if (self != nullptr && name == "growth") part = self->growth;
    if (self != nullptr && (name == "mortality" || name == "survival")) part = self->mortality;
    Reader fieldReader{reader.module, part != nullptr ? part->reads : unordered, reader.locals};
    if (declaration.isEvent() && !field.inner) resolve(field.name, fieldReader);
    resolveSubscripts(field.subscripts, fieldReader);
    if (declaration.kind != Kind::run || (name != "method" && name != "from")) resolve(field.value, fieldReader);
  }
}

void Names::resolveLabels(const ast::Declaration& index, Reader& reader) {
  const ast::Expression& first = index.values[0];
  const bool isSource = first.kind == ast::Expression::Kind::call && (first.text == "keys" || first.text == "classes");
  if (index.values.size() == 1 && first.kind == ast::Expression::Kind::list) return;
  for (const ast::Expression& value : index.values.size() == 1 && isSource ? first.operands : index.values)
    resolve(value, reader);
}

void Names::resolveArrows(Definition& transfer, Reader& reader) {
  for (const ast::Arrow& arrow : transfer.declaration->arrows) {
    resolveSubscripts(arrow.from.subscripts, reader);
    resolveSubscripts(arrow.to.subscripts, reader);
  }
}

/// A lone name may be a label, which only the value's indices can tell.
void Names::resolveSubscripts(const std::vector<ast::Expression>& subscripts, Reader& reader) {
  for (const ast::Expression& subscript : subscripts) {
    const ast::Expression& value = subscript.operands[0];
    const Definition* named = isBareName(value) ? find(reader.module, value.text) : nullptr;
    const bool isConstant = named != nullptr && (named->kind() == ast::Declaration::Kind::parameter ||
                                                 named->kind() == ast::Declaration::Kind::index);
    const bool isLabel = isBareName(value) && (named == nullptr || (labels_.contains(value.text) && !isConstant));
    if (!isLabel) resolve(value, reader);
  }
}

bool Names::isBareLabel(const ast::Expression& expression, const Reader& reader) const {
  return isBareName(expression) && labels_.contains(expression.text) && find(reader.module, expression.text) == nullptr;
}

/// Returns whether the call is one of those that read a part of a population, or transfers, by name.
bool Names::resolveReport(const ast::Expression& call, Reader& reader) {
  Definition* part = flux(reader.module, call);
  const bool isNamed = isForm(reader.module, call) && (call.text == "flow" || call.text == "deaths");
  if (part == nullptr && !isNamed) return false;
  std::vector<const Definition*> subjects;
  for (const ast::Expression& operand : call.operands) {
    resolve(operand, reader);
    subjects.push_back(find(reader.module, operand.text));
  }
  if (call.text == "deaths" && subjects.size() == 1 && subjects[0] != nullptr) part = subjects[0]->mortality;
  if (part != nullptr) reader.reads.push_back(part);
  if (call.text == "flow" && subjects.size() == 2) {
    std::ranges::copy(transfersBetween(subjects[0], subjects[1]), std::back_inserter(reader.reads));
  }
  return true;
}

void Names::resolve(const ast::Expression& expression, Reader& reader) {
  using Form = ast::Expression::Kind;
  if (resolveReport(expression, reader)) return;
  if (expression.kind >= Form::name && expression.kind <= Form::overCall && !isForm(reader.module, expression)) {
    resolve(wordOf(expression), reader, expression.kind != Form::name);
    const Definition* named = find(reader.module, expression.text);
    if (expression.member.text == "births" && named != nullptr && named->births != nullptr) {
      reader.reads.push_back(named->births);
    }
  }
  resolveSubscripts(expression.subscripts, reader);
  for (const ast::Place& place : expression.places) resolve(place.index, reader);
  resolveOperands(expression, reader);
}

void Names::resolveOperands(const ast::Expression& expression, Reader& reader) {
  using Form = ast::Expression::Kind;
  std::vector<std::string> bound;
  if (expression.kind == Form::rangedCall) bound.push_back(expression.variable.text);
  for (std::size_t i = 0; expression.kind == Form::loopCall && i < expression.places.size(); ++i) {
    bound.push_back(expression.places[i].name.text);
  }
  for (const std::string& name : bound) {
    Definition* axis = find(reader.module, name);
    if (axis != nullptr && axis->isAxis()) reader.reads.push_back(axis);
  }
  const bool compares =
      expression.operators == std::vector<std::string>{"=="} || expression.operators == std::vector<std::string>{"!="};
  // What is remembered is read later, so it may itself read the memory.
  const bool remembers = isForm(reader.module, expression) && expression.text != "sum";
  for (const auto& operand : expression.operands) {
    if (compares && isBareLabel(operand, reader)) continue;
    if (&operand != expression.operands.data()) {
      resolve(operand, reader);
      continue;
    }
    std::vector<Definition*> unordered;
    Reader inner{reader.module, remembers ? unordered : reader.reads, reader.locals};
    inner.locals.insert(bound.begin(), bound.end());
    resolve(operand, inner);
  }
}

void Names::resolve(const ast::Name& name, Reader& reader, bool isCalled) {
  if (reader.locals.contains(name.text)) return;
  if (Definition* found = find(reader.module, name.text)) {
    found->used = true;
    reader.reads.push_back(found);
    if (const auto rivals = imported(reader.module, name.text); found->module != reader.module && rivals.size() > 1) {
      errors_.push_back(
          {Code::duplicate, name.span,
           fmt::format("'{}' is declared in both {} and {}", name.text, rivals[0]->declaration->span.source->name,
                       rivals[1]->declaration->span.source->name),
           "import only one of them, or declare your own"});
    }
    return;
  }
  const bool isBuiltin =
      builtins().contains(name.text) || name.text == "t" || std::ranges::count(formNames, name.text) > 0;
  if (isBuiltin || secondPlaces_.contains(name.text) || errors_.size() >= maxErrors) return;
  std::vector<std::string> known(reader.locals.begin(), reader.locals.end());
  for (const auto& scope : scopes_) {
    for (const auto& entry : scope) known.push_back(entry.first);
  }
  for (const auto& builtin : builtins()) known.push_back(builtin.first);
  known.insert(known.end(), formNames.begin(), formNames.end());
  std::string hint = suggest(name.text, known,
                             isCalled ? fmt::format("declare it, for example as: fn {}(x) = x^2", name.text)
                                      : fmt::format("declare it, for example as: param {} = 1", name.text));
  if (labels_.contains(name.text))
    hint = fmt::format("a label stands in brackets, as in S[{0}], or is compared with its index", name.text);
  errors_.push_back({Code::unknownName, name.span, fmt::format("unknown name '{}'", name.text),
                     habitBehind(name.text, isCalled).value_or(hint)});
}

}  // namespace popc::semantics
