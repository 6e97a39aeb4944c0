#include <fmt/core.h>

#include "api/call/output.h"
#include "api/commands/commands.h"
#include "report/studies/convergence.h"

namespace popc::api {
namespace {

struct ConvergeRequest : Request {
  int levels = 5;
};

Answer converge(const ConvergeRequest& request, Host& host) {
  // A fixed grid ignores it, so the study would not look at it.
  if (const auto tol = request.options.tol; tol && !(*tol > 0 && *tol < 1)) {
    refuseOption(fmt::format("--tol must be between 0 and 1, not {}", *tol), "");
  }
  const auto model = share(loadModel(request));
  const Output output(request, model);
  Convergence study = supervised(host, request.options, [&](const RunOptions& options) {
    return studyConvergence(*model, options, request.levels);
  });
  host.warn(study.warnings);
  return output.deliver(answerWith(std::move(study)), host);
}

void declareConverge(Options& options, ConvergeRequest& request) {
  addModelOptions(options, request);
  addOutputFiles(options, request, LongCsv::refused);
  options.add("--levels", "N", "The number of grids (5)",
              [&](const std::string& text) { request.levels = wholeNumberFor("--levels", text, 2, 20); });
}

}  // namespace

Command convergeCommand() {
  return makeCommand("converge", Command::Group::question,
                     "Halves the grid repeatedly; shows error, observed order and time", declareConverge, converge);
}

}  // namespace popc::api
