#include "api/commands/commands.h"
#include "api/commands/sweep_delivery.h"
#include "studies/sweep/workers.h"

namespace popc::api {
namespace {

std::shared_ptr<const sweep::Plan> planOf(const SweepRequest& request, Host& host) {
  const auto model = share(loadModel(request));
  return std::make_shared<const sweep::Plan>(model, designOf(request, *model, host), request.own, request.options);
}

Answer sweepParameters(const SweepRequest& request, Host& host) {
  Cluster* cluster = host.cluster();
  if (cluster != nullptr && !cluster->leads()) {
    sweep::serveLeader(*cluster, [&] { return planOf(request, host); });
    return {};
  }
  const auto plan = planOf(request, host);
  const std::string identity = plan->identity();
  const auto workers = startWorkers(*plan, identity, request.options.threads, cluster);
  SweepDelivery delivery(request, plan, identity, host);
  const auto take = [&](std::size_t index, const Measurement& measured) { delivery.take(index, measured); };
  std::size_t rows = 0;
  host.supervise(
      [&](const Monitor& monitor) { rows = measureInOrder(*workers, *plan, delivery.resumedPoints(), take, monitor); });
  return delivery.finish(rows);
}

void declareSweep(Options& options, SweepRequest& request) {
  options.add("--vary", "P=LO:HI:N", "A parameter's values; also P=LO:HI:N:log or P=1,2,5. Repeats",
              [&](const std::string& text) { request.own.vary.push_back(text); });
  options.addText("--points", "FILE", request.pointsFile,
                  "Takes a point from each row of a file with a column for each parameter");
  options.addChoice("--decimal", request.decimal, {".", ","}, "The decimal mark, where that file leaves it open");
  options.addFlag("--trajectories", request.own.trajectories, "Gives the whole series of each run, in long form");
  options.add(
      "--samples", "N", "Takes a Latin hypercube of N points from ranges P=LO:HI, instead of a grid",
      [&](const std::string& text) { request.own.samples = wholeNumberFor("--samples", text, 1, 1'000'000'000); });
  addSeed(options, request.own.seed, "Of the samples (1)");
  options.addChoice("--of", request.own.subject, {"run", "analyze", "equilibrium"}, "What to do at each point (run)");
  options.addNumber("--last", "SHARE", request.own.last, "The part of the run for minimum, maximum and mean (0.25)");
  options.addNumber("--at", "T", request.own.analysis.at, "As for analyze and equilibrium");
  options.addList("--invaders", "NAMES", request.own.analysis.invaders, "As for analyze");
  options.addList("--series", "A,B", request.series, "The results to draw, and the rows of the long form");
  options.addFlag("--resume", request.resume, "Finishes the CSV file of a sweep that was cut short");
  addModelOptions(options, request);
  addOutputFiles(options, request);
}

}  // namespace

Command sweepCommand() {
  return makeCommand("sweep", Command::Group::question, "Runs or analyses the model over many sets of parameters",
                     declareSweep, sweepParameters);
}

}  // namespace popc::api
