#include "cli/terminal/console.h"

#include <fmt/core.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>

#include "report/text/display.h"
#include "support/files.h"

namespace popc::cli {
namespace {

bool useColour(int descriptor) {
  const char* refusal = std::getenv("NO_COLOR");
  const char* terminal = std::getenv("TERM");
  return isatty(descriptor) != 0 && (refusal == nullptr || *refusal == '\0') &&
         (terminal == nullptr || std::string_view(terminal) != "dumb");
}

plot::Screen screenOf(int descriptor) {
  winsize size{};
  if (ioctl(descriptor, TIOCGWINSZ, &size) != 0 || size.ws_col == 0) return {.colour = useColour(descriptor)};
  return {size.ws_col, size.ws_row, useColour(descriptor)};
}

}  // namespace

bool outputIsTerminal() { return isatty(STDOUT_FILENO) != 0; }

bool outputIsClosed() {
  pollfd output{STDOUT_FILENO, 0, 0};
  return poll(&output, 1, 0) > 0 && (output.revents & POLLERR) != 0;
}

void endForClosedPipe() { _exit(128 + SIGPIPE); }

void print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) == text.size() && std::fflush(stdout) == 0) return;
  if (errno == EPIPE) endForClosedPipe();
  throw Failure({Code::unwritableFile, {}, "cannot write the output: " + lastError(), ""});
}

void printError(std::string_view text) { std::fwrite(text.data(), 1, text.size(), stderr); }

plot::Screen screen() { return screenOf(STDOUT_FILENO); }

void printFigure(const plot::Figure& figure, bool toStandardError) {
  if (toStandardError) return printError(toTerminalText(figure, screenOf(STDERR_FILENO)));
  print(toTerminalText(figure, screen()));
}

void note(std::string_view text) { printError(fmt::format("popc: {}\n", plot::displayable(text, true))); }

int report(const Diagnostics& diagnostics) {
  int exitCode = 0;
  for (const Diagnostic& diagnostic : diagnostics) {
    printError(render(diagnostic, useColour(STDERR_FILENO)));
    if (blame(diagnostic.code) != Blame::warning) {
      exitCode = std::max(exitCode, static_cast<int>(blame(diagnostic.code)));
    }
  }
  return exitCode;
}

int reportFailures(const std::function<void()>& work) {
  try {
    work();
    return 0;
  } catch (const ClosedPipe&) {
    endForClosedPipe();
  } catch (...) {
    return report(diagnoseException());
  }
}

}  // namespace popc::cli
