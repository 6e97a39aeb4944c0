#pragma once

#include <chrono>
#include <string_view>

#include "runtime/problem.h"

namespace popc::cli {

bool outputIsTerminal();

/// To standard output. Throws Failure if that cannot be written.
void print(std::string_view text);

/// To standard error, for what is neither a result nor a warning.
void note(std::string_view text);

/// Prints to standard error, and returns the exit code that the worst of them calls for.
int report(const Diagnostics& diagnostics);

/// While it lives, a long run shows its progress on a terminal, and Ctrl-C stops the run instead of the process.
/// A second Ctrl-C ends the process.
class Progress {
 public:
  Progress();
  ~Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  Monitor monitor();

 private:
  std::chrono::steady_clock::time_point nextUpdate_;
  bool onTerminal_;
  bool shown_ = false;
};

}  // namespace popc::cli
