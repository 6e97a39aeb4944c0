#include <fmt/format.h>

#include <algorithm>

#include "api/session/save.h"
#include "cli/arguments/commands.h"
#include "cli/repl/arguments.h"
#include "cli/repl/workbench.h"
#include "cli/terminal/console.h"
#include "report/text/display.h"
#include "report/text/table.h"
#include "runtime/methods/registry.h"
#include "studies/settings.h"
#include "support/files.h"
#include "support/text.h"

namespace popc::cli::repl {
namespace {

/// `argument` is the rest of the line.
struct ColonCommand {
  std::string name;
  std::string takes;  ///< in brackets if it may be left out
  std::string help;
  void (*act)(Workbench& bench, const std::string& argument);
};

const std::vector<ColonCommand>& colonCommands();

/// A number, or a formula for one.
double numberOf(Workbench& bench, const std::string& text) {
  if (const auto number = parseNumber(text)) return *number;
  const auto sentences = syntax::outline(text);
  const auto isOption = [](const std::string& word) { return word.starts_with("--"); };
  if (sentences.size() != 1 || std::ranges::any_of(wordsOf(text), isOption) ||
      bench.view.probe(text).axis() != nullptr || bench.view.probe(text).strata().size() > 1) {
    refuseOption(fmt::format("a number is needed, not '{}'", text), "other options are set as in: run { cells = 400 }");
  }
  return bench.view.probe(text).values(bench.session).front();
}

/// An end that is refused or given up on is taken back, or the next change would start the same long run.
void runUntil(Workbench& bench, double until) {
  Session& session = bench.session;
  State next = session.state();
  next.request.options.until = until;
  session.change(std::move(next));
  if (!session.hasPopulation()) return bench.say("The model has no population yet.");
  bool started = false;
  reportFailures([&] { started = !api::wasInterrupted(*session.result()); });
  if (started) return bench.show("");
  session.undo();
  if (session.hasEnd()) note(fmt::format("the run still ends at t = {:g}", session.problem().until));
}

void run(Workbench& bench, const std::string& until) {
  if (!until.empty()) return runUntil(bench, numberOf(bench, until));
  bench.session.forgetResult();
  if (!api::wasInterrupted(*bench.session.result())) bench.show("");
}

/// From the start again, so that nothing can differ from one longer run.
void carryOn(Workbench& bench, const std::string& duration) {
  const double more = numberOf(bench, duration);
  if (!(more > 0))
    refuseOption(fmt::format(":continue needs a positive time, not {}", more), "to shorten the run, use :run T");
  const Problem problem = bench.session.problem();
  runUntil(bench, nthTime(bench.session.hasEnd() ? problem.until : problem.start, more, 1));
}

void plotItems(Workbench& bench, const std::string& list) {
  bench.view.select(itemsOf(list));
  if (bench.interactive) bench.view.draw("");
}

void listParameters(Workbench& bench, const std::string& /*argument*/) { print(parameterListing(bench.session)); }

void chooseMethod(Workbench& bench, const std::string& name) {
  Session& session = bench.session;
  const std::string old = session.compiled().simulation.method(session.options()).name;
  const Problem problem = session.problem();
  if (name.empty())
    return print(fmt::format("{}\nMethods that fit: {}\n", old, fmt::join(methodsThatFit(problem), ", ")));
  const auto obstacle = findMethod(name).obstacle(problem);
  if (obstacle && session.hasPopulation()) {
    throw Failure({Code::methodDoesNotFit, obstacle->span,
                   fmt::format("{} cannot take this model: {}", name, obstacle->reason),
                   "use " + listInWords(methodsThatFit(problem), "or")});
  }
  State next = session.state();
  next.request.options.method = name;
  bench.change(std::move(next), fmt::format("method {} → {}", old, name));
}

void chooseTolerance(Workbench& bench, const std::string& tolerance) {
  Session& session = bench.session;
  const double old = session.problem().tol;
  if (tolerance.empty()) return print(fmt::format("{}\n", old));
  State next = session.state();
  const double wanted = numberOf(bench, tolerance);
  next.request.options.tol = wanted;
  bench.change(std::move(next), fmt::format("tol {:g} → {:g}", old, wanted));
  if (session.compiled().simulation.method(session.options()).fixedGrid) {
    note("the tolerance has no effect on a fixed grid; refine that as in: run { cells = 400 }");
  }
}

void undo(Workbench& bench, const std::string& /*argument*/) {
  if (!bench.session.undo()) return note("there is nothing to undo");
  bench.show("undone");
}

void reset(Workbench& bench, const std::string& /*argument*/) { bench.change(bench.start, "reset"); }

void reloadFile(Workbench& bench, const std::string& /*argument*/) {
  const std::string& name = bench.start.request.modelFile;
  if (name.empty()) refuseOption("there is no file to reload", "start with: popc repl MODEL.pop");
  const SourcePointer file = readSource(name);
  State next = bench.session.state();
  const auto kept = reload(next, file);
  State start = bench.start;
  start.request.source = start.file = file;
  const api::Draft draft(start.request);
  std::erase_if(start.request.options.parameters,
                [&](const auto& setting) { return !canBeSet(draft.model, setting.first); });
  bench.session.change(std::move(next));
  bench.start = start;
  bench.onDisk = file;
  bench.show(kept.empty() ? "reloaded" : "reloaded, keeping " + listInWords(kept));
}

void saveFile(Workbench& bench, const std::string& argument) {
  const auto words = wordsOf(argument);
  const std::string name = words.size() == 1 ? words.front() : argument;
  const std::string extension = extensionOf(name);
  if (extension == ".pop") {
    const std::string text = saveModel(bench.session, name, *bench.onDisk);
    if (sameFile(name, bench.start.request.modelFile)) bench.onDisk = makeSource(name, text);
  } else if (extension == ".csv" || extension == ".json" || extension == ".svg" || extension == ".html") {
    std::function<plot::Figure(const Result&)> draw;
    if (bench.view.hasSelection()) draw = [&](const Result& result) { return bench.view.figureOf(result); };
    saveResults(bench.session, name, draw);
  } else {
    throw Failure({Code::unwritableFile,
                   {},
                   fmt::format("cannot tell what to write to '{}'", name),
                   "end the name in .pop for the model, or in .csv, .json, .svg or .html for the results"});
  }
  bench.say(fmt::format("saved {}", name));
}

void showModel(Workbench& bench, const std::string& /*argument*/) {
  const State& state = bench.session.state();
  std::string text = state.request.source->text;
  if (!text.empty() && !text.ends_with('\n')) text += '\n';
  if (!state.waiting.empty())
    text += fmt::format("# Waiting for names to be declared:\n{}\n", fmt::join(state.waiting, "\n"));
  print(plot::displayable(text, true));
}

/// The commands of popc that are offered here too.
std::vector<const Command*> borrowedCommands() {
  std::vector<const Command*> borrowed;
  for (const Command& command : commands()) {
    if (command.group == Command::Group::question || command.name == "methods" || command.name == "explain")
      borrowed.push_back(&command);
  }
  return borrowed;
}

void help(Workbench& /*bench*/, const std::string& /*argument*/) {
  Table table{{"beta = 3", "Sets a parameter, reruns and redraws"},
              {"beta[north] = 3", "Sets one stratum of it"},
              {"integral(a * u) / P", "Prints a value at the end of the run, or plots it"},
              {"let mu = 0.1 * a", "Adds or replaces any declaration"},
              {"u.mortality = mu", "Replaces one field"},
              {"", ""}};
  for (const ColonCommand& command : colonCommands())
    table.push_back({fmt::format(":{} {}", command.name, command.takes), command.help});
  std::string others = "These take the model as it now stands, and their usual options; add --help to see those:";
  for (const Command* command : borrowedCommands()) others += " :" + command->name;
  print(fmt::format("{}\n{}\n", aligned(table, Align::left), fmt::join(plot::wrapped(others, 79), "\n")));
}

void quit(Workbench& bench, const std::string& /*argument*/) { bench.done = true; }

const std::vector<ColonCommand>& colonCommands() {
  static const std::vector<ColonCommand> all{
      {"run", "[T]", "Runs again, or until T", run},
      {"continue", "D", "Lengthens the run by D", carryOn},
      {"plot", "[NAMES]", "Chooses what is drawn: series, populations, expressions", plotItems},
      {"params", "", "Lists the parameters", listParameters},
      {"show", "", "Prints the model's text", showModel},
      {"method", "[NAME]", "Chooses the method, or lists those that fit", chooseMethod},
      {"tol", "[X]", "Sets or prints the tolerance", chooseTolerance},
      {"undo", "", "Takes back the last change", undo},
      {"reset", "", "Takes back all changes", reset},
      {"reload", "", "Reads the model's files again", reloadFile},
      {"save", "FILE", "Writes .pop, .csv, .json, .svg or .html", saveFile},
      {"help", "", "Prints this", help},
      {"quit", "", "Ends, as Ctrl-D does", quit}};
  return all;
}

/// A command may be shortened while that leaves no doubt.
std::string fullName(const std::string& given) {
  auto names = commandNames();
  if (std::ranges::count(names, given) > 0) return given;
  if (given == ":exit") return ":quit";
  const std::string hint = suggest(given, names, ":help lists them");
  std::erase_if(names, [&](const std::string& name) { return !name.starts_with(given); });
  if (names.size() == 1) return names.front();
  refuseOption(fmt::format("there is no command '{}'", given),
               names.empty() || given == ":" ? hint : "it could be " + listInWords(names, "or"));
}

}  // namespace

std::vector<std::string> commandNames() {
  std::vector<std::string> names;
  for (const ColonCommand& command : colonCommands()) names.push_back(':' + command.name);
  for (const Command* command : borrowedCommands()) names.push_back(':' + command->name);
  return names;
}

void enterCommand(Workbench& bench, const std::string& line) {
  const std::string text = bare(line);
  const std::size_t end = std::min(text.find_first_of(" \t"), text.size());
  const std::string name = fullName(text.substr(0, end)).substr(1);
  const std::string argument = bare(text.substr(end));
  const auto own = std::ranges::find(colonCommands(), name, &ColonCommand::name);
  if (own == colonCommands().end()) {
    std::vector<std::string> arguments = wordsOf(argument);
    arguments.insert(arguments.begin(), name);
    runCommandLine(arguments, bench.session.state().request);
    return;
  }
  if (argument.empty() ? !own->takes.empty() && !own->takes.starts_with('[') : own->takes.empty()) {
    refuseOption(fmt::format("write :{} {}", name, own->takes.empty() ? "with nothing after it" : own->takes),
                 ":help lists the commands");
  }
  own->act(bench, argument);
}

}  // namespace popc::cli::repl
