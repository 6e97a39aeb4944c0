#include "api/call/common_options.h"

#include <fmt/core.h>

#include <limits>

namespace popc::api {
namespace {

void addFormats(Options& options, Request& request, const std::vector<std::string>& words) {
  options.addChoice("--format", request.format, words, "Default: table on a terminal, else csv");
}

}  // namespace

void addSeed(Options& options, std::uint64_t& seed, const std::string& help) {
  options.add("--seed", "N", help, [&seed](const std::string& text) {
    seed = wholeNumberFor("--seed", text, 0, std::numeric_limits<int>::max());
  });
}

void addFormat(Options& options, Request& request) { addFormats(options, request, {"table", "csv", "json"}); }

void addOutputFiles(Options& options, Request& request, LongCsv longCsv) {
  longCsv == LongCsv::offered ? addFormats(options, request, {"table", "csv", "json", "long"})
                              : addFormat(options, request);
  options
      .add("--output", "FILE", "Writes a .csv, .json, .svg or .html file; repeats",
           [&](const std::string& file) { request.outputFiles.push_back(file); })
      .shortName = "-o";
  options.addFlag("--plot", request.plot, "Draws the result in the terminal");
}

void addModel(Options& options, Request& request, Options::Need need) {
  if (!request.source) options.addArgument("model", "FILE", request.modelFile, "The .pop file", need);
  options.add("--set", "NAME=VALUE", "Overrides a parameter, or strata of it as in beta[north]=2; repeats",
              [&](const std::string& setting) {
                const auto sides = splitSetting(setting);
                if (!sides)
                  refuseOption(fmt::format("--set needs NAME=VALUE, not '{}'", setting), "as in --set beta=2");
                request.options.parameters[sides->first] = sides->second;
              });
  options.add("--data-dir", "DIR", "Where else to look for tables; repeats", [&](const std::string& folder) {
    std::error_code ignored;
    if (!std::filesystem::is_directory(folder, ignored)) {
      refuseOption(fmt::format("--data-dir needs a folder, and '{}' is none", folder),
                   "name the folder that holds the tables");
    }
    request.dataFolders.emplace_back(folder);
  });
  options.add("--threads", "N", "The most cores to use; default: all that are allowed",
              [&](const std::string& text) { request.options.threads = wholeNumberFor("--threads", text, 1, 4096); });
}

void addModelOptions(Options& options, Request& request, Options::Need need) {
  addModel(options, request, need);
  RunOptions& run = request.options;
  options.add("--method", "NAME", "Default: auto. 'popc methods' lists them",
              [&](const std::string& name) { run.method = name; });
  options.addNumber("--tol", "X", run.tol, "For auto: each series is right to X times its largest magnitude (1e-6)");
  options.addNumber("--cells", "J", run.cells, "For the other methods: cells along the axis");
  options.addNumber("--dt", "K", run.dt, "For the other methods: the time step");
  options.addChoice("--boundary", run.boundary, {"implicit", "explicit"}, "How the birth law is solved");
  options.addChoice("--quadrature", run.quadrature, {"simpson", "trapezoid"}, "The rule for integrals");
  options.addChoice("--survival", run.survival, {"exact", "trapezoid"}, "For survival-factored: how survival is found");
  options.addNumber("--start", "T", run.start, "The first time");
  options.add("--from", "START", "Starts from equilibrium, stable, initial, or the file of a saved state",
              [&](const std::string& start) { run.from = start; });
  options.addNumber("--until", "T", run.until, "The last time");
  options.addNumber("--every", "D", run.every, "The time between rows");
}

void addAnalysisOptions(Options& options, AnalysisRequest& request) {
  addModel(options, request);
  addOutputFiles(options, request);
  options.addNumber("--at", "T", request.analysis.at, "Freezes rates that depend on time as they are at T");
  options.addNumber("--tol", "X", request.options.tol, "The relative error to accept (aims for 1e-10, accepts 1e-6)");
}

}  // namespace popc::api
