#include "runtime/simulation.h"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>

#include "compiler/diagnostics/text.h"
#include "runtime/methods/registry.h"
#include "runtime/numerics/denormals.h"

namespace popc {
namespace {

Result attempt(Solver& solver, const Problem& problem) {
  const FlushDenormals flushing;
  Result result;
  try {
    solver.solve(problem, result);
  } catch (const Failure& failure) {
    if (blame(failure.diagnostics().front().code) != Blame::computation) throw;
    result.failure = failure.diagnostics().front();
  }
  return result;
}

/// A grid that popc chose itself is refined, within reason, until the model's rates fit it.
bool wantsFinerGrid(const Problem& problem, const Result& result) {
  constexpr double mostCellSteps = 1e8;
  if (problem.cells || problem.dt || !result.grid) return false;
  if (static_cast<double>(result.grid->cells) * (problem.until - problem.start) / result.grid->dt > mostCellSteps)
    return false;
  if (result.failure) return result.failure->code == Code::stepTooLarge || result.failure->code == Code::noConvergence;
  return std::ranges::count(result.warnings, Code::coarseGrid, &Diagnostic::code) > 0;
}

void listParameters(const Problem& problem, Result& result) {
  for (const Parameter& parameter : problem.model->parameters) {
    if (parameter.hidden) continue;
    auto& value = result.parameters.emplace_back(parameter.name, 0.0).second;
    if (parameter.text) {
      value = problem.texts.at(parameter.name);
    } else {
      value = problem.frame[parameter.leaf];
    }
  }
}

}  // namespace

const Method& Simulation::method(const RunOptions& options) const {
  if (options.method) return findMethod(*options.method);
  return model_.run.method ? findMethod(model_.run.method->text, model_.run.method->span) : methods().front();
}

Solver& Simulation::solverFor(const Method& method, const Problem& problem) {
  if (const auto obstacle = method.obstacle(problem)) {
    const auto others = methodsThatFit(problem);
    throw Failure({Code::methodDoesNotFit, obstacle->span,
                   fmt::format("{} cannot take this model: {}", method.name, obstacle->reason),
                   others.empty() ? "no method of this version can" : "use " + listInWords(others, "or")});
  }
  auto& solver = solvers_[method.name];
  if (!solver) solver = method.makeSolver(model_);
  return *solver;
}

Result Simulation::run(const RunOptions& options) {
  const auto began = std::chrono::steady_clock::now();
  const double compiledBefore = jit::secondsCompiling();
  const Method& chosen = method(options);
  Problem problem = makeProblem(model_, options);
  Solver& solver = solverFor(chosen, problem);

  Result result = attempt(solver, problem);
  while (wantsFinerGrid(problem, result)) {
    problem.refinement *= 4;
    result = attempt(solver, problem);
  }

  result.method = chosen.name;
  listParameters(problem, result);
  result.compileSeconds = jit::secondsCompiling() - compiledBefore;
  result.solveSeconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count() - result.compileSeconds;
  return result;
}

std::string Simulation::show(const RunOptions& options, jit::Stage stage) {
  const Problem problem = makeProblem(model_, options);
  return solverFor(method(options), problem).show(problem, stage);
}

}  // namespace popc
