#include "studies/comparison.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <ctime>
#include <limits>

#include "analysis/starts.h"
#include "runtime/methods/registry.h"
#include "runtime/simulation/simulation.h"

namespace popc {
namespace {

constexpr double defaultError = 1e-4;
constexpr double coarsestCells = 24;
constexpr double maxCells = 2e6;
constexpr double tightestTolerance = 1e-12;

/// Unlike the time on the wall, it does not depend on what else the machine is doing.
double threadSeconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

/// Checking against `exact` can cost more than a step, so a model without it is the one that is timed.
Model withoutExact(Model model) {
  for (Population& population : model.populations) population.exact = {};
  return model;
}

double largestDensity(const Result& result) {
  double largest = 0;
  for (const Density& density : result.densities) {
    for (const double value : density.values) largest = std::max(largest, std::abs(value));
  }
  return largest;
}

class Race {
 public:
  Race(const Model& model, RunOptions options, const ComparisonRequest& request)
      : request_(request),
        plainModel_(withoutExact(model)),
        checked_(model, steadyStarts(model)),
        timed_(plainModel_, steadyStarts(plainModel_)),
        options_(std::move(options)) {
    study_.againstExact = model.hasExact();
    options_.inspect = false;
  }

  Comparison run() {
    const std::vector<std::string> names = entrants();
    if (!setTarget()) return study_;
    for (const std::string& name : names) {
      if (!study_.failure) study_.entries.push_back(refine(findMethod(name)));
    }
    const auto rank = [](const Comparison::Entry& entry) {
      constexpr double never = std::numeric_limits<double>::infinity();
      return std::tuple(entry.seconds.value_or(never), entry.best() == nullptr ? never : entry.best()->error,
                        entry.method);
    };
    std::ranges::sort(study_.entries, {}, rank);
    return study_;
  }

 private:
  std::vector<std::string> entrants() {
    if (request_.methods.empty()) return methodsThatFit(makeProblem(plainModel_, options_));
    std::vector<std::string> names;
    for (const std::string& name : request_.methods) {
      timed_.requireFit(optionsFor(findMethod(name)));
      if (std::ranges::count(names, name) == 0) names.push_back(name);
    }
    return names;
  }

  /// A variant applies to the methods that have it.
  RunOptions optionsFor(const Method& method) const {
    RunOptions options = options_;
    options.method = method.name;
    options.dt.reset();
    if (!method.variants.boundary) options.boundary.reset();
    if (!method.variants.quadrature) options.quadrature.reset();
    if (!method.variants.survival) options.survival.reset();
    return options;
  }

  /// Returns false if `auto` cannot give the reference.
  bool setTarget() {
    study_.target = request_.error.value_or(defaultError);
    if (study_.againstExact && request_.error) return true;
    RunOptions options = optionsFor(methods().front());
    options.tol = study_.againstExact ? 1e-3 : std::clamp(study_.target / 1000, tightestTolerance, 1e-7);
    if (study_.againstExact) options.densityTimes = {makeProblem(plainModel_, options).start};
    reference_ = timed_.run(options);
    if (study_.againstExact) {
      const double scale = largestDensity(reference_);
      if (scale > 0 && std::isfinite(scale)) study_.target *= std::pow(10, std::round(std::log10(scale)));
    } else {
      study_.referenceTol = *options.tol;
      dropSeriesOfNoise(options);
    }
    if (!reference_.failure) return true;
    const bool closeEnough =
        reference_.failure->code == Code::toleranceMissed && reference_.errorEstimate.value_or(1) < study_.target / 10;
    if (reference_.failure->code != Code::interrupted && (study_.againstExact || closeEnough)) return true;
    study_.failure = reference_.failure;
    return false;
  }

  /// A series that is zero by cancellation has no digits in the reference, and would make every error 100%.
  void dropSeriesOfNoise(RunOptions options) {
    if (std::ranges::count(reference_.warnings, Code::zeroSeries, &Diagnostic::code) == 0) return;
    *options.tol *= 30;
    const Result looser = timed_.run(options);
    for (std::size_t s = 0; s < std::min(reference_.series.size(), looser.series.size()); ++s) {
      const Result one{.times = reference_.times, .series = {reference_.series[s]}};
      if (largestDifference(one, {.times = looser.times, .series = {looser.series[s]}}).size < 0.1) continue;
      std::ranges::fill(reference_.series[s].values, std::numeric_limits<double>::quiet_NaN());
    }
  }

