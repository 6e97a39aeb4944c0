#include "studies/fit/fit.h"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/starts.h"
#include "compiler/ir/interpreter.h"
#include "numerics/latin_hypercube.h"
#include "runtime/problem/parameters.h"
#include "studies/settings.h"
#include "studies/sweep/design.h"

namespace popc {
namespace {

using fitting::Vector;

/// Tighter than a plain run's, because slopes are taken from differences of runs.
constexpr double usualTolerance = 1e-7;

constexpr std::size_t maxFree = 500;

[[noreturn]] void refuseToFit(const Parameter& parameter, const std::string& name, std::string_view why,
                              std::string hint = "") {
  throw Failure({Code::badOption, parameter.span, fmt::format("{} cannot be fitted: {}", name, why), std::move(hint)});
}

std::vector<std::string> freeStrata(const Model& model, const std::vector<std::string>& free) {
  std::vector<std::string> names;
  for (const std::string& written : free) {
    const Target target(model, written);
    const Parameter& parameter = *target.parameter;
    if (parameter.text) refuseToFit(parameter, written, "it is text");
    if (decidesStrata(model, parameter)) {
      refuseToFit(
          parameter, written, "it decides the strata, and so cannot change gradually",
          fmt::format("fit once for each value, with --set {}=VALUE, and compare the log-likelihoods", written));
    }
    if (names.size() + target.strata.size() > maxFree) {
      refuseToFit(parameter, written,
                  fmt::format("it has {} strata, and a fit takes up to {} values", target.strata.size(), maxFree),
                  "free some strata by their labels, or write it as a formula of a few parameters");
    }
    std::ranges::copy(target.names(), std::back_inserter(names));
  }
  return names;
}

}  // namespace

Fitter::Fitter(const Model& model, RunOptions options, const Observations& observations,
               const std::vector<std::string>& free, ErrorModel errors)
    : model_(model),
      options_(std::move(options)),
      observations_(observations),
      free_(freeStrata(model, free)),
      times_(observations.times()),
      accuracy_(std::min(10 * options_.tol.value_or(usualTolerance), 1e-3)),
      likelihood_(observations, errors, free_.size(), accuracy_),
      simulation_(model, steadyStarts(model)) {
  if (observations.size() <= free_.size()) {
    throw Failure({Code::badTable,
                   {},
                   fmt::format("the data have {} values, too few for {} parameters and their errors",
                               observations.size(), free_.size()),
                   "free fewer parameters, or give more data"});
  }
  if (!options_.tol && !model.run.tol) options_.tol = usualTolerance;
  const double start = startOf(model, options_);
  for (const ObservedSeries& column : observations.columns) {
    const auto first = std::ranges::min_element(column.times);
    if (*first >= start && times_.back() > start) continue;
    throw Failure({Code::badTable, column.places[first - column.times.begin()],
                   fmt::format("this value is for t = {:g}, and the run only starts at {:g}", *first, start),
                   "give an earlier --start, or leave the row out"});
  }
  options_.until = times_.back();
  options_.every.reset();
  settleUnknowns(makeProblem(model, options_));
  // Wild values can make a model crawl. They are no better for being waited for.
  if (predict(given_)) maxSteps_ = 50 * lastSteps_ + 2000;
  if (firstFailure_ && blame(firstFailure_->code) != Blame::computation) throw Failure(*firstFailure_);
}

void Fitter::settleUnknowns(const Problem& problem) {
  for (const std::string& name : free_) {
    const Target target(model_, name);
    const Parameter& parameter = *target.parameter;
    if (std::ranges::count(free_, name) > 1) refuseToFit(parameter, name, "--free names it twice");
    const double value = given_.emplace_back(parameterValue(parameter, problem.frame, target.strata.front()));
    const ir::Interval range = target.range(problem.frame);
    fitting::Unknown& unknown = unknowns_.emplace_back(fitting::Unknown{range.lo, range.hi});
    if (!std::isfinite(value) || range.lo == range.hi)
      refuseToFit(parameter, name, "it has no finite value with room to move");
    assign(model_, options_.parameters, name, fmt::format("{}", value));
    unknown.scale = value != 0 ? std::abs(value) : std::min(1.0, unknown.highest - unknown.lowest);
  }
}

RunOptions Fitter::optionsAt(const Vector& values) const {
  RunOptions options = options_;
  for (std::size_t i = 0; i < values.size(); ++i) options.parameters[free_[i]] = fmt::format("{}", values[i]);
  return options;
}

std::optional<Vector> Fitter::predict(const Vector& values, const Monitor& monitor) {
  RunOptions options = optionsAt(values);
  options.rowTimes = times_;
  lastSteps_ = 0;
  options.monitor = [&](double time, double fraction) {
    return ++lastSteps_ < maxSteps_ && (!monitor || monitor(time, fraction));
  };
  Result result;
  try {
    result = simulation_.run(options);
  } catch (const Failure& failure) {
    result.failure = failure.diagnostics().front();
  }
  if (result.failure && !firstFailure_) firstFailure_ = result.failure;
  if (result.failure) return std::nullopt;
  lastWarnings_ = result.warnings;
  Vector predicted;
  predicted.reserve(observations_.size());
  for (const ObservedSeries& column : observations_.columns) {
    for (std::size_t i = 0; i < column.times.size(); ++i) {
      const std::size_t row = std::ranges::lower_bound(result.times, column.times[i]) - result.times.begin();
      const bool reached = row < result.times.size() && result.times[row] == column.times[i];
      if (reached && std::isfinite(predicted.emplace_back(result.series[column.series].values[row]))) continue;
      if (!firstFailure_)
        firstFailure_ = {Code::notFinite, column.places[i], "the model has no value to compare with this one",
                         "leave the row out"};
      return std::nullopt;
    }
  }
  return predicted;
}

Vector Fitter::start(std::size_t index, std::size_t count, std::uint64_t seed) const {
  Vector values = given_;
  for (std::size_t i = 0; index > 0 && i < values.size(); ++i) {
    const auto [lowest, highest, scale] = unknowns_[i];
    Variation range{.lo = lowest, .hi = highest, .logarithmic = lowest > 0 && highest > 30 * lowest};
    if (!std::isfinite(highest - lowest)) {
      range = given_[i] == 0 ? Variation{.lo = -scale, .hi = scale}
                             : Variation{.lo = given_[i] / 5, .hi = given_[i] * 5, .logarithmic = true};
      range.lo = std::clamp(range.lo, lowest, highest);
      range.hi = std::clamp(range.hi, lowest, highest);
    }
    values[i] = std::clamp(range.between(latinHypercube(index - 1, count - 1, i, seed)), lowest, highest);
  }
  return values;
}

Fitter::Optimum Fitter::search(const Vector& start, const Monitor& monitor) {
  constexpr int maxRounds = 12;
  Optimum best{start};
  Vector deviations = likelihood_.roughDeviations();
  bool stopped = false;
  const Monitor noting = [&](double time, double fraction) {
    return !(stopped = stopped || (monitor && !monitor(time, fraction)));
  };
  const fitting::Function residuals = [&](const Vector& values) -> std::optional<Vector> {
    const auto predicted = stopped ? std::nullopt : predict(values, noting);
    return predicted ? std::optional(likelihood_.residuals(*predicted, deviations)) : std::nullopt;
  };
  // Each round weighs the columns by their scatter in the last, which climbs to the joint maximum.
  for (int round = 0; round < maxRounds && !stopped; ++round) {
    const Vector values =
        minimiseSquares(residuals, observations_.size(), best.values, unknowns_, [&] { return stopped; });
    const auto predicted = predict(values);
    if (!predicted) break;
    const double logLikelihood = likelihood_.logLikelihood(*predicted);
    const double gain = logLikelihood - best.logLikelihood;
    if (gain > 0) best = {values, logLikelihood};
    if (!(gain > 1e-3)) break;
    deviations = likelihood_.deviations(*predicted);
  }
  return best;
}

Fit Fitter::conclude(const std::vector<Optimum>& optima) {
  const auto best = std::ranges::max_element(optima, {}, &Optimum::logLikelihood);
  const Vector& values = best == optima.end() ? given_ : best->values;
  maxSteps_ = SIZE_MAX;
  const auto predicted = predict(values);
  if (!predicted) throw Failure(firstFailure_.value());
  Fit fit{.logLikelihood = likelihood_.logLikelihood(*predicted), .starts = optima.size(), .warnings = lastWarnings_};
  fit.startsAtBest =
      std::ranges::count_if(optima, [&](const Optimum& one) { return one.logLikelihood > fit.logLikelihood - 0.1; });
  for (std::size_t i = 0; i < values.size(); ++i) {
    fit.estimates.push_back({free_[i], values[i], HUGE_VAL, {unknowns_[i].lowest, unknowns_[i].highest}});
  }
  auto next = predicted->begin();
  for (const ObservedSeries& column : observations_.columns) {
    fit.fitted.emplace_back(next, next + std::ssize(column.values));
    next += std::ssize(column.values);
  }
  judge(fit, values, *predicted);
  return fit;
}

}  // namespace popc
