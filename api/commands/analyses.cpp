#include <fmt/core.h>

#include "analysis/bifurcation.h"
#include "analysis/equilibrium.h"
#include "analysis/growth.h"
#include "api/call/output.h"
#include "api/commands/commands.h"
#include "report/analyses/diagram.h"
#include "report/analyses/diagram_figure.h"
#include "report/analyses/equilibrium.h"
#include "report/analyses/growth.h"

namespace popc::api {
namespace {

template <class Analysis>
Answer analyse(const AnalysisRequest& request, Host& host) {
  const auto model = share(loadModel(request));
  const Output output(request, model);
  auto found = supervised(host, request.options,
                          [&](const RunOptions& options) { return Analysis(*model).run(options, request.analysis); });
  host.warn(found.warnings);
  const auto write = [model](const auto& kept, Format format) { return asText(*model, kept, format); };
  const auto draw = [model](const auto& kept, plot::Medium medium) { return figureOf(*model, kept, medium); };
  return output.deliver(answerWith(std::move(found), Answer::Kind::results, write, draw), host);
}

void declareAnalyze(Options& options, AnalysisRequest& request) {
  addAnalysisOptions(options, request);
  options.addList("--invaders", "NAMES", request.analysis.invaders,
                  "The populations or states that are rare (all populations)");
}

struct BifurcateRequest : AnalysisRequest {
  std::optional<ParameterRange> range;
  std::vector<std::string> shown;
};

ParameterRange parseRange(const std::string& text) {
  const std::vector<std::string> sides = splitList(text, '=');
  const std::vector<std::string> ends = sides.size() == 2 ? splitList(sides[1], ':') : std::vector<std::string>();
  if (ends.size() != 2 || sides[0].empty()) {
    refuseOption(fmt::format("--vary needs a parameter and its range, not '{}'", text),
                 "write it as --vary beta=0.5:3; the steps are chosen for you");
  }
  const double from = numberFor("--vary", ends[0]);
  const double to = numberFor("--vary", ends[1]);
  return to < from ? ParameterRange{sides[0], to, from} : ParameterRange{sides[0], from, to};
}

Answer bifurcate(const BifurcateRequest& request, Host& host) {
  const auto model = share(loadModel(request));
  const Output output(request, model);
  const std::vector<Group> shown = seriesToDraw(*model, request.shown);
  Diagram diagram = supervised(host, request.options, [&](const RunOptions& options) {
    return traceDiagram(*model, *request.range, options, request.analysis);
  });
  host.warn(diagram.warnings);
  const auto write = [model, names = request.shown](const Diagram& traced, Format format) {
    return asText(*model, traced, names, format);
  };
  const auto draw = [model, shown](const Diagram& traced, plot::Medium medium) {
    return diagramFigure(*model, traced, shown, medium);
  };
  return output.deliver(answerWith(std::move(diagram), Answer::Kind::diagram, write, draw), host);
}

void declareBifurcate(Options& options, BifurcateRequest& request) {
  addAnalysisOptions(options, request);
  options
      .add("--vary", "NAME=LO:HI", "The parameter, and its range",
           [&](const std::string& text) {
             if (request.range)
               refuseOption("bifurcate varies one parameter", "for several, use 'popc sweep --of equilibrium'");
             request.range = parseRange(text);
           })
      .required = true;
  options.add("--show", "NAMES", "The series to draw (the totals and states)",
              [&](const std::string& text) { request.shown = splitList(text); });
}

}  // namespace

Command analyzeCommand() {
  return makeCommand("analyze", Command::Group::question,
                     "R0, growth rate, stable distribution, reproductive value and sensitivities", declareAnalyze,
                     analyse<GrowthAnalysis>);
}

Command equilibriumCommand() {
  return makeCommand("equilibrium", Command::Group::question,
                     "A steady state, stable or not, and its leading eigenvalues", addAnalysisOptions,
                     analyse<EquilibriumAnalysis>);
}

Command bifurcateCommand() {
  return makeCommand("bifurcate", Command::Group::question,
                     "Steady states along a parameter, with branch, fold and Hopf points", declareBifurcate, bifurcate);
}

}  // namespace popc::api
