#pragma once

#include <optional>
#include <string>
#include <vector>

#include "runtime/problem.h"

namespace popc::cli {

enum class Format : std::uint8_t { table, csv, json };

/// A parsed command line.
struct Request {
  int (*command)(const Request&) = nullptr;
  std::string modelFile;
  std::string subject;  ///< the stage to emit, or the code to explain
  RunOptions options;
  std::optional<Format> format;
  std::vector<std::string> outputFiles;
  std::string densityFile;
  int levels = 5;
};

/// Empty if the line only asked for help or the version, which is then printed. Throws Failure if it is wrong.
std::optional<Request> parseCommandLine(std::vector<std::string> arguments);

}  // namespace popc::cli
