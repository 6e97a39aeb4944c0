// The man page, from the commands' own declarations.
#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>

#include "cli/arguments/commands.h"

namespace popc::cli {
namespace {

constexpr std::string_view opening = R"(.TH POPC 1 "" "popc )" POPC_VERSION R"(" "User Commands"
.nh
.ad l
.SH NAME
popc \- solve age\- and size\-structured population models
.SH SYNOPSIS
.B popc
.I MODEL.pop
.RI [ OPTIONS ]
.br
.B popc
.I COMMAND
.RI [ ARGUMENTS ]
.SH DESCRIPTION
popc compiles the equations in a .pop file to machine code, solves them to a tolerance, and says how wrong the answer
may be. Results go to standard output; warnings and errors go to standard error. To begin:
.PP
.nf
.RS
popc new flies \-\-from blowflies
popc flies.pop \-\-set eggs=12 \-o flies.html
.RE
.fi
.PP
Wherever an option takes a name, that of a parameter or series with indices means all its strata, and labels in brackets
choose some. Put them in quotes for the shell:
.PP
.nf
.RS
popc sir.pop \-\-set \(aqbeta[north]=2\(aq \-\-series \(aqS[north,0].total,R\(aq \-\-format long
.RE
.fi
.SH COMMANDS
)";

constexpr std::string_view closing = R"(.SH EXIT STATUS
.TP
0
Done.
.TP
1
The model or a data file is wrong, or the method cannot take it.
.TP
2
The command line is wrong, or a result cannot be written.
.TP
3
Numerical failure, or Ctrl\-C. What was computed is still written, marked incomplete.
.SH ENVIRONMENT
.TP
.B NO_COLOR
Turns colour off.
.TP
.B POPC_LANES
2 or 4 limits kernels to SSE2 or AVX2.
.TP
.B XDG_STATE_HOME
Where the REPL keeps its history.
.SH SEE ALSO
The manual, in share/doc/popc beside the folder that holds popc.
)";

std::string escaped(std::string text) {
  boost::replace_all(text, "\\", "\\e");
  boost::replace_all(text, "-", "\\-");
  boost::replace_all(text, "'", "\\(aq");
  return "\\&" + text;
}

std::string section(const Command& command, const std::vector<Usage>& ofRun) {
  std::string arguments;
  std::string options;
  std::vector<std::string> shared;
  for (const Usage& usage : usageOf(command)) {
    if (usage.names.empty()) {
      arguments += fmt::format(" {}", usage.required ? usage.value : '[' + usage.value + ']');
    } else if (command.name != "run" && std::ranges::count(ofRun, usage) > 0) {
      shared.push_back(escaped(usage.names.back()));
    } else {
      std::vector<std::string> names = usage.names;
      for (std::string& name : names) name = fmt::format("\\fB{}\\fR", escaped(name));
      options +=
          fmt::format(".TP\n{} \\fI{}\\fR\n{}.\n", fmt::join(names, ", "), escaped(usage.value), escaped(usage.help));
    }
  }
  if (!shared.empty()) options += fmt::format(".PP\nAs for run: {}.\n", fmt::join(shared, ", "));
  return fmt::format(".SS popc {}{}\n{}.\n{}", command.name, escaped(arguments), escaped(command.help), options);
}

api::Answer manPage(const api::Request& /*request*/, api::Host& /*host*/) {
  const Command& run = *std::ranges::find(commands(), "run", &Command::name);
  const std::vector<Usage> ofRun = usageOf(run);
  std::string page = std::string(opening) + section(run, ofRun);
  for (const Command& command : commands()) {
    if (&command != &run && command.group != Command::Group::hidden) page += section(command, ofRun);
  }
  return api::plainText(page.append(closing));
}

void declareNothing(api::Options& /*options*/, api::Request& /*request*/) {}

}  // namespace

Command manPageCommand() {
  return api::makeCommand("man-page", Command::Group::hidden, "Prints the man page", declareNothing, manPage);
}

}  // namespace popc::cli
