#include "compiler/editing/as_written.h"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/syntax/parse.h"
#include "compiler/syntax/print.h"

namespace popc {
namespace {

void describeEvent(const ast::Declaration& event, std::vector<std::string>& lines) {
  using Kind = ast::Declaration::Kind;
  std::vector<std::string> values(event.values.size());
  std::ranges::transform(event.values, values.begin(),
                         [](const ast::Expression& value) { return syntax::print(value); });
  if (event.kind == Kind::every) {
    lines.push_back(fmt::format("every {}, first at t = {}{}{}", values[0], values.size() > 1 ? "" : "start + ",
                                values.back(), event.last ? ", until t = " + syntax::print(*event.last) : ""));
  } else {
    lines.push_back(event.kind == Kind::at ? fmt::format("at t = {}", fmt::join(values, ", "))
                                           : fmt::format("when {} turns true", values[0]));
  }
  for (const ast::Field& change : event.fields) {
    lines.push_back(fmt::format("  {}{} becomes {}", change.name.text, syntax::printSubscripts(change.subscripts),
                                syntax::print(change.value)));
  }
  lines.emplace_back();
}

}  // namespace

std::string asWritten(const Formula& formula) {
  return formula.written != nullptr ? syntax::print(*formula.written) : "0";
}

std::string asFactor(const Formula& formula) { return syntax::printFactor(*formula.written); }

std::string arrowAsWritten(const StratifiedTransfer& transfer) {
  return fmt::format("{} -> {}", syntax::print(transfer.written->from), syntax::print(transfer.written->to));
}

std::string loopsAsWritten(const StratifiedTransfer& transfer) {
  return transfer.declaration->places.empty() ? "" : " for " + syntax::print(transfer.declaration->places);
}

std::vector<std::string> eventsAsWritten(const Model& model) {
  std::vector<std::string> lines;
  for (const auto& file : model.files) {
    for (const ast::Declaration& declaration : file->declarations) {
      if (declaration.isEvent()) describeEvent(declaration, lines);
    }
  }
  return lines;
}

std::vector<std::string> definitionsAsWritten(const Model& model) {
  using Kind = ast::Declaration::Kind;
  std::vector<std::string> lines;
  for (const ast::Declaration& declaration : model.files.back()->declarations) {
    const Kind kind = declaration.kind;
    if (kind != Kind::let && kind != Kind::weight && kind != Kind::output && kind != Kind::function) continue;
    std::vector<std::string> formals(declaration.arguments.size());
    std::ranges::transform(declaration.arguments, formals.begin(), &ast::Name::text);
    std::string list = kind == Kind::function ? fmt::format("({})", fmt::join(formals, ", ")) : "";
    if (!declaration.places.empty()) list = fmt::format("[{}]", syntax::print(declaration.places));
    lines.push_back(fmt::format("  {}{} = {}", declaration.name.text, list, syntax::print(declaration.values[0])));
  }
  return lines;
}

std::string syntaxTree(const SourcePointer& source) { return syntax::printTree(syntax::parse(source)); }

}  // namespace popc
