#include "cli/console.h"

#include <fmt/core.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <ctime>

#include "cli/files.h"

namespace popc::cli {
namespace {

using namespace std::chrono_literals;

volatile std::sig_atomic_t interrupted = 0;  // when, in tenths of a second
volatile std::sig_atomic_t secondEndsProcess = 0;
int catchers = 0;

void onInterrupt(int signal) {
  // Some senders, such as timeout(1), deliver one request twice. Only a later one means "stop now".
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  const auto tenths = static_cast<std::sig_atomic_t>(1 + now.tv_sec % 1'000'000 * 10 + now.tv_nsec / 100'000'000);
  if (interrupted == 0) interrupted = tenths;
  if (secondEndsProcess == 0 || tenths - interrupted < 3) return;
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

void printError(std::string_view text) { std::fwrite(text.data(), 1, text.size(), stderr); }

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

plot::Screen screen() { return screenOf(STDOUT_FILENO); }

void printFigure(const plot::Figure& figure, bool toStandardError) {
  if (toStandardError) return printError(toTerminalText(figure, screenOf(STDERR_FILENO)));
  print(toTerminalText(figure, screen()));
}

void note(std::string_view text) { printError(fmt::format("popc: {}\n", text)); }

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
  } catch (const Failure& failure) {
    return report(failure.diagnostics());
  } catch (const std::bad_alloc&) {
    return report({{Code::internal, {}, "out of memory", "ask for fewer cells or rows"}});
  } catch (...) {
    return report(
        {{Code::internal, {}, "popc met a fault of its own", "please report it, with the model and the command"}});
  }
}

Interrupts::Interrupts(Second second) {
  if (catchers++ > 0) return;
  clear();
  secondEndsProcess = second == Second::endsProcess ? 1 : 0;
  std::signal(SIGINT, onInterrupt);
}

Interrupts::~Interrupts() {
  if (--catchers == 0) std::signal(SIGINT, SIG_DFL);
}

bool Interrupts::pending() { return interrupted != 0; }
void Interrupts::clear() { interrupted = 0; }

Progress::Progress() : nextUpdate_(std::chrono::steady_clock::now() + 500ms), onTerminal_(isatty(STDERR_FILENO) != 0) {}

Progress::~Progress() {
  if (shown_) printError(fmt::format("\r{:60}\r", ""));
}

Monitor Progress::monitor() {
  return [this](double time, double fraction) {
    const auto now = std::chrono::steady_clock::now();
    if (onTerminal_ && now >= nextUpdate_) {
      nextUpdate_ = now + 100ms;
      shown_ = true;
      // An analysis has no time.
      const std::string clock = std::isnan(time) ? "" : fmt::format("t = {:<14.6g} ", time);
      printError(fmt::format("\r{:3.0f}%  {}(Ctrl-C keeps what is done)", 100 * fraction, clock));
    }
    return interrupted == 0;
  };
}

}  // namespace popc::cli
