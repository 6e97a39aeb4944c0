#include "runtime/methods/adaptive/auto.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "compiler/passes/magnitude.h"
#include "runtime/methods/adaptive/march.h"

namespace popc {
namespace adaptive {
namespace {

constexpr double finestTolerance = 1e-13;
constexpr double rounding = 2e-15;

/// Each pass follows small quantities more closely than the last, so that two cannot agree by neglecting the same
/// thing.
Resolution resolutionFor(double tolerance, int pass) {
  return {tolerance, std::pow(1e-3, pass + 2), std::max(1.0, std::pow(20, 2 - pass))};
}

/// What a series would be at most if none of its terms cancelled.
double sizeOfTerms(const Problem& problem, const Series& series, const Pass& pass) {
  ir::Frame frame = pass.largestValues;
  ir::Interpreter terms({passes::magnitude(series.value.value)});
  double size = 0;
  for (const double time : pass.result.times) {
    frame[problem.model->time] = time;
    terms.run(frame);
    size = std::max(size, terms[0]);
  }
  return size;
}

/// An output such as S + I + R - 1 is nothing but error, and can have no relative accuracy. Returns a warning for
/// each such series, and makes the passes agree on it.
Diagnostics excuseZeros(const Problem& problem, Pass& coarse, const Pass& fine) {
  Diagnostics warnings;
  for (std::size_t s = 0; fine.result.complete() && coarse.result.complete() && s < fine.result.series.size(); ++s) {
    const Series& series = problem.model->series[s];
    const std::vector<double>& values = fine.result.series[s].values;
    double largest = 0;
    double gap = 0;
    for (std::size_t row = 0; row < values.size(); ++row) {
      largest = std::max(largest, std::abs(values[row]));
      gap = std::max(gap, std::abs(values[row] - coarse.result.series[s].values[row]));
    }
    if (gap <= 0.1 * largest) continue;
    const double size = sizeOfTerms(problem, series, fine);
    if (std::max(largest, gap) > problem.tol * size) continue;
    // If the passes differ on the size too, the terms are themselves noise.
    if (std::abs(size - sizeOfTerms(problem, series, coarse)) > 0.5 * size) continue;
    coarse.result.series[s].values = values;
    warnings.emplace_back(Code::zeroSeries, series.value.span,
                          fmt::format("{} is zero to within the error of its terms", series.name),
                          "its digits are noise, and the error estimate leaves it out");
  }
  return warnings;
}

class Auto : public Solver {
 public:
  explicit Auto(const Model& model) : evaluator_(model) {}

  void solve(const Problem& problem, Result& result) override {
    constexpr int maxPasses = 7;
    Structure structure(problem);
    Resolution resolution = resolutionFor(std::clamp(problem.tol, 10 * finestTolerance, 1e-5), 0);
    Pass best = march(problem, evaluator_, structure, resolution, std::numeric_limits<double>::infinity());
    const double maxWork = std::max(1.5e8, 30 * best.work);
    double spent = 0;
    Difference difference;
    for (int pass = 1; pass < maxPasses && isWorthChecking(best); ++pass) {
      const double factor = pass == 1 ? 0.25 : std::clamp(0.3 * problem.tol / difference.size, 1e-3, 0.1);
      resolution = resolutionFor(std::max(factor * resolution.tolerance, finestTolerance), pass);
      Pass next = march(problem, evaluator_, structure, resolution, maxWork - spent);
      spent += next.work;
      if (next.result.failure && (best.result.complete() || next.result.failure->code == Code::interrupted)) {
        if (next.result.failure->code == Code::notFinite) {
          best = std::move(next);
        } else if (best.result.complete()) {
          best.result.failure = missed(problem, best, difference, next.result.failure);
        }
        break;
      }
      std::ranges::move(excuseZeros(problem, best, next), std::back_inserter(next.result.warnings));
      const bool comparable = best.result.complete() || !next.result.complete();
      const double before = difference.size;
      difference = largestDifference(best.result, next.result);
      best = std::move(next);
      if (!comparable) continue;
      best.result.errorEstimate = std::max({difference.size, best.largestLocalError, best.unresolved, rounding});
      if (!best.result.complete() || best.result.errorEstimate <= problem.tol ||
          resolution.tolerance == finestTolerance)
        break;
      // A difference that is small and no longer falls is noise.
      if (pass > 2 && difference.size > before / 2 && difference.size < 1e-3) break;
    }
    if (best.result.complete() && !(best.result.errorEstimate.value_or(1) <= problem.tol)) {
      best.result.failure = missed(problem, best, difference, {});
    }
    result = std::move(best.result);
  }

  std::string show(const Problem& /*problem*/, jit::Stage stage) override { return evaluator_.show(stage); }

 private:
  /// A failure may be an artefact of a coarse pass. But one that took long would only do so again.
  static bool isWorthChecking(const Pass& pass) {
    const auto& failure = pass.result.failure;
    return !failure || failure->code == Code::notFinite || (failure->code != Code::interrupted && pass.work < 1e8);
  }

  static Diagnostic missed(const Problem& problem, const Pass& best, const Difference& difference,
                           const std::optional<Diagnostic>& cause) {
    const auto& estimate = best.result.errorEstimate;
    std::string reached = estimate ? fmt::format("the error is about {:.1e}", *estimate) : "the error is unknown";
    if (estimate && difference.size == estimate) {
      reached += fmt::format(", in {} at t = {:g}", difference.series, difference.time);
    }
    const Span model{problem.model->source()};
    if (cause && cause->code == Code::interrupted) {
      return {Code::interrupted, model, "interrupted while checking the result: " + reached, ""};
    }
    std::string why = "the model magnifies small errors, or a series jumps at the time of a row";
    if (estimate < 1e-11) why = "the rounding of doubles allows no more";
    if (estimate == best.unresolved) why = "an integrand is too nearly infinite for doubles";
    if (cause) why = "at a finer resolution, " + cause->message;
    return {Code::toleranceMissed, model, fmt::format("the tolerance {:g} was not reached: {}", problem.tol, reached),
            why + "; ask for a looser --tol or a shorter run"};
  }

  Evaluator evaluator_;
};

Support supported() {
  using enum Feature;
  return Support{states, noPopulation, severalPopulations, severalAxes, sizeAxis, infiniteAxis, infiniteSizeAxis}
      .with({growthChanges, severalGrowths, growthJumps, growthReadsDensities})
      .with({nonlinear, timeDependent, sources, transfers, ratesReadDensities, survivalInPieces, survivalJumps})
      .with({pointValues, limits, varyingTerms, nonlinearIntegrals, longSums})
      .with({events, generalEvents, conditions, delays, savedState});
}

}  // namespace
}  // namespace adaptive

Method autoMethod() {
  return {
      .name = "auto",
      .order = 4,
      .fixedGrid = false,
      .takes = everyModel,
      .source = "popc",
      .engines = {{adaptive::supported(), [](const Model& model) { return std::make_unique<adaptive::Auto>(model); }}}};
}

}  // namespace popc
