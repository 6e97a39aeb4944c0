#include "compiler/semantics/formulas.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/diagnostics/text.h"

namespace popc::semantics {

void checkDependence(const Model& model, ir::Expr value, const Span& span, const Place& place) {
  const ir::Dependence forbidden = value->dependence & ~place.allowed & ~ir::on::axis;
  if (forbidden != 0) {
    const bool constant = place.allowed == constantValue;
    throw Failure(
        {Code::wrongDependence, span,
         fmt::format("{} cannot depend on {}", place.role, forbidden == ir::on::time ? "time" : "the solution"),
         constant ? "it must be a constant; a value that changes is declared with 'let'"
                  : "it cannot read populations, weights or states here; share a parameter instead"});
  }
  for (const ir::Expr variable : variablesOf(value)) {
    if (place.axis && variable == model.axes[*place.axis].position) continue;
    const std::string& along = model.graph->nameOf(variable);
    throw Failure({Code::wrongAxis, span,
                   place.axis ? fmt::format("{} may vary along {}, but this varies along {}", place.role,
                                            model.axes[*place.axis].name, along)
                              : fmt::format("{} must be a number, but this varies along {}", place.role, along),
                   fmt::format("add it up over {} with integral(...), or read it at one point, as in u(2)", along)});
  }
}

void checkFields(const ast::Declaration& declaration, const std::vector<std::string>& known,
                 const std::vector<std::string>& required, Diagnostics& errors) {
  bool misspelt = false;
  for (const ast::Field& field : declaration.fields) {
    const auto& [name, span] = field.name;
    if (std::ranges::count(known, name) == 0) {
      misspelt = true;
      errors.push_back({Code::unknownField, span, fmt::format("there is no field '{}' here", name),
                        suggest(name, known, "the fields are " + listInWords(known))});
    } else if (const ast::Field* first = declaration.field(name); first != &field) {
      errors.push_back({Code::duplicate, span, fmt::format("'{}' is given twice", name),
                        fmt::format("the first is on line {}", first->name.span.line)});
    }
  }
  for (const std::string& name : required) {
    if (misspelt || declaration.field(name) != nullptr) continue;
    errors.push_back({Code::missingField, declaration.name.span,
                      fmt::format("'{}' has no '{}'", declaration.name.text, name),
                      fmt::format("add the line: {} = ...", name)});
  }
}

}  // namespace popc::semantics
