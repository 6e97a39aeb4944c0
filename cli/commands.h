#pragma once

#include <memory>

#include "cli/options.h"

namespace popc::cli {

struct Command {
  /// The commands that question a model are commands of the REPL too. Hidden ones serve the build and the shells.
  enum class Group : std::uint8_t { simulate, question, learn, hidden };
  /// Returns the exit code, or throws Failure.
  using Action = std::function<int()>;

  std::string name;
  Group group{};
  std::string help;
  /// Declares the options, over those of `preset`, and returns what to do once they are parsed.
  std::function<Action(Options&, const Request& preset)> prepare;
};

/// By group, then by name.
const std::vector<Command>& commands();

void addCommand(Command command);

/// An option of a command, or an argument if it has no names.
struct Usage {
  std::vector<std::string> names;  ///< the long one last
  std::string value;               ///< such as "FILE" or "table|csv|json"; empty for a flag
  std::string help;
  bool required = false;

  bool operator==(const Usage&) const = default;
};

std::vector<Usage> usageOf(const Command& command);

/// A constant of this type, in a command's own file, makes the command known.
template <class OwnRequest = Request>
struct Registration {
  Registration(const char* name, Command::Group group, const char* help, void (*declare)(Options&, OwnRequest&),
               int (*run)(const OwnRequest&)) noexcept {
    addCommand({name, group, help, [declare, run](Options& options, const Request& preset) -> Command::Action {
                  const auto request = std::make_shared<OwnRequest>();
                  static_cast<Request&>(*request) = preset;
                  declare(options, *request);
                  return [run, request] { return run(*request); };
                }});
  }
};

/// Parses and does. Returns the exit code, or throws Failure.
int runCommandLine(std::vector<std::string> arguments, const Request& preset = {});

}  // namespace popc::cli
