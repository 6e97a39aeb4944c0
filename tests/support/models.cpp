#include "tests/support/models.h"

#include <algorithm>
#include <stdexcept>

#include "analysis/starts.h"
#include "compiler/semantics/compile.h"
#include "runtime/simulation/simulation.h"

namespace popc::test {

std::string projectFile(const std::string& path) { return readSource(POPC_ROOT "/" + path)->text; }

std::string knownModel(const std::string& name) { return projectFile("tests/models/known/" + name + ".pop"); }

std::string solvedModel(const std::string& name) { return projectFile("tests/models/solved/" + name + ".pop"); }

Model compile(const std::string& text) { return compileModel(makeSource("model.pop", text)); }

Result attempt(const std::string& text, const RunOptions& options) {
  const Model model = compile(text);
  return Simulation(model, steadyStarts(model)).run(options);
}

Result run(const std::string& text, const RunOptions& options) {
  const Model model = compile(text);
  Simulation simulation(model, steadyStarts(model));
  return run(simulation, options);
}

Result run(Simulation& simulation, const RunOptions& options) {
  Result result = simulation.run(options);
  if (result.failure) throw std::runtime_error(render(*result.failure));
  return result;
}

Diagnostics errorsOf(const std::string& text, const RunOptions& options) {
  try {
    attempt(text, options);
  } catch (const Failure& failure) {
    return failure.diagnostics();
  }
  throw std::runtime_error("the model was accepted");
}

const std::vector<double>& series(const Result& result, const std::string& name) {
  const auto found = std::ranges::find(result.series, name, &Column::name);
  if (found == result.series.end()) throw std::runtime_error("no series " + name);
  return found->values;
}

double valueAt(const Result& result, const std::string& name, double time) {
  return series(result, name).at(std::ranges::find(result.times, time) - result.times.begin());
}

double seriesError(const Result& result, const std::string& name, const std::function<double(double)>& truth) {
  double error = 0;
  double scale = 0;
  for (std::size_t row = 0; row < result.times.size(); ++row) {
    const double wanted = truth(result.times[row]);
    const double miss = std::abs(series(result, name)[row] - wanted);
    if (std::isnan(miss)) return miss;
    error = std::max(error, miss);
    scale = std::max(scale, std::abs(wanted));
  }
  return error / scale;
}

double errorAgainstWanted(const Result& result) {
  std::vector<double> errors;
  for (const Column& wanted : result.series) {
    if (!wanted.name.starts_with("want_")) continue;
    std::string name = wanted.name.substr(5);
    if (name.ends_with("_total")) name[name.size() - 6] = '.';
    const double error = seriesError(result, name, [&](double time) { return valueAt(result, wanted.name, time); });
    if (std::isnan(error)) return error;
    errors.push_back(error);
  }
  if (errors.empty()) throw std::runtime_error("the model states no answer");
  return std::ranges::max(errors);
}

double differenceOf(const Result& a, const Result& b) {
  if (a.times.empty() || a.series.empty() || a.times.size() != b.times.size() || a.series.size() != b.series.size()) {
    throw std::runtime_error("the results are empty, or differ in their rows or series");
  }
  const auto isFinite = [](double value) { return std::isfinite(value); };
  for (std::size_t s = 0; s < a.series.size(); ++s) {
    if (!std::ranges::equal(a.series[s].values, b.series[s].values, {}, isFinite, isFinite)) {
      throw std::runtime_error(a.series[s].name + " is finite in only one of the results");
    }
  }
  return largestDifference(a, b).size;
}

bool warns(const Diagnostics& warnings, Code code) { return std::ranges::count(warnings, code, &Diagnostic::code) > 0; }

}  // namespace popc::test
