#include "runtime/simulation/simulation.h"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <set>
#include <tuple>

#include "numerics/denormals.h"
#include "runtime/events/triggers.h"
#include "runtime/methods/registry.h"
#include "runtime/problem/axis_features.h"
#include "runtime/problem/faults.h"
#include "runtime/problem/parameters.h"
#include "runtime/problem/schedule.h"
#include "runtime/results/rows.h"
#include "runtime/simulation/inspection.h"
#include "runtime/simulation/resets.h"
#include "runtime/simulation/smoothness.h"
#include "runtime/start/matching.h"
#include "support/team.h"
#include "support/text.h"

namespace popc {
namespace {

Failure refusal(const Method& method, const Obstacle& obstacle, const std::vector<std::string>& others) {
  return Failure({Code::methodDoesNotFit, obstacle.span,
                  fmt::format("{} cannot take this model: {}", method.name, obstacle.reason),
                  "use " + listInWords(others, "or")});
}

/// The options of `auto` and of fixed grids may stand together, but a form of a method that does not exist may not.
void checkVariants(const Method& method, const Problem& problem) {
  const auto check = [&](bool given, bool Variants::* variant, std::string_view option) {
    if (!given || !method.fixedGrid || method.variants.*variant) return;
    std::vector<std::string> others;
    for (const Method& other : methods()) {
      if (other.variants.*variant) others.push_back(other.name);
    }
    throw Failure({Code::badOption,
                   {},
                   fmt::format("{} has no variant that {} could choose", method.name, option),
                   fmt::format("{} applies to {}", option, listInWords(others))});
  };
  check(problem.boundary.has_value(), &Variants::boundary, "--boundary");
  check(problem.quadrature.has_value(), &Variants::quadrature, "--quadrature");
  check(problem.survival.has_value(), &Variants::survival, "--survival");
}

Result attempt(const Method& method, Solver& solver, const Problem& problem, const RunOptions& options) {
  const FlushDenormals flushing;
  const Team team(options.threads);
  Result result;
  try {
    solver.solve(problem, result);
  } catch (const Failure& failure) {
    const Diagnostic& fault = failure.diagnostics().front();
    if (fault.code == Code::methodDoesNotFit)
      throw refusal(method, {fault.message, fault.span}, methodsForEveryModel());
    if (blame(fault.code) != Blame::computation) throw;
    result.failure = fault;
  }
  if (const auto unresolved = options.inspect && result.grid ? findUnresolved(problem, *result.grid) : std::nullopt) {
    result.warnings.push_back(*unresolved);
  }
  return result;
}

/// A grid that popc chose itself is refined, within reason, until the model's rates fit it.
bool wantsFinerGrid(const Problem& problem, const Result& result) {
  constexpr double maxCellSteps = 1e8;
  if (problem.cells || problem.dt || !result.grid) return false;
  const auto [cells, dt, costPerCell] = *result.grid;
  const double steps = (problem.until - problem.start) / dt;
  // On an infinite axis each step may add a cell.
  const bool grows = std::ranges::any_of(problem.ranges, [](ir::Interval range) { return std::isinf(range.hi); });
  if (costPerCell * steps * (static_cast<double>(cells) + (grows ? steps / 2 : 0)) > maxCellSteps) return false;
  if (result.failure) return result.failure->code == Code::stepTooLarge || result.failure->code == Code::noConvergence;
  return std::ranges::count(result.warnings, Code::coarseGrid, &Diagnostic::code) > 0;
}

void dropMemories(const Model& model, Result& result) {
  std::set<std::string> hidden;
  for (const Population& population : model.populations) {
    if (model.axes[population.axis].isMemory) hidden.insert(population.name);
  }
  std::erase_if(result.densities, [&](const Density& density) { return hidden.contains(density.population); });
}

void scaleToInitialTotal(RunState& state, const Problem& problem, Evaluator& evaluator, const Span& span) {
  const Model& model = *problem.model;
  const Level level = resolvedStart(problem, evaluator);
  double total = 0;
  for (const Population& population : model.populations) {
    if (!model.axes[population.axis].isMemory) total += level.frame[population.total];
  }
  if (!(total > 0)) {
    throw Failure({Code::badValue, span.source ? span : model.populations[0].initial.span,
                   fmt::format("the stable distribution is scaled to the total of 'initial', which is {:g}", total),
                   "give 'initial' any shape with the total that the run should start with"});
  }
  for (RunState::Population& population : state.populations) {
    for (double& coefficient : population.coefficients) coefficient *= total;
  }
  for (RunState::Value& one : state.states) one.value *= total;
}

/// Of warnings that differ only from the labels of a stratum on, the first stands for all. So it does for one rate,
/// or the top of one axis.
void keepOnePerDeclaration(Diagnostics& warnings) {
  std::set<std::tuple<Code, const Source*, int, int, std::string>> seen;
  std::erase_if(warnings, [&](const Diagnostic& warning) {
    const bool isOfPlace = warning.code == Code::negativeRate || warning.code == Code::lostAtTop;
    const std::size_t shared = isOfPlace ? 0 : warning.message.find('[');
    const Span& span = warning.span;
    return !seen.emplace(warning.code, span.source.get(), span.line, span.column, warning.message.substr(0, shared))
                .second;
  });
}

void listParameters(const Problem& problem, Result& result) {
  for (const Parameter& parameter : problem.model->parameters) {
    if (parameter.hidden) continue;
    if (parameter.text) {
      result.parameters.emplace_back(parameter.name, problem.texts.at(parameter.name));
    } else {
      for (auto& [name, value] : listedValues(parameter, problem.frame))
        result.parameters.emplace_back(std::move(name), value);
    }
  }
}

}  // namespace

const Method& Simulation::method(const RunOptions& options) const {
  if (options.method) return findMethod(*options.method);
  return model_.run.method ? findMethod(model_.run.method->text, model_.run.method->span) : methods().front();
}

Solver& Simulation::solverFor(const Method& method, const Problem& problem) {
  const auto solver = variantOf(problem).solvers.find(method, problem);
  if (const auto* obstacle = std::get_if<Obstacle>(&solver)) throw refusal(method, *obstacle, methodsThatFit(problem));
  checkVariants(method, problem);
  requireCountableDeaths(problem);
  return *std::get<Solver*>(solver);
}

Result Simulation::run(const RunOptions& options) {
  Result result;
  withPlaces(model_, [&] { result = solve(options); });
  return result;
}

Result Simulation::solve(const RunOptions& options) {
  const auto began = std::chrono::steady_clock::now();
  const double compiledBefore = jit::secondsCompiling();
  const Method& chosen = method(options);
  Problem problem = makeProblem(model_, options);
  problem.frame[model_.lastTime] = problem.until;
  Diagnostics aboutStart;
  try {
    aboutStart = setStart(problem, options);
  } catch (const Failure& failure) {
    if (blame(failure.diagnostics().front().code) != Blame::computation) throw;
    Result unstarted{.method = chosen.name, .failure = failure.diagnostics().front()};
    const Rows withColumns(problem, unstarted);
    listParameters(problem, unstarted);
    return unstarted;
  }
  Solver& solver = solverFor(chosen, problem);

  Result result = attempt(chosen, solver, problem, options);
  while (wantsFinerGrid(problem, result)) {
    problem.refinement *= 4;
    result = attempt(chosen, solver, problem, options);
  }

  if (options.inspect && chosen.fixedGrid && result.complete() &&
      std::ranges::count(result.warnings, Code::notSmooth, &Diagnostic::code) == 0) {
    if (const auto roughness = findRoughness(problem, chosen, inspector(problem)))
      result.warnings.push_back(*roughness);
  }
  result.warnings.insert(result.warnings.begin(), aboutStart.begin(), aboutStart.end());
  if (!result.complete()) result.finalState.reset();
  dropMemories(model_, result);
  if (options.inspect) {
    std::ranges::copy(negativeRates_.find(problem, result), std::back_inserter(result.warnings));
    std::ranges::copy(findHiddenCounts(problem), std::back_inserter(result.warnings));
  }
  keepOnePerDeclaration(result.warnings);
  result.method = chosen.name;
  result.warnings.insert(result.warnings.begin(), model_.warnings.begin(), model_.warnings.end());
  listParameters(problem, result);
  result.compileSeconds = jit::secondsCompiling() - compiledBefore;
  result.solveSeconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count() - result.compileSeconds;
  return result;
}

const Simulation::FoundStart& Simulation::find(const StartChoice& choice, const Problem& problem,
                                               const RunOptions& options) {
  if (!findStart_) refuseOption("this command cannot start from a steady state or a stable distribution", "");
  // The frame keeps its lists alive, so equal handles mean equal tables.
  ir::Frame known = found_.frame;
  known.scalars.resize(problem.frame.scalars.size());
  known[model_.lastTime] = problem.frame[model_.lastTime];
  if (found_.state && found_.kind == choice.kind && found_.tol <= problem.tol &&
      known.scalars == problem.frame.scalars) {
    return found_;
  }
  Diagnostics warnings;
  RunState state = findStart_(choice.kind, problem, options, warnings);
  state.time = state.origin = problem.start;
  if (choice.kind == StartChoice::Kind::stable) scaleToInitialTotal(state, problem, inspector(problem), choice.span);
  return found_ = {choice.kind, problem.frame, problem.tol, std::make_shared<RunState>(std::move(state)), warnings};
}

Diagnostics Simulation::setStart(Problem& problem, const RunOptions& options) {
  const StartChoice choice(model_, options);
  Diagnostics warnings;
  if (choice.kind == StartChoice::Kind::initial) return warnings;
  if (choice.kind == StartChoice::Kind::file) {
    requireSameModel(*problem.from, choice.file.string(), model_, problem.frame);
  } else {
    const FoundStart& found = find(choice, problem, options);
    problem.from = found.state;
    warnings = found.warnings;
  }
  const Places places = placesIn(*problem.from, model_);
  std::vector<bool> given;
  for (const auto& place : places) given.push_back(place.has_value());
  std::optional<StartedModel>& started = started_[given].started;
  if (!started) started.emplace(model_, places);
  started->adopt(problem, places);
  return warnings;
}

Simulation::Variant& Simulation::variantOf(const Problem& problem) {
  for (auto& [given, variant] : started_) {
    if (variant.started && &variant.started->model() == problem.model) return variant;
  }
  return plain_;
}

Evaluator& Simulation::inspector(const Problem& problem) {
  std::optional<Evaluator>& kept = variantOf(problem).inspector;
  if (kept) return *kept;
  // One look at a small model takes less time than compiling it would.
  constexpr std::size_t manyPopulations = 32;
  constexpr std::ptrdiff_t manyKernels = 4;
  const Model& model = *problem.model;
  const auto kernels = std::ranges::count_if(model.terms, [](const Term& term) { return !term.captures.empty(); });
  const bool isLarge = model.populations.size() >= manyPopulations || kernels >= manyKernels;
  return kept.emplace(model, isLarge ? jit::Execution::compiled : jit::Execution::interpreted);
}

Diagnostics Simulation::check(const RunOptions& options) {
  Problem problem = makeProblem(model_, options);
  Diagnostics warnings;
  withPlaces(model_, [&] {
    // A steady state takes long to find, and `initial` is where the search for it begins.
    if (problem.from) setStart(problem, options);
    if (options.method || model_.run.method) solverFor(method(options), problem);
    const Schedule eventsAreSound(problem);
    const Triggers conditionsAreSound(problem, 0);
    Inspection inspection(problem, inspector(problem));
    // Real initial data never meet the birth law, and auto does not mind.
    const bool fromInitial = StartChoice(model_, options).kind == StartChoice::Kind::initial;
    if (fromInitial && (method(options).fixedGrid || model_.hasExact())) {
      for (const auto& [condition, warning] : inspection.incompatibilities()) warnings.push_back(warning);
    }
    for (const Diagnostics& more : {inspection.warnings(), negativeRates_.find(problem, {}), findHiddenCounts(problem)})
      warnings.insert(warnings.end(), more.begin(), more.end());
  });
  keepOnePerDeclaration(warnings);
  warnings.insert(warnings.end(), model_.advice.begin(), model_.advice.end());
  warnings.insert(warnings.end(), model_.warnings.begin(), model_.warnings.end());
  tidy(warnings);
  return warnings;
}

void Simulation::requireFit(const RunOptions& options) { solverFor(method(options), makeProblem(model_, options)); }

std::string Simulation::show(const RunOptions& options, jit::Stage stage) {
  const Problem problem = makeProblem(model_, options);
  return solverFor(method(options), problem).show(problem, stage);
}

}  // namespace popc
