#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "compiler/semantics/names/builtins.h"
#include "tests/support/models.h"
#include "tests/support/shell.h"

namespace popc::test {
namespace {

bool listsWord(const std::string& patterns, const std::string& word) {
  for (const char* before : {"(", "|", ":", " "}) {
    for (const char* after : {")", "|", " ", "\n", ">", "\\"}) {
      if (has(patterns, before + word + after)) return true;
    }
  }
  return false;
}

TEST_CASE("both syntax files know every keyword and built-in") {
  std::vector<std::string> words;
  for (const auto& [name, builtin] : semantics::builtins()) words.push_back(name);
  const std::string grammar = projectFile("grammar/Pop.g4");
  for (auto at = grammar.find(" : '"); at != std::string::npos; at = grammar.find(" : '", at + 1)) {
    const std::string word = grammar.substr(at + 4, grammar.find('\'', at + 4) - at - 4);
    if (word.front() >= 'a' && word.front() <= 'z') words.push_back(word);
  }
  REQUIRE(std::ranges::count(words, "population") == 1);
  const std::string textMate =
      nlohmann::json::parse(projectFile("editors/textmate/pop.tmLanguage.json"))["patterns"].dump();
  const std::string vim = projectFile("editors/vim/syntax/pop.vim");
  for (const std::string& word : words) {
    INFO(word);
    CHECK((listsWord(textMate, word) || has(textMate, ")" + word + "(")));
    CHECK((listsWord(vim, word) || has(vim, "<=" + word)));
  }
}

TEST_CASE("Vim colours a keyword only in its place") {
  // `$` marks the place that is asked about.
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"$param k = 1", "popDeclaration"},
      {"param $size = 1", "popName"},
      {"let x = 2 * $size", ""},
      {"let x = 1; $age a in [0, 1]", "popDeclaration"},
      {"population u(a) { $births = 1 }", "popField"},
      {"let x = $births(u)", "popBuiltin"},
      {"let x = $gamma * 2", ""},
      {"let x = 1.5e$-3", "popNumber"},
      {"let x$2 = 1", "popName"},
      {"transfer S -> I $at 2", "popDeclaration"},
      {"$transfer S -> I at 2", "popDeclaration"},
      {"table f(x) = \"a\" { $where \"b\" = 1 }", "popField"},
      {"every 1 $from 2 { R = 0 }", "popDeclaration"},
      {"every 1 from 2 $until 3 { R = 0 }", "popDeclaration"},
      {"$index dose = 0..2", "popDeclaration"},
      {"index dose = 0$..2", "popOperator"},
      {"index dose = $keys(\"a\", \"b\")", "popBuiltin"},
      {"$when I > 1 { R = 0 }", "popDeclaration"},
      {"transfer S -> S[dose + 1] $at 2", "popDeclaration"},
      {"let x = sum(u[north] $over dose)", "popControl"},
      {"let x = 2 * $over + when", ""},
      {"run { $every = 1 }", "popField"},
      {"table f(x) = \"a $# b\" { outside = hold }", "popText"},
      {"table f(x) = \"a\" { outside = $hold }", "popSetting"},
      {"let x = 1 # $if", "popComment"}};
  std::string model;
  std::string script = "let found = []\n";
  std::string wanted;
  int line = 0;
  for (const auto& [marked, group] : cases) {
    const std::size_t column = marked.find('$');
    model += std::string(marked).erase(column, 1) + '\n';
    script += fmt::format("call add(found, synIDattr(synID({}, {}, 1), 'name'))\n", ++line, column + 1);
    wanted += group + '\n';
  }
  const Folder folder;
  folder.write("m.pop", model);
  folder.write("ask.vim", script + "call writefile(found, 'found')\nquit\n");
  const Outcome outcome = folder.shell(fmt::format(
      "vim -N -u NONE -i NONE -n -es --cmd 'set encoding=utf-8 runtimepath+={}/editors/vim' --cmd 'syntax on' "
      "-S ask.vim m.pop </dev/null",
      POPC_ROOT));
  CHECK(outcome.exitCode == 0);
  CHECK(folder.read("found") == wanted);
}

}  // namespace
}  // namespace popc::test
