#include <fmt/core.h>

#include <cmath>

#include "analysis/starts.h"
#include "api/call/inputs.h"
#include "api/call/output.h"
#include "api/commands/commands.h"
#include "api/commands/run_answer.h"
#include "report/run/result_text.h"
#include "report/run/run_figure.h"
#include "runtime/simulation/simulation.h"
#include "runtime/start/state_file.h"
#include "support/files.h"

namespace popc::api {
namespace {

struct RunRequest : Request {
  std::vector<std::string> series;
  std::string densityFile;
  std::string stateFile;
};

void checkDensityFile(const RunRequest& request, const Model& model) {
  if (request.densityFile.empty()) return;
  Inputs(model, request).checkResultFile(request.densityFile);
  for (const std::string& name : request.outputFiles) {
    if (realPath(name) == realPath(request.densityFile))
      refuseToWrite(request.densityFile, "both -o and --density name it");
  }
}

/// It may replace the state that the run starts from, which is how a long run goes on in parts.
void checkStateFile(RunRequest request, const Model& model) {
  if (request.stateFile.empty()) return;
  request.options.from = "initial";
  Inputs(model, request).checkResultFile(request.stateFile);
  request.outputFiles.push_back(request.densityFile);
  for (const std::string& name : request.outputFiles) {
    if (!name.empty() && realPath(name) == realPath(request.stateFile)) {
      refuseToWrite(request.stateFile, "both --save-state and another output name it");
    }
  }
}

void saveState(const std::string& name, const Result& result, Host& host) {
  if (result.finalState) {
    writeFile(name, stateAsText(*result.finalState));
  } else {
    host.note(fmt::format("no state is saved, as the run did not succeed; any earlier '{}' is left as it was", name));
  }
}

void noteIgnoredOptions(const RunOptions& options, const Method& method, Host& host) {
  if (method.fixedGrid && options.tol) {
    host.note(fmt::format("--tol has no effect on {}, which has a fixed grid", method.name));
  }
  if (!method.fixedGrid &&
      (options.cells || options.dt || options.boundary || options.quadrature || options.survival)) {
    host.note(fmt::format("{} follows --tol alone; --cells, --dt and the variants of a scheme need another --method",
                          method.name));
  }
}

void noteGrid(const Request& request, const Model& model, const GridUsed& grid, Host& host) {
  const RunOptions& options = request.options;
  const bool chosen = !options.cells && !options.dt && !model.run.cells && !model.run.dt;
  const bool adjusted = options.dt && std::abs(*options.dt / grid.dt - 1) > 1e-6;
  if (chosen || adjusted) host.note(fmt::format("using {} cells and dt = {:g}", grid.cells, grid.dt));
}

Answer simulate(const RunRequest& request, Host& host) {
  const auto model = share(loadModel(request));
  host.loaded(*model, request);
  const Output output(request, model);
  checkDensityFile(request, *model);
  checkStateFile(request, *model);
  plot::checkPlotNames(*model, request.series);
  Simulation simulation(*model, steadyStarts(*model));
  noteIgnoredOptions(request.options, simulation.method(request.options), host);
  RunOptions options = optionsForFiles(request, *model);
  options.savesState = !request.stateFile.empty();
  const auto result =
      share(supervised(host, options, [&](const RunOptions& monitored) { return simulation.run(monitored); }));

  // A table names the grid itself.
  if (result->grid && host.formatFor(request) != Format::table) noteGrid(request, *model, *result->grid, host);
  host.warn(result->warnings);
  if (!request.densityFile.empty()) {
    std::vector<double> times = request.options.densityTimes;
    if (times.empty()) times = {makeProblem(*model, options).until};
    writeResult(request.densityFile, densityCsv(*model, *result, times, csvFormatOf(request)), result->complete(),
                host);
  }
  Answer answer = output.deliver(runAnswer(model, options, result, request.series), host);
  // Last, as the other outputs may read the state that it replaces.
  if (options.savesState) saveState(request.stateFile, *result, host);
  return answer;
}

void declareRun(Options& options, RunRequest& request) {
  addModelOptions(options, request);
  addOutputFiles(options, request);
  options.addText("--density", "FILE", request.densityFile, "Writes the densities as CSV");
  options
      .add("--at", "T1,T2", "The times for --density; default: the last",
           [&](const std::string& times) {
             for (const auto& time : splitList(times)) request.options.densityTimes.push_back(numberFor("--at", time));
           })
      .needs = "--density";
  options.addText("--save-state", "FILE", request.stateFile, "Writes the state at the end, for --from");
  options.addList("--series", "A,B", request.series,
                  "The series, populations or strata to draw, and the rows of --format long");
}

}  // namespace

Command runCommand() {
  return makeCommand("run", Command::Group::simulate, "Simulates a model. 'popc MODEL.pop' is short for this",
                     declareRun, simulate);
}

}  // namespace popc::api
