#include "api/editing/run_fields.h"
#include "support/files.h"

#include <fmt/core.h>

#include <array>

namespace popc::api {
namespace {

using Number = std::optional<double> RunOptions::*;

constexpr std::array<std::pair<const char*, Number>, 6> numberFields{{{"start", &RunOptions::start},
                                                                      {"until", &RunOptions::until},
                                                                      {"every", &RunOptions::every},
                                                                      {"tol", &RunOptions::tol},
                                                                      {"cells", &RunOptions::cells},
                                                                      {"dt", &RunOptions::dt}}};

}  // namespace

std::vector<std::pair<std::string, std::string>> runFields(const RunOptions& options) {
  std::vector<std::pair<std::string, std::string>> fields;
  for (const auto& [name, number] : numberFields) {
    if (options.*number) fields.emplace_back(name, fmt::format("{}", *(options.*number)));
  }
  if (options.method) fields.emplace_back("method", fmt::format("\"{}\"", *options.method));
  if (options.from) {
    // A model looks for the file beside itself.
    const bool isFile = *options.from != "initial" && *options.from != "equilibrium" && *options.from != "stable";
    fields.emplace_back("from", fmt::format("\"{}\"", isFile ? realPath(*options.from).string() : *options.from));
  }
  return fields;
}

void clearOption(RunOptions& options, const std::string& field) {
  if (field == "method") options.method.reset();
  if (field == "from") options.from.reset();
  // A grid among the options hides all of the model's.
  if (field == "cells" || field == "dt") options.cells = options.dt = std::nullopt;
  for (const auto& [name, number] : numberFields) {
    if (field == name) (options.*number).reset();
  }
}

}  // namespace popc::api
