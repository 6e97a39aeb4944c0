#include "cli/options.h"

namespace popc::cli {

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
  options.addNumber("--until", "T", run.until, "The last time");
  options.addNumber("--every", "D", run.every, "The time between rows");
}

}  // namespace popc::cli
