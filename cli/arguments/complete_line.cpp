// What the scripts in packaging/completion ask for: the words that could end a command line.
#include <algorithm>
#include <iterator>
#include <sstream>

#include "cli/arguments/commands.h"
#include "compiler/modules/shipped.h"
#include "compiler/semantics/compile.h"
#include "runtime/methods/registry.h"
#include "runtime/results/named.h"
#include "support/explanations.h"

namespace popc::cli {
namespace {

namespace fs = std::filesystem;
using Words = std::vector<std::string>;

struct CompletionRequest : api::Request {
  std::string line;
};

enum class Wanted : std::uint8_t { setting, parameter, series, compartment };

NamedList namesOf(const Model& model, Wanted wanted, bool withStrata) {
  NamedList all = wanted == Wanted::series ? seriesOf(model) : NamedList();
  if (wanted == Wanted::series || wanted == Wanted::compartment) {
    std::ranges::copy(populationsOf(model), std::back_inserter(all));
    for (const State& state : model.states) {
      if (wanted == Wanted::compartment && !state.isMemory) all.push_back({state.name, state.stratum});
    }
    return all;
  }
  for (const Parameter& parameter : model.parameters) {
    if (parameter.hidden) continue;
    all.push_back({parameter.name});
    for (std::size_t s = 0; withStrata && parameter.family && s < parameter.family->size(); ++s)
      all.push_back({parameter.family->nameOf(s)});
  }
  return all;
}

std::string lastItemOf(const std::string& list) {
  std::size_t start = 0;
  bool inLabels = false;
  for (std::size_t at = 0; at < list.size(); ++at) {
    inLabels = list[at] == '[' || (inLabels && list[at] != ']');
    if (list[at] == ',' && !inLabels) start = at + 1;
  }
  return list.substr(start);
}

/// The names in the model that could end `begun`, which may be a list. Strata are offered once a bracket is open.
Words modelNames(const Words& typed, const std::string& begun, Wanted wanted) {
  std::error_code ignored;
  const auto file = std::ranges::find_if(
      typed, [&](const std::string& word) { return word.ends_with(".pop") && fs::is_regular_file(word, ignored); });
  if (file == typed.end()) return {};
  const std::string before = begun.substr(0, begun.size() - lastItemOf(begun).size());
  const bool withStrata = begun.find('[', before.size()) != std::string::npos;
  const NamedList all = namesOf(compileModel(readSource(*file)), wanted, withStrata);
  Words names;
  const auto add = [&](const std::string& name) {
    names.push_back(before + name + (wanted == Wanted::setting ? "=" : ""));
  };
  if (withStrata) {
    std::ranges::for_each(all, add, &Named::name);
  } else {
    std::ranges::for_each(groupsOf(all), add, &Group::name);
  }
  return names;
}

template <class Range, class Field>
Words namesIn(const Range& range, Field field) {
  Words names;
  std::ranges::transform(range, std::back_inserter(names), field);
  return names;
}

Words valuesFor(const Usage& usage, const Words& typed, const std::string& begun) {
  const std::string name = usage.names.empty() ? "" : usage.names.back();
  if (usage.value.find('|') != std::string::npos) return api::splitList(usage.value, '|');
  if (name == "--method" || name == "--methods") return namesIn(methods(), &Method::name);
  if (name == "--set" || name == "--vary") return modelNames(typed, begun, Wanted::setting);
  if (name == "--free") return modelNames(typed, begun, Wanted::parameter);
  if (name == "--series" || name == "--show") return modelNames(typed, begun, Wanted::series);
  if (name == "--invaders") return modelNames(typed, begun, Wanted::compartment);
  if (name == "--from" || (name.empty() && typed[1] == "examples")) {
    return namesIn(shippedModels("examples"), [](const auto& example) { return example.first; });
  }
  return usage.value == "CODE" ? namesIn(explanations(), &Explanation::code) : Words{};
}

/// A model may stand in place of the command. If no command fits, the shell completes files itself.
Words firstWords(const std::string& begun) {
  Words words = {"--help", "--version"};
  if (!begun.starts_with('-')) words.clear();
  for (const Command& command : commands()) {
    if (command.group != Command::Group::hidden && command.name.starts_with(begun)) words.push_back(command.name);
  }
  if (words.empty()) return words;
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator(".", ignored)) {
    const std::string name = entry.path().filename().string();
    if (name.ends_with(".pop")) words.push_back(name);
    if (entry.is_directory(ignored) && !name.starts_with('.')) words.push_back(name + '/');
  }
  return words;
}

/// `typed` are the whole words, from "popc" on.
Words candidates(const Words& typed, const std::string& begun) {
  if (typed.size() < 2) return firstWords(begun);
  auto command = std::ranges::find(commands(), typed[1], &Command::name);
  if (command == commands().end()) command = std::ranges::find(commands(), "run", &Command::name);
  Words words;
  for (const Usage& usage : usageOf(*command)) {
    if (!usage.value.empty() && std::ranges::count(usage.names, typed.back()) > 0)
      return valuesFor(usage, typed, begun);
    if (begun.starts_with('-')) std::ranges::copy(usage.names, std::back_inserter(words));
    if (usage.names.empty() && words.empty() && typed.size() == 2 && !begun.starts_with('-')) {
      words = valuesFor(usage, typed, begun);
    }
  }
  return words;
}

api::Answer completeLine(const CompletionRequest& request, api::Host& /*host*/) {
  std::istringstream line(request.line);
  Words typed{std::istream_iterator<std::string>(line), {}};
  std::string begun;
  if (!typed.empty() && !request.line.ends_with(' ')) {
    begun = typed.back();
    typed.pop_back();
    // Labels need quotes in some shells, which complete what follows the quote.
    if (begun.starts_with('\'') || begun.starts_with('"')) begun.erase(0, 1);
  }
  std::string lines;
  for (const std::string& word : candidates(typed, begun)) {
    if (word.starts_with(begun)) lines += word + '\n';
  }
  return api::plainText(lines);
}

void declareLine(api::Options& options, CompletionRequest& request) {
  options.addArgument("line", "TEXT", request.line, "The command line, up to the cursor");
}

}  // namespace

Command completeLineCommand() {
  return api::makeCommand("complete-line", Command::Group::hidden, "Completes a command line, for shells", declareLine,
                          completeLine);
}

}  // namespace popc::cli
