#include <algorithm>

#include <cctype>
#include <set>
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
    if (name.empty() || declaration.parts.empty() || name == session.compiled().placeholder) continue;
    std::ranges::transform(declaration.parts, std::back_inserter(names), &Declaration::Part::key);
    if (declaration.kind == Declaration::Kind::population)
      names.insert(names.end(), {name + ".total", name + ".births"});
    for (const Declaration::Field& field : declaration.fields) names.push_back(name + '.' + field.name);
  }
  return names;
}

/// Those that fit the brackets after `owner`, or those of all indices if it is no parameter, population or series. A
/// label that is no name gets quotes.
std::vector<std::string> labelsFor(const Model& model, const std::string& owner) {
  std::set<const Family*> families;
  for (const Parameter& parameter : model.parameters) families.insert(parameter.family.get());
  for (const Series& series : model.series) families.insert(series.stratum.family.get());
  families.erase(nullptr);
  const bool isKnown = std::ranges::count(families, owner, &Family::name) > 0;
  std::set<const Index*> indices;
  for (const Family* family : families) {
    for (const Dimension& dimension : family->dimensions) {
      if (!isKnown || family->name == owner) indices.insert(dimension.index.get());
    }
  }
  const auto isLetter = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_' || c >= 0x80; };
  std::vector<std::string> labels;
  for (const Index* index : indices) {
    for (const std::string& label : index->labels()) {
      labels.push_back(index->isNumeric() || std::ranges::all_of(label, isLetter) ? label : '"' + label + '"');
    }
  }
  return labels;
}

std::vector<std::string> wordsOfLanguage() {
  std::vector<std::string> words{
      "param", "let",     "fn",     "age",     "size",     "population", "weight",    "state",  "transfer",  "output",
      "every", "table",   "import", "initial", "growth",   "survival",   "mortality", "births", "fertility", "source",
      "exact", "rate",    "until",  "outflow", "integral", "then",       "else",      "index",  "when",      "over",
      "keys",  "classes", "sum",    "flow",    "deaths",   "cumulative", "delay"};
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
  if (before.ends_with(']') && word.starts_with('.')) return {".total", ".births"};
  if (const std::size_t open = before.find_last_of("[]");
      open != std::string::npos && before[open] == '[' && open > 0) {
    const std::size_t start = before.find_last_of(" ()[]{},;=+-*/^<>", open - 1) + 1;
    auto labels =
        start < open ? labelsFor(session.model(), before.substr(start, open - start)) : std::vector<std::string>();
    std::erase_if(labels, [&](const std::string& label) { return !label.starts_with(word); });
    if (!labels.empty()) return labels;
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
