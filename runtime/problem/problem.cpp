#include "runtime/problem/problem.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "compiler/ir/interpreter.h"
#include "runtime/problem/parameters.h"
#include "runtime/start/state_file.h"

namespace popc {
namespace {

constexpr double defaultStart = 0;
constexpr double defaultTolerance = 1e-6;
constexpr double maxRows = 5e6;
constexpr double maxCells = 2e7;

/// One number of a run, with where it came from.
class Setting {
 public:
  Setting(std::string name, std::optional<double> option, const Formula& inModel, const Problem& problem)
      : name_(std::move(name)), value_(option) {
    if (!option && inModel) {
      value_ = problem.value(inModel);
      span_ = inModel.span;
    }
  }

  Setting finite() const {
    require(std::isfinite(valueOr(0)), "a finite number");
    return *this;
  }

  bool given() const { return value_.has_value(); }
  bool fromModel() const { return span_.source != nullptr; }
  double valueOr(double fallback) const { return value_.value_or(fallback); }

  void require(bool holds, std::string_view what, std::string hint = "") const {
    if (holds || !value_) return;
    throw Failure({fromModel() ? Code::badValue : Code::badOption, span_,
                   fmt::format("{}{} must be {}, not {}", fromModel() ? "" : "--", name_, what, *value_),
                   std::move(hint)});
  }

