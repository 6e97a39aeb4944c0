#include <algorithm>

#include "cli/repl/workbench.h"
#include "compiler/semantics/names/builtins.h"
#include "runtime/methods/registry.h"

namespace popc::cli::repl {
namespace {

namespace fs = std::filesystem;

std::vector<std::string> filesStartingAs(const std::string& word) {
  const std::string folder = word.substr(0, word.rfind('/') + 1);
  std::vector<std::string> names;
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator(folder.empty() ? "." : folder, ignored)) {
    names.push_back(folder + entry.path().filename().string() + (entry.is_directory(ignored) ? "/" : ""));
  }
  return names;
}

std::vector<std::string> namesOf(const Session& session) {
  std::vector<std::string> names;
  for (const Declaration& declaration : declarationsOf(session.model())) {
    const std::string& name = declaration.name;
    if (declaration.key != name || name == session.compiled().placeholder) continue;
    names.push_back(name);
    if (declaration.kind == Declaration::Kind::population)
      names.insert(names.end(), {name + ".total", name + ".births"});
    for (const Declaration::Field& field : declaration.fields) names.push_back(name + '.' + field.name);
  }
  return names;
}

std::vector<std::string> wordsOfLanguage() {
  std::vector<std::string> words{"param",  "let",      "fn",        "age",      "size",      "population", "weight",
                                 "state",  "transfer", "output",    "every",    "table",     "import",     "initial",
                                 "growth", "survival", "mortality", "births",   "fertility", "source",     "exact",
                                 "rate",   "until",    "outflow",   "integral", "then",      "else"};
  for (const auto& [name, builtin] : semantics::builtins()) words.push_back(name);
  return words;
}

}  // namespace

std::vector<std::string> completions(const Session& session, const std::string& before, const std::string& word) {
  if (before.empty() && word.starts_with(':')) return commandNames();
  if (before.starts_with(":save ")) return filesStartingAs(word);
  if (before.starts_with(":method ") || before.ends_with("--method ")) {
    std::vector<std::string> names(methods().size());
    std::ranges::transform(methods(), names.begin(), &Method::name);
    return names;
  }
  // The model's own names go first: `fe` is `fecundity`, not a choice between that and `fertility`.
  std::vector<std::string> names = namesOf(session);
  const bool afterDot = word.find('.') != std::string::npos;
  std::erase_if(names, [&](const std::string& name) {
    return !name.starts_with(word) || (!afterDot && name.find('.') != std::string::npos);
  });
  return names.empty() ? wordsOfLanguage() : names;
}

}  // namespace popc::cli::repl
