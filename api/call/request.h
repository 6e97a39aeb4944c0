#pragma once

#include "analysis/answers/findings.h"
#include "report/text/format.h"
#include "runtime/problem/problem.h"
#include "support/team.h"

namespace popc::api {

/// What the requests of all commands have in common. A command with options of its own derives from it.
struct Request {
  std::string modelFile;
  SourcePointer source;  ///< if set, the model's text, in place of the file's
  std::vector<std::filesystem::path> dataFolders;
  RunOptions options{.threads = allowedCores()};
  std::vector<std::string> outputFiles;

  // How the caller means to show the answer.
  std::optional<Format> format;
  bool plot = false;
};

struct AnalysisRequest : Request {
  AnalysisOptions analysis;
};

/// The form of the CSV files that it names.
Format csvFormatOf(const Request& request);

/// Whether --format asks for the answer on standard output, and not only for the form of a file.
bool wantsPrinting(const Request& request);

SourcePointer modelSource(const Request& request);
Model loadModel(const Request& request);

}  // namespace popc::api
