#include <cmath>

#include "api/call/output.h"
#include "api/commands/commands.h"
#include "report/studies/comparison.h"

namespace popc::api {
namespace {

struct CompareRequest : Request {
  ComparisonRequest own;
  std::optional<double> seconds;
};

Answer compare(const CompareRequest& request, Host& host) {
  ComparisonRequest own = request.own;
  if (request.options.dt) refuseOption("compare chooses the steps itself", "--cells sets the coarsest grid");
  if (request.options.method) own.methods.push_back(*request.options.method);
  if (!own.error) own.error = request.options.tol;
  own.seconds = request.seconds.value_or(own.seconds);
  if (own.error && !(*own.error > 0 && std::isfinite(*own.error)))
    refuseOption("the error to reach must be positive", "as in --error 1e-6");
  if (!(own.seconds > 0)) refuseOption("--seconds must be positive", "as in --seconds 2");

  const auto model = share(loadModel(request));
  const Output output(request, model);
  Comparison study = supervised(host, request.options, [&](RunOptions& options) {
    options.tol.reset();
    return compareMethods(*model, options, own);
  });
  return output.deliver(answerWith(std::move(study), Answer::Kind::diagram), host);
}

void declareCompare(Options& options, CompareRequest& request) {
  addModelOptions(options, request);
  addOutputFiles(options, request, LongCsv::refused);
  options.addList("--methods", "A,B", request.own.methods, "Default: all that fit");
  options.addNumber("--error", "X", request.own.error, "The error to reach; default: --tol, else 1e-4 of the solution");
  options.addNumber("--seconds", "S", request.seconds, "The longest run to try (0.25)");
}

}  // namespace

Command compareCommand() {
  return makeCommand("compare", Command::Group::question, "Ranks the methods that fit by their time to reach an error",
                     declareCompare, compare);
}

}  // namespace popc::api
