#include "tests/support/tables.h"

#include <fmt/core.h>

#include "compiler/semantics/compile.h"
#include "tests/support/shell.h"

namespace popc::test {

std::vector<double> valuesOf(const std::string& declarations, const std::vector<std::string>& formulas,
                             const std::string& data) {
  const Folder folder;
  folder.write("data.csv", data);
  std::string text = declarations + "\nstate idle { initial = 0; rate = 0 }\n";
  for (std::size_t i = 0; i < formulas.size(); ++i) text += fmt::format("param value{} = {}\n", i, formulas[i]);
  const Model model = compileModel(makeSource((folder.path() / "model.pop").string(), text));
  const Problem problem = makeProblem(model, {.until = 1});
  std::vector<double> values(formulas.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] = problem.frame[std::ranges::find(model.parameters, fmt::format("value{}", i), &Parameter::name)->leaf];
  }
  return values;
}

std::string refusalOf(const std::string& declarations, const std::vector<std::string>& formulas,
                      const std::string& data) {
  try {
    valuesOf(declarations, formulas, data);
  } catch (const Failure& failure) {
    return render(failure.diagnostics().front());
  }
  return "";
}

}  // namespace popc::test
