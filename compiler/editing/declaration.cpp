#include "compiler/editing/declaration.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "compiler/syntax/print.h"

namespace popc {
namespace {

/// The same whatever the variable after `for` is called.
std::string endOfArrow(ast::Expression end, const std::vector<ast::Place>& loops) {
  for (ast::Expression& subscript : end.subscripts) {
    std::string& word = subscript.operands.front().text;
    for (const ast::Place& loop : loops) word = word == loop.name.text ? "each " + loop.index.text : word;
  }
  return syntax::print(end);
}

std::vector<Declaration::Part> partsOf(const ast::Declaration& declaration) {
  using Kind = ast::Declaration::Kind;
  std::vector<Declaration::Part> parts;
  parts.reserve(declaration.arrows.size() + declaration.moreNames.size() + 1);
  for (const auto& [from, to] : declaration.arrows) {
    parts.push_back(
        {endOfArrow(from, declaration.places) + " -> " + endOfArrow(to, declaration.places), from.span, to.span});
  }
  if (declaration.name.text.empty() || declaration.kind == Kind::importFile || declaration.kind == Kind::importModule)
    return parts;
  parts.push_back({declaration.name.text, declaration.name.span, declaration.name.span});
  for (const ast::Name& name : declaration.moreNames) parts.push_back({name.text, name.span, name.span});
  return parts;
}

/// The end of an `every` is no part of it: two with the same first time would act together.
std::string eventKey(const ast::Declaration& event) {
  using Kind = ast::Declaration::Kind;
  std::set<std::string> targets;
  for (const ast::Field& change : event.fields) {
    targets.insert(change.name.text + syntax::printSubscripts(change.subscripts) +
                   (change.inner ? '(' + syntax::print(*change.inner) + ')' : ""));
  }
  std::vector<std::string> times;
  times.reserve(event.values.size());
  for (const ast::Expression& time : event.values) times.push_back(syntax::print(time));
  const char* keyword = event.kind == Kind::at ? "at" : (event.kind == Kind::every ? "every" : "when");
  return fmt::format("{} {} {{ {} }}", keyword, fmt::join(times, event.kind == Kind::every ? " from " : ", "),
                     fmt::join(targets, ", "));
}

std::string keyOf(const ast::Declaration& declaration) {
  using Kind = ast::Declaration::Kind;
  if (declaration.isEvent()) return eventKey(declaration);
  std::vector<std::string> parts;
  std::ranges::transform(partsOf(declaration), std::back_inserter(parts), &Declaration::Part::key);
  switch (declaration.kind) {
    case Kind::run:
      return runKey;
    case Kind::importFile:
      return fmt::format("import \"{}\"", declaration.name.text);
    case Kind::importModule:
      return "import " + declaration.name.text;
    case Kind::transfer:
      return fmt::format("transfer {}", fmt::join(parts, ", "));
    default:
      return fmt::format("{}", fmt::join(parts, ", "));
  }
}

Declaration::Kind kindOf(const ast::Declaration& declaration) {
  using Kind = ast::Declaration::Kind;
  switch (declaration.kind) {
    case Kind::parameter:
      return Declaration::Kind::parameter;
    case Kind::let:
    case Kind::weight:
    case Kind::output:
      return Declaration::Kind::formula;
    case Kind::population:
      return Declaration::Kind::population;
    case Kind::state:
      return Declaration::Kind::state;
    case Kind::table:
      return Declaration::Kind::table;
    case Kind::importFile:
      return Declaration::Kind::importFile;
    case Kind::run:
      return Declaration::Kind::run;
    default:
      return Declaration::Kind::other;
  }
}

Declaration outlineOf(const ast::Declaration& parsed) {
  using Kind = Declaration::Kind;
  Declaration declaration{kindOf(parsed), parsed.span, parsed.name.text, keyOf(parsed), partsOf(parsed)};
  for (const ast::Field& field : parsed.fields) {
    declaration.fields.push_back({field.name.text, field.name.span, field.value.span});
  }
  if (declaration.kind == Kind::importFile) {
    declaration.subject = parsed.name.span;
    declaration.file = parsed.name.text;
  }
  if (declaration.kind == Kind::parameter) declaration.subject = parsed.values[0].span;
  const bool readsKeys = parsed.kind == ast::Declaration::Kind::index && parsed.values[0].text == "keys" &&
                         !parsed.values[0].operands.empty();
  if (declaration.kind == Kind::table || readsKeys) {
    const ast::Expression& file = readsKeys ? parsed.values[0].operands[0] : parsed.values[0];
    declaration.subject = file.span;
    if (file.kind == ast::Expression::Kind::text) declaration.file = file.text;
    if (file.kind == ast::Expression::Kind::name) declaration.fileParameter = file.text;
  }
  return declaration;
}

}  // namespace

const Declaration::Field* Declaration::field(std::string_view wanted) const {
  const auto found = std::ranges::find(fields, wanted, &Field::name);
  return found == fields.end() ? nullptr : &*found;
}

std::vector<Declaration> declarationsOf(const ast::File& file) {
  std::vector<Declaration> all(file.declarations.size());
  std::ranges::transform(file.declarations, all.begin(), outlineOf);
  return all;
}

std::vector<Declaration> declarationsOf(const Model& model) {
  std::vector<Declaration> all;
  for (const auto& file : model.files) std::ranges::transform(file->declarations, std::back_inserter(all), outlineOf);
  return all;
}

}  // namespace popc
