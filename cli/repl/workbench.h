#pragma once

#include "cli/repl/view.h"

namespace popc::cli::repl {

using api::Request;
using api::State;

/// What statements and commands act on.
struct Workbench {
  /// `request` has the options of the command line, and its model in `source`.
  Workbench(const Request& request, api::Host& host, bool onTerminal)
      : start{request, request.source}, session(start, host), view(session), interactive(onTerminal) {}

  /// Changes the state and shows the effect.
  void change(State next, const std::string& description);
  /// On a terminal, runs and draws if the model can run. Elsewhere the run waits until a value needs it.
  void show(const std::string& description);
  /// A remark that only a person at a terminal needs.
  void say(const std::string& text) const;

  State start;  ///< for :reset
  Session session;
  View view;
  bool interactive;
  bool done = false;
  SourcePointer onDisk = start.file;  ///< what the model's file is known to hold
};

/// Does the settings, declarations and expressions of one input. Throws Failure at the first that is wrong.
void enterStatements(Workbench& bench, const std::string& input);

/// Whether the input ends in a declaration or a setting, which a later line could continue.
bool endsInChange(const std::string& input);

/// Does a line that starts with a colon.
void enterCommand(Workbench& bench, const std::string& line);

/// What :params prints.
std::string parameterListing(const Session& session);

/// With their colons.
std::vector<std::string> commandNames();

std::vector<std::string> completions(const Session& session, const std::string& before, const std::string& word);

}  // namespace popc::cli::repl
