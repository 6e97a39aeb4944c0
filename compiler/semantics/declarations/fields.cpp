#include "compiler/semantics/declarations/fields.h"

#include <fmt/core.h>

#include <map>
#include <set>

#include "support/error_limit.h"
#include "support/text.h"

namespace popc::semantics {

void checkFields(const ast::Declaration& declaration, const std::vector<std::string>& known,
                 const std::vector<std::string>& required, Diagnostics& errors) {
  const std::set<std::string_view> isKnown(known.begin(), known.end());
  std::map<std::string_view, int> firstLines;
  bool misspelt = false;
  for (const ast::Field& field : declaration.fields) {
    if (errors.size() >= maxErrors) return;
    const auto& [name, span] = field.name;
    if (!isKnown.contains(name)) {
      misspelt = true;
      errors.push_back({Code::unknownField, span, fmt::format("there is no field '{}' here", name),
                        suggest(name, known, "the fields are " + listInWords(known))});
    } else if (const auto [first, isNew] = firstLines.try_emplace(name, span.line); !isNew) {
      errors.push_back({Code::duplicate, span, fmt::format("'{}' is given twice", name),
                        fmt::format("the first is on line {}", first->second)});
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
