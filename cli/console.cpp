#include "cli/console.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <system_error>

namespace popc::cli {
namespace {

using namespace std::chrono_literals;

volatile std::sig_atomic_t interrupted = 0;  // when, in tenths of a second

void onInterrupt(int signal) {
  // Some senders, such as timeout(1), deliver one request twice. Only a later one means "stop now".
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  const auto tenths = static_cast<std::sig_atomic_t>(1 + now.tv_sec % 1'000'000 * 10 + now.tv_nsec / 100'000'000);
  if (interrupted == 0) interrupted = tenths;
  if (tenths - interrupted < 3) return;
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

void printError(std::string_view text) { std::fwrite(text.data(), 1, text.size(), stderr); }

bool useColour() {
  const char* refusal = std::getenv("NO_COLOR");
  return isatty(STDERR_FILENO) != 0 && (refusal == nullptr || *refusal == '\0');
}

}  // namespace

bool outputIsTerminal() { return isatty(STDOUT_FILENO) != 0; }

void print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) == text.size() && std::fflush(stdout) == 0) return;
  if (errno == EPIPE) return;
  throw Failure({Code::unwritableFile, {}, "cannot write the output: " + std::generic_category().message(errno), ""});
}

void note(std::string_view text) { printError(fmt::format("popc: {}\n", text)); }

int report(const Diagnostics& diagnostics) {
  int exitCode = 0;
  for (const Diagnostic& diagnostic : diagnostics) {
    printError(render(diagnostic, useColour()));
    if (blame(diagnostic.code) != Blame::warning) {
      exitCode = std::max(exitCode, static_cast<int>(blame(diagnostic.code)));
    }
  }
  return exitCode;
}

Progress::Progress() : nextUpdate_(std::chrono::steady_clock::now() + 500ms), onTerminal_(isatty(STDERR_FILENO) != 0) {
  interrupted = 0;
  std::signal(SIGINT, onInterrupt);
}

Progress::~Progress() {
  std::signal(SIGINT, SIG_DFL);
  if (shown_) printError(fmt::format("\r{:60}\r", ""));
}

Monitor Progress::monitor() {
  return [this](double time, double fraction) {
    const auto now = std::chrono::steady_clock::now();
    if (onTerminal_ && now >= nextUpdate_) {
      nextUpdate_ = now + 100ms;
      shown_ = true;
      printError(fmt::format("\r{:3.0f}%  t = {:<14.6g} (Ctrl-C keeps what is done)", 100 * fraction, time));
    }
    return interrupted == 0;
  };
}

}  // namespace popc::cli
