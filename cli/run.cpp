#include <fmt/core.h>

#include "cli/commands.h"
#include "cli/console.h"
#include "cli/load.h"
#include "cli/output.h"
#include "cli/result_text.h"
#include "runtime/simulation.h"

namespace popc::cli {
namespace {

void noteIgnoredOptions(const RunOptions& options, const Method& method) {
  if (method.fixedGrid && options.tol) {
    note(fmt::format("--tol has no effect on {}, which has a fixed grid", method.name));
  }
  if (!method.fixedGrid && (options.cells || options.dt || options.boundary || options.quadrature)) {
    note(fmt::format("{} follows --tol alone; --cells, --dt, --boundary and --quadrature need another --method",
                     method.name));
  }
}

void noteGrid(const Request& request, const Model& model, const GridUsed& grid) {
  const RunOptions& options = request.options;
  const bool chosen = !options.cells && !options.dt && !model.run.cells && !model.run.dt;
  const bool adjusted = options.dt && std::abs(*options.dt / grid.dt - 1) > 1e-6;
  if (chosen || adjusted) note(fmt::format("using {} cells and dt = {:g}", grid.cells, grid.dt));
}

int runCommand(const Request& request) {
  const Model model = loadModel(request);
  const Output output(request, model);
  Simulation simulation(model);
  noteIgnoredOptions(request.options, simulation.method(request.options));
  const Result result = [&] {
    Progress progress;
    RunOptions options = request.options;
    options.monitor = progress.monitor();
    return simulation.run(options);
  }();

  if (result.grid && formatForStandardOutput(request) != Format::table) noteGrid(request, model, *result.grid);
  report(result.warnings);
  if (!request.densityFile.empty()) {
    writeFile(request.densityFile, densityCsv(result, request.options.densityTimes), result.complete());
  }
  output.deliver([&](Format format) { return resultText(result, format); }, result.complete());
  return result.failure ? report({*result.failure}) : 0;
}

void declare(Options& options, Request& request) {
  addModelOptions(options, request);
  addOutputFiles(options, request);
  options.addText("--density", "FILE", request.densityFile, "Writes the densities as CSV");
  options.add("--at", "T1,T2", "The times for --density; default: the last", [&](const std::string& times) {
    for (const auto& time : splitList(times)) request.options.densityTimes.push_back(numberFor("--at", time));
  });
  options.tie("--at", "--density");
}

const Registration registration("run", Command::Group::simulate,
                                "Simulates a model. 'popc MODEL.pop' is short for this", declare, runCommand);

}  // namespace
}  // namespace popc::cli
