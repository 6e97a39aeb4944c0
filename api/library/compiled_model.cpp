#include "popc/popc.h"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/starts.h"
#include "api/library/guard.h"
#include "compiler/semantics/compile.h"
#include "report/strata/brief.h"
#include "runtime/simulation/simulation.h"
#include "runtime/start/state_file.h"
#include "studies/settings.h"
#include "support/files.h"
#include "support/text.h"

namespace popc {
namespace {

using library::guarded;
using library::takeTurn;

Results publish(Result result) {
  Results results{.times = std::move(result.times), .errorEstimate = result.errorEstimate};
  for (auto& [name, values] : result.series) {
    results.names.push_back(std::move(name));
    results.columns.push_back(std::move(values));
  }
  for (auto& [population, time, x, values] : result.densities) {
    results.distributions.push_back({std::move(population), time, std::move(x), std::move(values)});
  }
  for (const Diagnostic& warning : result.warnings) results.warnings.push_back(render(warning));
  return results;
}

}  // namespace

const std::vector<double>& Results::series(const std::string& name) const {
  const auto found = std::ranges::find(names, name);
  if (found != names.end()) return columns[found - names.begin()];
  const std::string list = "there are " + namesInBrief(names);
  throw library::errorOf(
      {{Code::badOption, {}, fmt::format("there is no series '{}'", name), suggest(name, names, list)}});
}

struct CompiledModel::Parts {
  Parts(const SourcePointer& source, const Folders& dataFolders)
      : model(std::make_shared<const Model>(compileModel(source, {}, dataFolders))) {}

  /// Compiles again if the parameters ask for other strata.
  void follow() {
    const auto wanted = modelFor(model, parameters);
    if (wanted == model) return;
    simulation = std::make_unique<Simulation>(*wanted, steadyStarts(*wanted));
    model = wanted;
  }

  std::shared_ptr<const Model> model;
  std::unique_ptr<Simulation> simulation = std::make_unique<Simulation>(*model, steadyStarts(*model));
  std::map<std::string, std::string> parameters;
};

CompiledModel CompiledModel::fromFile(const std::filesystem::path& file, const Folders& dataFolders) {
  return guarded([&] { return CompiledModel(std::make_unique<Parts>(readSource(file), dataFolders)); });
}

CompiledModel CompiledModel::fromText(const std::string& text, const Folders& dataFolders) {
  return guarded([&] { return CompiledModel(std::make_unique<Parts>(makeSource("<text>", text), dataFolders)); });
}

CompiledModel::CompiledModel(std::unique_ptr<Parts> parts) : parts_(std::move(parts)) {}

CompiledModel::CompiledModel(CompiledModel&&) noexcept = default;

CompiledModel& CompiledModel::operator=(CompiledModel&& other) noexcept {
  const auto turn = takeTurn();
  parts_ = std::move(other.parts_);
  return *this;
}

CompiledModel::~CompiledModel() {
  const auto turn = takeTurn();
  parts_.reset();
}

void CompiledModel::set(const std::string& parameter, double value) { set(parameter, fmt::format("{}", value)); }

void CompiledModel::set(const std::string& parameter, const std::string& text) {
  guarded([&] {
    // A label may exist only since an earlier setting.
    if (parameter != parameterNameIn(parameter)) parts_->follow();
    reassign(*parts_->model, parts_->parameters, parameter, text);
  });
}

Results CompiledModel::run(const Settings& settings) {
  return guarded([&] {
    RunOptions options{.parameters = parts_->parameters,
                       .method = settings.method,
                       .start = settings.start,
                       .until = settings.until,
                       .every = settings.every,
                       .tol = settings.tol,
                       .cells = settings.cells,
                       .dt = settings.dt,
                       .densityTimes = settings.densityTimes,
                       .threads = std::max<std::size_t>(settings.threads, 1),
                       .from = settings.from,
                       .savesState = settings.saveState.has_value()};
    if (settings.saveState) checkWritable(*settings.saveState);
    if (settings.monitor) options.monitor = [&](double time, double) { return settings.monitor(time); };
    parts_->follow();
    Result result = parts_->simulation->run(options);
    const std::optional<Diagnostic> failure = result.failure;
    if (failure) throw library::errorOf({*failure}, std::make_shared<Results>(publish(std::move(result))));
    if (settings.saveState) writeFile(*settings.saveState, stateAsText(*result.finalState));
    return publish(std::move(result));
  });
}

}  // namespace popc