  /// A run that takes far longer than expected is given up. Only the caller's own monitor ends the study.
  Result runWithinTime(Simulation& simulation, RunOptions options) {
    const double began = threadSeconds();
    const double compiled = jit::secondsCompiling();
    bool late = false;
    options.monitor = [&](double time, double fraction) {
      if (options_.monitor && !options_.monitor(time, fraction)) return false;
      late = threadSeconds() - began - (jit::secondsCompiling() - compiled) > 8 * request_.seconds;
      return !late;
    };
    Result result = simulation.run(options);
    if (result.compileSeconds == 0) result.solveSeconds = threadSeconds() - began;
    if (result.failure && result.failure->code == Code::interrupted && !late) study_.failure = result.failure;
    return result;
  }

  /// The least of a few timings, for a run so short that one is mostly noise.
  double secondsFor(const RunOptions& options, const Result& first) {
    Result timed = study_.againstExact ? runWithinTime(timed_, options) : first;
    if (timed.compileSeconds > 0) timed = runWithinTime(timed_, options);
    double least = timed.solveSeconds;
    for (int repeat = 0; repeat < 2 && least < 0.01; ++repeat)
      least = std::min(least, runWithinTime(timed_, options).solveSeconds);
    return least;
  }

  Comparison::Entry refine(const Method& method) {
    Comparison::Entry entry{method.name, method.order};
    RunOptions options = optionsFor(method);
    options.cells = options.cells.value_or(coarsestCells);
    options.tol = 1e-2;
    const std::string outOfTime = fmt::format("needs runs of more than {:g} s", request_.seconds);
    for (; *options.cells <= maxCells && *options.tol > tightestTolerance / 2;
         method.fixedGrid ? * options.cells *= 2 : * options.tol /= 10) {
      Result result;
      try {
        result = runWithinTime(study_.againstExact ? checked_ : timed_, options);
      } catch (const Failure& failure) {
        if (failure.diagnostics().front().code != Code::methodDoesNotFit &&
            failure.diagnostics().front().code != Code::badOption)
          throw;
        entry.shortfall = failure.what();
        return entry;
      }
      if (result.failure) {
        entry.shortfall = result.failure->code == Code::interrupted ? outOfTime : result.failure->message;
        // A coarse grid may fail where a finer one does not.
        if (!method.fixedGrid || result.failure->code == Code::interrupted || *options.cells > 3000 ||
            result.solveSeconds > request_.seconds / 4) {
          return entry;
        }
        continue;
      }
      const double error =
          study_.againstExact ? result.exactError.value_or(0) : largestDifference(reference_, result).size;
      entry.runs.push_back({result.grid, method.fixedGrid ? 0 : *options.tol, error, secondsFor(options, result)});
      if (study_.failure) return entry;
      if (error <= study_.target) return reached(std::move(entry));
      entry.shortfall = outOfTime;
      if (entry.runs.back().seconds * (method.fixedGrid ? 4 : 1.5) > request_.seconds) return entry;
    }
    entry.shortfall = "its error stops falling";
    return entry;
  }

  Comparison::Entry reached(Comparison::Entry entry) const {
    const Comparison::Run& fine = entry.runs.back();
    entry.shortfall.clear();
    entry.seconds = fine.seconds;
    if (entry.runs.size() < 2 || fine.error <= 0) return entry;
    const Comparison::Run& coarse = entry.runs[entry.runs.size() - 2];
    const double share = std::log(coarse.error / study_.target) / std::log(coarse.error / fine.error);
    entry.seconds = std::min(fine.seconds, coarse.seconds * std::pow(fine.seconds / coarse.seconds, share));
    return entry;
  }

  const ComparisonRequest& request_;
  Model plainModel_;
  Simulation checked_;
  Simulation timed_;
  RunOptions options_;
  Result reference_;
  Comparison study_;
};

}  // namespace

const Comparison::Run* Comparison::Entry::best() const {
  return runs.empty() ? nullptr : &*std::ranges::min_element(runs, {}, &Run::error);
}

Comparison compareMethods(const Model& model, const RunOptions& options, const ComparisonRequest& request) {
  return Race(model, options, request).run();
}

}  // namespace popc
