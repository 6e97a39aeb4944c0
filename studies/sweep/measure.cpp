#include "studies/sweep/measure.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "analysis/equilibrium.h"
#include "analysis/growth.h"
#include "analysis/starts.h"
#include "runtime/simulation/simulation.h"

namespace popc {
namespace {

using Samples = std::span<const double>;

constexpr std::size_t usualGaps = 1000;
constexpr std::size_t earlierRows = 20;

/// The largest of `sign` times the samples. A smooth peak between them is found from its parabola.
double extreme(Samples y, double sign) {
  const auto bend = [&](std::size_t i) { return sign * (y[i - 1] - 2 * y[i] + y[i + 1]); };
  double best = sign * y[0];
  for (std::size_t i = 1; i < y.size(); ++i) {
    best = std::max(best, sign * y[i]);
    if (i < 2 || i + 2 >= y.size() || sign * y[i] < std::max(sign * y[i - 1], sign * y[i + 1])) continue;
    const bool smooth = std::max(std::abs(bend(i - 1) - bend(i)), std::abs(bend(i + 1) - bend(i))) < -0.3 * bend(i);
    if (smooth) best = std::max(best, sign * y[i] - std::pow(y[i + 1] - y[i - 1], 2) / (8 * bend(i)));
  }
  return sign * best;
}

/// By Simpson's rule, on an even number of gaps.
double mean(Samples y) {
  double sum = 0;
  for (std::size_t i = 0; i + 2 < y.size(); i += 2) sum += (y[i] - y[0]) + 4 * (y[i + 1] - y[0]) + (y[i + 2] - y[0]);
  return y[0] + sum / (3 * static_cast<double>(y.size() - 1));
}

Measurement summarise(Simulation& simulation, const Model& model, RunOptions options, double share) {
  const Problem problem = makeProblem(model, options);
  const double from = std::lerp(problem.until, problem.start, share);
  const double asked = std::ceil(share * static_cast<double>(problem.rowTimes.size()) / 2);
  const std::size_t gaps = std::max(usualGaps, 2 * static_cast<std::size_t>(asked));
  // The earlier rows give each series the scale against which --tol is judged in a plain run.
  for (std::size_t i = 1; i < earlierRows && share < 1; ++i) {
    options.rowTimes.push_back(std::lerp(problem.start, from, static_cast<double>(i) / earlierRows));
  }
  for (std::size_t i = 0; i < gaps; ++i) {
    options.rowTimes.push_back(std::lerp(from, problem.until, static_cast<double>(i) / static_cast<double>(gaps)));
  }
  const Result result = simulation.run(options);
  Measurement measured{.warnings = result.warnings, .failure = result.failure};
  if (!result.complete()) return measured;
  for (const Column& series : std::span(result.series).first(model.series.size())) {
    const Samples last = Samples(series.values).last(gaps + 1);
    const bool defined = std::ranges::all_of(last, [](double value) { return std::isfinite(value); });
    measured.values.push_back(last.back());
    for (const double value : {extreme(last, -1), extreme(last, 1), mean(last)}) {
      measured.values.push_back(defined ? value : undefined);
    }
  }
  return measured;
}

Measurement wholeSeries(Simulation& simulation, const Model& model, const RunOptions& options) {
  const Result result = simulation.run(options);
  Measurement measured{.warnings = result.warnings, .failure = result.failure};
  if (!result.complete()) return measured;
  measured.times = result.times;
  for (const Column& series : std::span(result.series).first(model.series.size())) {
    measured.values.insert(measured.values.end(), series.values.begin(), series.values.end());
  }
  return measured;
}

Measure catching(NamedList results, std::vector<std::string> parts, std::function<Measurement(const RunOptions&)> at) {
  return {std::move(results), std::move(parts), [at = std::move(at)](const RunOptions& options) -> Measurement {
            try {
              return at(options);
            } catch (const Failure& failure) {
              return {.failure = failure.diagnostics().front()};
            }
          }};
}

template <class Analysis, class Answer>
Measure measureAnalysis(const Model& model, AnalysisOptions analysis, const Answer& blank, NamedList results = {}) {
  analysis.sensitivities = analysis.distributions = false;
  for (const NamedNumber& number : blank.numbers()) results.push_back({number.name});
  return catching(results, {""}, [solver = std::make_shared<Analysis>(model), analysis](const RunOptions& options) {
    const Answer answer = solver->run(options, analysis);
    Measurement measured{.warnings = answer.warnings, .failure = answer.failure};
    if (!answer.complete()) return measured;
    for (const NamedNumber& number : answer.numbers()) measured.values.push_back(number.value);
    return measured;
  });
}

}  // namespace

Measure measureRun(const Model& model, double share) {
  return catching(seriesOf(model), {"", ".min", ".max", ".mean"},
                  [simulation = std::make_shared<Simulation>(model, steadyStarts(model)), &model,
                   share](const RunOptions& options) { return summarise(*simulation, model, options, share); });
}

Measure measureTrajectories(const Model& model) {
  return catching(seriesOf(model), {""},
                  [simulation = std::make_shared<Simulation>(model, steadyStarts(model)),
                   &model](const RunOptions& options) { return wholeSeries(*simulation, model, options); });
}

Measure measureGrowth(const Model& model, AnalysisOptions analysis) {
  return measureAnalysis<GrowthAnalysis>(model, std::move(analysis), Growth());
}

Measure measureEquilibrium(const Model& model, AnalysisOptions analysis) {
  return measureAnalysis<EquilibriumAnalysis>(model, std::move(analysis), Equilibrium(), seriesOf(model));
}

}  // namespace popc