 private:
  std::string name_;
  std::optional<double> value_;
  Span span_;
};

/// A run starts at the time that is given, else at the model's. It may read the parameters.
Setting startSetting(const Problem& problem, std::optional<double> given) {
  return {"start", given, problem.model->run.start, problem};
}

std::shared_ptr<const RunState> savedStateFor(const Model& model, const RunOptions& options) {
  constexpr double rounding = 1e-12;
  const StartChoice choice(model, options);
  if (choice.kind != StartChoice::Kind::file) return nullptr;
  auto state = readState(choice.file, choice.span);
  if (options.start && !(std::abs(*options.start - state->time) <= rounding * std::abs(state->time))) {
    refuseOption(
        fmt::format("--start is {}, but '{}' was saved at t = {}", *options.start, choice.file.string(), state->time),
        "leave out --start: the run goes on from the saved time");
  }
  return state;
}

/// 1, 2 or 5 times a power of ten, near `wanted`.
double roundStep(double wanted) {
  const double decade = std::pow(10, std::floor(std::log10(wanted)));
  const double leading = wanted / decade;
  if (leading < 1.5) return decade;
  if (leading < 3.5) return 2 * decade;
  return leading < 7.5 ? 5 * decade : 10 * decade;
}

void setTimes(Problem& problem, const RunOptions& options) {
  const RunDefaults& defaults = problem.model->run;
  const Setting start = startSetting(problem, problem.from ? problem.from->time : options.start).finite();
  const Setting until = Setting("until", options.until, defaults.until, problem).finite();
  const Setting every = Setting("every", options.every, defaults.every, problem).finite();
  if (!until.given()) {
    throw Failure({Code::badOption,
                   {problem.model->source()},
                   "nothing says how long to run",
                   "give --until 20, or add to the model: run { until = 20 }"});
  }
  problem.start = start.valueOr(defaultStart);
  problem.until = until.valueOr(0);
  const double length = problem.until - problem.start;
  const bool forward = length > 1e-9 * std::abs(problem.start) && length > 1e-100 && length < 1e100;
  if (problem.from) {
    until.require(forward || length >= 1e100, fmt::format("later than the time of the saved state, {}", problem.start),
                  fmt::format("time goes on from there, so give the new end, as in --until {:g}",
                              problem.start + std::max(1.0, problem.start - problem.origin())));
  }
  if (!start.fromModel() && until.fromModel()) start.require(forward, fmt::format("before the end, {}", problem.until));
  until.require(length < 1e100, "less than 1e100");
  until.require(forward, fmt::format("later than the start, {}", problem.start));

  const double gap = options.rowTimes.empty() ? every.valueOr(roundStep(length / 100)) : length;
  every.require(gap > 0, "positive");
  every.require(length / gap <= maxRows, fmt::format("at least {:g}", length / maxRows),
                "more rows would not fit in memory");
  problem.rowTimes = {problem.start};
  for (int row = 1; row * gap < length - 1e-9 * gap; ++row) {
    problem.rowTimes.push_back(nthTime(problem.start, gap, row));
  }
  for (const double time : options.rowTimes) {
    if (problem.rowTimes.back() < time && time < problem.until) problem.rowTimes.push_back(time);
  }
  problem.rowTimes.push_back(problem.until);

  problem.densityTimes = options.densityTimes;
  for (const double time : problem.densityTimes) {
    Setting("at", time, {}, problem)
        .finite()
        .require(problem.start <= time && time <= problem.until,
                 fmt::format("between {} and {}", problem.start, problem.until));
  }
  problem.densityTimes.push_back(problem.until);
  std::ranges::sort(problem.densityTimes);
  const auto repeats = std::ranges::unique(problem.densityTimes);
  problem.densityTimes.erase(repeats.begin(), repeats.end());
}

void setAccuracy(Problem& problem, const RunOptions& options) {
  const RunDefaults& defaults = problem.model->run;
  const Setting tol = Setting("tol", options.tol, defaults.tol, problem).finite();
  problem.tol = tol.valueOr(defaultTolerance);
  tol.require(problem.tol > 0 && problem.tol < 1, "between 0 and 1");
  tol.require(problem.tol >= 1e-20, "at least 1e-20", "numbers have 16 digits, and auto reaches about 1e-12");

  // Either one can fix the other, so a grid on the command line replaces all of the model's.
  const bool overridden = options.cells || options.dt;
  const Setting cells = Setting("cells", options.cells, overridden ? Formula() : defaults.cells, problem).finite();
  const Setting dt = Setting("dt", options.dt, overridden ? Formula() : defaults.dt, problem).finite();
  const double count = cells.valueOr(0);
  cells.require(count == std::round(count) && count >= 2 && count <= maxCells,
                fmt::format("a whole number from 2 to {:.0f}", maxCells));
  dt.require(dt.valueOr(0) > 0, "positive");
  if (cells.given()) problem.cells = static_cast<std::size_t>(count);
  if (dt.given()) problem.dt = dt.valueOr(0);
}

void setRanges(Problem& problem) {
  for (const Axis& axis : problem.model->axes) {
    const ir::Interval range{problem.value(axis.lo), problem.value(axis.hi)};
    if (axis.isMemory && !(range.hi > 0 && std::isfinite(range.hi))) {
      throw Failure({Code::badValue, axis.span, fmt::format("{} is {}", axis.hi.role, range.hi),
                     "it must be finite, and 0 or more"});
    }
    const bool overflows = std::isfinite(range.hi) && std::isinf(range.hi - range.lo);
    if (!std::isfinite(range.lo) || overflows || !(range.hi - range.lo > 1e-9 * std::abs(range.lo))) {
      throw Failure({Code::badValue, axis.span,
                     fmt::format("the axis {} would run from {} to {}", axis.name, range.lo, range.hi),
                     "its start must be finite and below its end"});
    }
    problem.ranges.push_back(range);
  }
}

}  // namespace

double nthTime(double origin, double step, double count) {
  const double raw = origin + count * step;
  const double size = std::max(std::abs(raw), std::abs(origin));
  const double digits = 13 - std::floor(std::log10(size));
  if (!(digits >= 0 && digits <= 22)) return raw;
  const double scale = std::pow(10, digits);
  const double tidy = std::round(raw * scale) / scale + 0.0;
  return std::abs(tidy - raw) <= 1e-15 * size ? tidy : raw;
}

StartChoice::StartChoice(const Model& model, const RunOptions& options) {
  if (!options.from && !model.run.from) return;
  const std::string& word = options.from ? *options.from : model.run.from->text;
  if (!options.from) span = model.run.from->span;
  if (word == "initial") return;
  if (word == "equilibrium" || word == "stable") {
    kind = word == "stable" ? Kind::stable : Kind::equilibrium;
    return;
  }
  kind = Kind::file;
  file = span.source ? std::filesystem::path(span.source->name).parent_path() / word : std::filesystem::path(word);
}

double startOf(const Model& model, const RunOptions& options) {
  if (const auto saved = savedStateFor(model, options)) return saved->time;
  Problem problem{.model = &model};
  problem.frame.fit(*model.graph);
  bindParameters(model, options.parameters, problem.frame);
  return startSetting(problem, options.start).finite().valueOr(defaultStart);
}

RunOptions withAnyLength(const Model& model, RunOptions options) {
  constexpr double clearOfRounding = 1e-6;  // relative to the start
  if (options.until || model.run.until) return options;
  const double start = startOf(model, options);
  options.until = start + 1 + clearOfRounding * std::abs(start);
  return options;
}

double Problem::value(const Formula& constant) const { return ir::evaluate(constant.value, frame); }

ir::Frame Problem::newFrame() const {
  ir::Frame copy = frame;
  copy.fit(*model->graph);
  return copy;
}

ir::Frame Problem::roughFrame(double& any) const {
  ir::Frame rough = newFrame();
  std::ranges::fill(rough.arrays, &any);
  for (const Term& term : model->terms) {
    if (!term.target) rough[term.leaf] = any;
  }
  for (const State& state : model->states) rough[state.leaf] = value(state.initial);
  return rough;
}

void Problem::report(double time) const {
  if (!monitor || monitor(time, std::min(1.0, (time - start) / (until - start)))) return;
  throw Failure({Code::interrupted, {model->source()}, fmt::format("interrupted at t = {:g}", time), ""});
}

Problem makeProblem(const Model& model, const RunOptions& options) {
  Problem problem{.model = &model,
                  .boundary = options.boundary,
                  .quadrature = options.quadrature,
                  .survival = options.survival,
                  .monitor = options.monitor,
                  .from = savedStateFor(model, options),
                  .savesState = options.savesState};
  problem.frame.fit(*model.graph);
  problem.texts = bindParameters(model, options.parameters, problem.frame);
  setRanges(problem);
  setTimes(problem, options);
  setAccuracy(problem, options);
  problem.frame[model.time] = problem.start;
  return problem;
}

Problem makeTimelessProblem(const Model& model, RunOptions options, std::optional<double> time) {
  options.from = "initial";
  options.savesState = false;
  options.start = 0;
  options.until = options.every = 1;
  options.densityTimes.clear();
  Problem problem = makeProblem(model, options);
  problem.frame[model.time] = startSetting(problem, time).valueOr(defaultStart);
  return problem;
}

}  // namespace popc
