#include "analysis/starts.h"

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "analysis/equilibrium.h"
#include "analysis/growth.h"

namespace popc {
namespace {

class SteadyStarts {
 public:
  explicit SteadyStarts(const Model& model) : model_(model) {}

  RunState find(StartChoice::Kind kind, const Problem& problem, const RunOptions& options, Diagnostics& warnings) {
    constexpr double shareOfTolerance = 0.01;
    constexpr double finest = 1e-12;
    const bool stable = kind == StartChoice::Kind::stable;
    RunOptions asked{.parameters = options.parameters};
    if (options.monitor) asked.monitor = [&](double, double) { return options.monitor(problem.start, 0); };
    const AnalysisOptions analysis{.at = problem.start,
                                   .sensitivities = false,
                                   .startTolerance = std::max(shareOfTolerance * problem.tol, finest)};
    const Span span = StartChoice(model_, options).span;
    Findings findings;
    try {
      findings = stable ? stableDistribution(asked, analysis, span) : steadyState(asked, analysis);
      if (findings.failure) throw Failure(*findings.failure);
    } catch (const Failure& failure) {
      Diagnostic cause = failure.diagnostics().front();
      if (cause.code == Code::interrupted) throw;
      cause.message = std::string("the run cannot start from ") +
                      (stable ? "the stable distribution: " : "equilibrium: ") + cause.message;
      // The analyses' own advice names options that a run lacks.
      if (cause.code == Code::analysisDoesNotFit)
        cause.hint = "start from 'initial', or from a state that --save-state wrote";
      throw Failure(cause);
    }
    if (!stable) warnings = findings.warnings;
    return std::move(*findings.start);
  }

 private:
  Findings steadyState(const RunOptions& options, const AnalysisOptions& analysis) {
    if (!equilibrium_) equilibrium_.emplace(model_);
    return equilibrium_->run(options, analysis);
  }

  Findings stableDistribution(const RunOptions& options, const AnalysisOptions& analysis, const Span& span) {
    const auto refuse = [&](std::string why) {
      return Failure({Code::analysisDoesNotFit, span.source ? span : Span{model_.source()}, std::move(why), ""});
    };
    if (model_.populations.empty() || model_.axisOf(0).isMemory) throw refuse("the model has no population");
    if (!growth_) growth_.emplace(model_);
    Findings findings = growth_->run(options, analysis);
    if (findings.start || findings.failure) return findings;
    throw refuse(findings.warnings.empty() ? "there is none" : findings.warnings.back().message);
  }

  const Model& model_;
  std::optional<EquilibriumAnalysis> equilibrium_;
  std::optional<GrowthAnalysis> growth_;
};

}  // namespace

StartFinder steadyStarts(const Model& model) {
  return [starts = std::make_shared<SteadyStarts>(model)](StartChoice::Kind kind, const Problem& problem,
                                                          const RunOptions& options, Diagnostics& warnings) {
    return starts->find(kind, problem, options, warnings);
  };
}

}  // namespace popc
