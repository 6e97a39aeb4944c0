#include "cli/terminal/terminal_host.h"

#include <fmt/core.h>
#include <unistd.h>

#include <chrono>
#include <cmath>

#include "cli/terminal/console.h"
#include "support/interrupts.h"

namespace popc::cli {
namespace {

using namespace std::chrono_literals;

/// A line on standard error, which appears once the work has taken a while and is wiped at its end.
class ProgressLine {
 public:
  ProgressLine() = default;
  ~ProgressLine() {
    if (shown_) printError(fmt::format("\r{:60}\r", ""));
  }
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;

  void update(double time, double fraction) {
    const auto now = std::chrono::steady_clock::now();
    if (now < nextUpdate_) return;
    nextUpdate_ = now + 100ms;
    shown_ = true;
    // An analysis has no time.
    const std::string clock = std::isnan(time) ? "" : fmt::format("t = {:<14.6g} ", time);
    printError(fmt::format("\r{:3.0f}%  {}(Ctrl-C keeps what is done)", 100 * fraction, clock));
  }

 private:
  std::chrono::steady_clock::time_point nextUpdate_ = std::chrono::steady_clock::now() + 500ms;
  bool shown_ = false;
};

bool showsProgress() { return isatty(STDERR_FILENO) != 0; }

}  // namespace

void TerminalHost::note(const std::string& text) { cli::note(text); }

void TerminalHost::warn(const Diagnostics& diagnostics) { report(diagnostics); }

void TerminalHost::supervise(const std::function<void(const Monitor&)>& work) {
  const Interrupts interrupts(Interrupts::Second::endsProcess);
  ProgressLine progress;
  supervising_ = true;
  work([&progress, shown = showsProgress()](double time, double fraction) {
    if (shown) progress.update(time, fraction);
    return !Interrupts::pending();
  });
  supervising_ = false;
}

Format TerminalHost::formatFor(const api::Request& request) const {
  // A launcher gives each rank a terminal for its output, wherever that goes in the end.
  const bool launched = cluster_ && request.outputFiles.empty();
  if (wantsPrinting(request)) return *request.format;
  return !launched && (outputIsTerminal() || request.plot) ? Format::table : Format::csv;
}

std::optional<Format> TerminalHost::rowFormatFor(const api::Request& request, bool intoCsvFile) const {
  const bool wanted = request.outputFiles.empty() || wantsPrinting(request) || (outputIsTerminal() && !intoCsvFile);
  return wanted ? std::optional(formatFor(request)) : std::nullopt;
}

void TerminalHost::takeRows(const std::string& text) {
  print(supervising_ && outputIsTerminal() && showsProgress() ? "\r\x1B[K" + text : text);
}

Cluster* TerminalHost::cluster() {
  if (!cluster_) cluster_ = Cluster::join();
  return cluster_.get();
}

int TerminalHost::perform(const api::Call& call) {
  const api::Answer answer = call.make(*this);
  show(answer, *call.request);
  report(answer.remarks);
  const int code = report(answer.failure);
  if (!answer.lastNote.empty()) note(answer.lastNote);
  return code;
}

void TerminalHost::show(const api::Answer& answer, const api::Request& request) const {
  using Kind = api::Answer::Kind;
  if (!answer.text) return;
  if (answer.kind == Kind::listing) return print(answer.text(request.format.value_or(Format::table)));
  const Format format = formatFor(request);
  const bool printed = !answer.streamed && (!answer.inFiles || wantsPrinting(request) || outputIsTerminal());
  if (printed) print(answer.text(format));
  if (!request.plot && !(answer.kind == Kind::diagram && format == Format::table && outputIsTerminal())) return;
  // A plot must not end up among numbers that a program reads.
  const bool aside = format != Format::table;
  if (printed && !aside) print("\n");
  printFigure(answer.figure(plot::Medium::terminal), aside);
}

}  // namespace popc::cli
