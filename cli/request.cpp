#include "cli/request.h"

#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <filesystem>

#include "cli/commands.h"
#include "cli/console.h"
#include "compiler/diagnostics/text.h"
#include "runtime/parameters.h"

namespace popc::cli {
namespace {

[[noreturn]] void refuse(std::string message, std::string hint = "see 'popc --help'") {
  throw Failure({Code::badOption, {}, std::move(message), std::move(hint)});
}

double number(const std::string& option, const std::string& text) {
  const auto value = parseNumber(text);
  if (!value) {
    refuse(fmt::format("{} needs a number, not '{}'", option, text), "decimals take a point, as in 0.5 or 1e-6");
  }
  return *value;
}

int wholeNumber(const std::string& option, const std::string& text, int least, int most) {
  const double value = number(option, text);
  if (!(value >= least && value <= most) || value != std::round(value)) {
    refuse(fmt::format("{} must be a whole number from {} to {}, not {}", option, least, most, text), "");
  }
  return static_cast<int>(value);
}

/// An option whose values each go to `take`, so that of a single-valued one the last wins.
CLI::Option* addOption(CLI::App& app, const std::string& name, const std::string& type, const std::string& help,
                       const std::function<void(const std::string&)>& take) {
  const auto takeAll = [take](const std::vector<std::string>& values) { std::ranges::for_each(values, take); };
  return app.add_option_function<std::vector<std::string>>(name, takeAll, help)
      ->type_name(type)
      ->expected(1)
      ->allow_extra_args(false)
      ->take_all();
}

void addNumber(CLI::App& app, const std::string& name, const std::string& type, std::optional<double>& target,
               const std::string& help) {
  addOption(app, name, type, help, [&target, name](const std::string& text) { target = number(name, text); });
}

template <class T>
void addChoice(CLI::App& app, const std::string& name, std::optional<T>& target, const std::vector<std::string>& words,
               const std::string& help) {
  addOption(app, name, CLI::detail::join(words, "|"), help, [&target, name, words](const std::string& text) {
    const auto found = std::ranges::find(words, text);
    if (found == words.end()) {
      refuse(fmt::format("{} cannot be '{}'", name, text), "choose " + listInWords(words, "or"));
    }
    target = static_cast<T>(found - words.begin());
  });
}

void addFormat(CLI::App& app, Request& request) {
  addChoice(app, "--format", request.format, {"table", "csv", "json"}, "Default: table on a terminal, else csv");
}

void addModelOptions(CLI::App& app, Request& request) {
  RunOptions& options = request.options;
  app.add_option("model", request.modelFile, "The .pop file")->required()->type_name("FILE");
  addOption(app, "--method", "NAME", "Default: auto. 'popc methods' lists them",
            [&](const std::string& name) { options.method = name; });
  addNumber(app, "--tol", "X", options.tol, "For auto: each series is right to X times its largest magnitude (1e-6)");
  addNumber(app, "--cells", "J", options.cells, "For the other methods: cells along the axis");
  addNumber(app, "--dt", "K", options.dt, "For the other methods: the time step");
  addChoice(app, "--boundary", options.boundary, {"implicit", "explicit"}, "How the birth law is solved");
  addChoice(app, "--quadrature", options.quadrature, {"simpson", "trapezoid"}, "The rule for integrals");
  addNumber(app, "--start", "T", options.start, "The first time");
  addNumber(app, "--until", "T", options.until, "The last time");
  addNumber(app, "--every", "D", options.every, "The time between rows");
  addOption(app, "--set", "NAME=VALUE", "Overrides a parameter; repeats", [&](const std::string& setting) {
    const auto equals = setting.find('=');
    if (equals == std::string::npos) {
      refuse(fmt::format("--set needs NAME=VALUE, not '{}'", setting), "as in --set beta=2");
    }
    options.parameters[CLI::detail::trim_copy(setting.substr(0, equals))] = setting.substr(equals + 1);
  });
  addOption(app, "--threads", "N", "The most threads to use; one run uses one",
            [](const std::string& text) { wholeNumber("--threads", text, 1, 4096); });
}

void addOutputFiles(CLI::App& app, Request& request) {
  addFormat(app, request);
  addOption(app, "-o,--output", "FILE", "Writes a .csv or .json file; repeats",
            [&](const std::string& file) { request.outputFiles.push_back(file); });
}

void addCommands(CLI::App& app, Request& request) {
  const auto add = [&](const std::string& name, int (*command)(const Request&), const std::string& help) -> CLI::App& {
    return *app.add_subcommand(name, help)->allow_extras()->callback([&request, command] {
      request.command = command;
    });
  };
  CLI::App& run = add("run", runCommand, "Simulates a model. 'popc MODEL.pop' is short for this");
  addModelOptions(run, request);
  addOutputFiles(run, request);
  CLI::Option* density =
      run.add_option("--density", request.densityFile, "Writes the densities as CSV")->type_name("FILE");
  addOption(run, "--at", "T1,T2", "The times for --density; default: the last", [&](const std::string& times) {
    for (const auto& time : CLI::detail::split(times, ',')) {
      request.options.densityTimes.push_back(number("--at", time));
    }
  })->needs(density);

  CLI::App& check =
      add("check", checkCommand, "Prints the equations as understood, the methods that fit, and warnings");
  addModelOptions(check, request);
  addFormat(check, request);

  CLI::App& converge =
      add("converge", convergeCommand, "Halves the grid repeatedly; shows error, observed order and time");
  addModelOptions(converge, request);
  addOutputFiles(converge, request);
  addOption(converge, "--levels", "N", "The number of grids (5)",
            [&](const std::string& text) { request.levels = wholeNumber("--levels", text, 2, 20); });

  addFormat(add("methods", methodsCommand, "Lists the methods"), request);

  CLI::App& emit = add("emit", emitCommand, "Shows a stage of compilation");
  emit.add_option("stage", request.subject, "ast, ir, llvm or asm")->required()->type_name("STAGE");
  addModelOptions(emit, request);

  add("explain", explainCommand, "Explains a diagnostic")
      .add_option("code", request.subject, "Such as E110; without it, lists all")
      ->type_name("CODE");
}

/// Makes `popc MODEL.pop` mean `popc run MODEL.pop`.
void implyRun(const CLI::App& app, std::vector<std::string>& arguments) {
  std::vector<std::string> commands;
  for (const CLI::App* command : app.get_subcommands({})) commands.push_back(command->get_name());
  const std::string first = arguments.front();
  if (first == "help") arguments.front() = "--help";
  if (first == "help" || first == "--help" || first == "-h" || first == "--version" ||
      std::ranges::count(commands, first) > 0)
    return;
  std::error_code ignored;
  if (first.starts_with('-') || first.find_first_of("./") != std::string::npos ||
      std::filesystem::is_regular_file(first, ignored)) {
    arguments.insert(arguments.begin(), "run");
    return;
  }
  refuse(fmt::format("there is no command '{}'", first),
         suggest(first, commands, "the commands are " + listInWords(commands)));
}

void refuseLeftovers(const CLI::App& command) {
  const auto leftovers = command.remaining();
  if (leftovers.empty()) return;
  std::vector<std::string> names;
  for (const CLI::Option* option : command.get_options()) names.push_back(option->get_name());
  const std::string word = leftovers.front().substr(0, leftovers.front().find('='));
  refuse(fmt::format("'popc {}' does not take '{}'", command.get_name(), word),
         suggest(word, names, fmt::format("see 'popc {} --help'", command.get_name())));
}

}  // namespace

std::optional<Request> parseCommandLine(std::vector<std::string> arguments) {
  Request request;
  CLI::App app("popc solves age- and size-structured population models written in .pop files.", "popc");
  app.set_version_flag("--version", "popc " POPC_VERSION);
  app.require_subcommand(1);
  app.footer("Example: popc model.pop --method rk4-characteristics --set beta=2\n'popc run --help' lists the options.");
  addCommands(app, request);
  if (arguments.empty()) refuse("no model or command is given", "try 'popc MODEL.pop' or 'popc --help'");
  implyRun(app, arguments);
  std::ranges::reverse(arguments);
  try {
    app.parse(arguments);
  } catch (const CLI::CallForVersion& version) {
    print(fmt::format("{}\n", version.what()));
    return std::nullopt;
  } catch (const CLI::Success&) {
    print(app.help());
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    refuse(error.what());
  }
  refuseLeftovers(*app.get_subcommands().front());
  return request;
}

}  // namespace popc::cli
