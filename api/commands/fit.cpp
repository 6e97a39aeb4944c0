#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "api/call/inputs.h"
#include "api/call/output.h"
#include "api/commands/commands.h"
#include "api/editing/saved_model.h"
#include "data/sheets/files.h"
#include "report/strata/brief.h"
#include "report/studies/fit.h"
#include "studies/fit/starts.h"
#include "support/files.h"

namespace popc::api {
namespace {

struct FitRequest : Request {
  DataRequest data;
  std::vector<std::string> free;
  std::optional<ErrorModel> errors;
  std::size_t starts = 1;
  std::uint64_t seed = 1;
};

/// The data give the times of a fit's runs, so no run would look at these.
void checkTimes(const RunOptions& options, const Model& model) {
  if (options.every && !(*options.every > 0 && std::isfinite(*options.every))) {
    refuseOption(fmt::format("--every must be positive, not {}", *options.every), "");
  }
  if (!options.until) return;
  const double start = startOf(model, options);
  if (*options.until <= start || !std::isfinite(*options.until)) {
    refuseOption(fmt::format("--until must be later than the start, {}, not {}", start, *options.until), "");
  }
}

/// What a user may have overlooked, as it changes the answer without being an error.
void noteOnData(const Observations& observations, const FitRequest& request, const Model& model, Host& host) {
  if (!observations.unused.empty())
    host.note("not used, as no series has that name: " + namesInBrief(observations.unused));
  const auto times = observations.times();
  const auto repeats = [&](const ObservedSeries& column) { return column.times.size() > times.size(); };
  if (std::ranges::any_of(observations.columns, repeats)) {
    host.note("some times have several rows, which count as replicates; --where keeps one group of rows");
  }
  if (!request.options.start && !model.run.start && !times.empty() &&
      times.front() > 5 * (times.back() - times.front())) {
    host.note(
        fmt::format("the run starts at t = 0, long before the data at {:g}; --start changes that", times.front()));
  }
}

Observables observablesOf(const Model& model) {
  Observables names;
  const NamedList series = seriesOf(model);
  std::ranges::transform(series, std::back_inserter(names.series), &Named::name);
  std::ranges::transform(populationsOf(model), std::back_inserter(names.populations), &Named::name);
  for (const Group& group : groupsOf(series)) {
    const auto& family = series[group.members.front()].stratum.family;
    if (!family) continue;
    Observables::Family& observable =
        names.families.emplace_back(Observables::Family{family->name, family->suffix, {}, group.members});
    for (const auto& [name, index] : family->dimensions) {
      observable.indices.push_back({.name = name, .labels = index->labels(), .areClasses = index->axis.has_value()});
    }
  }
  return names;
}

bool isModelFile(const std::string& name) { return extensionOf(name) == ".pop"; }

/// All that the answer needs, also to run the model at the estimates for its figure.
struct FitStudy {
  std::shared_ptr<const Model> model;
  Observations observations;
  ErrorModel errors{};
  std::unique_ptr<Fitter> fitter;
  Fit fit;

  FitReport report() const { return {*model, observations, errors, fit}; }

  RunOptions fittedOptions() const {
    std::vector<double> values(fit.estimates.size());
    std::ranges::transform(fit.estimates, values.begin(), &Fit::Estimate::value);
    return fitter->optionsAt(values);
  }

  plot::Figure figure(plot::Medium medium) const {
    constexpr double rowsOfCurve = 1000;
    RunOptions options = fittedOptions();
    const Problem problem = makeProblem(*model, options);
    options.every = (problem.until - problem.start) / rowsOfCurve;
    return report().figure(fitter->simulation().run(options), medium);
  }
};

void saveFittedModels(const FitStudy& study, const Request& request, Host& host) {
  const RunOptions fitted = study.fittedOptions();
  Request saved = request;
  saved.options.parameters = fitted.parameters;
  if (!study.model->run.until) saved.options.until = fitted.until;
  for (const std::string& name : request.outputFiles) {
    if (isModelFile(name)) writeResult(name, savedModel(*study.model, saved, name), study.fit.converged(), host);
  }
}

Answer estimate(const FitRequest& request, Host& host) {
  const auto model = share(loadModel(request));
  checkTimes(request.options, *model);
  DataRequest data = request.data;
  data.file = tables::findFile(data.file, {}, request.dataFolders).value_or(data.file);
  data.until = request.options.until;
  Inputs inputs(*model, request);
  inputs.add(data.file, "it holds the data");
  for (const std::string& name : request.outputFiles) inputs.checkResultFile(name);
  Request results = request;
  std::erase_if(results.outputFiles, isModelFile);
  const Output output(results, model);

  const auto study = std::make_shared<FitStudy>(
      FitStudy{model, readObservations(data, observablesOf(*model)), request.errors.value_or(ErrorModel::normal)});
  noteOnData(study->observations, request, *model, host);
  RunOptions options = request.options;
  // Several starts have a core each.
  if (request.starts > 1) options.threads = 1;
  study->fitter = std::make_unique<Fitter>(*model, options, study->observations, request.free, study->errors);
  host.supervise([&](const Monitor& monitor) {
    study->fit = fitFromStarts(*study->fitter, {request.starts, request.seed, request.options.threads}, monitor);
  });

  host.warn(study->fit.warnings);
  saveFittedModels(*study, request, host);
  return output.deliver({.text = [study](Format format) { return study->report().text(format); },
                         .figure = [study](plot::Medium medium) { return study->figure(medium); },
                         .failure = listed(study->fit.failure)},
                        host);
}

void declareFit(Options& options, FitRequest& request) {
  const auto addPairs = [&](const std::string& name, const std::string& form, DataRequest::Pairs& pairs,
                            const std::string& help) {
    options.add(name, form, help, [&pairs, name, form](const std::string& text) {
      const auto sides = splitSetting(text);
      if (!sides) refuseOption(fmt::format("{} needs {}, not '{}'", name, form, text));
      pairs.emplace_back(tables::trimmed(sides->first), tables::trimmed(sides->second));
    });
  };
  options
      .add("--data", "FILE", "A column of times, and columns named as series",
           [&](const std::string& file) { request.data.file = file; })
      .required = true;
  options.addList("--free", "P,Q", request.free, "The parameters to estimate: beta frees each stratum, beta[north] one")
      .required = true;
  options.addText("--time", "COLUMN", request.data.time, "Default: t, time, or else the first column");
  addPairs("--column", "COLUMN=SERIES", request.data.columns,
           "Compares a column with a series of another name; repeats");
  addPairs("--where", "COLUMN=VALUE", request.data.where, "Keeps the rows that match; repeats");
  options.addChoice("--decimal", request.data.decimal, {".", ","}, "The decimal mark, where the file leaves it open");
  options.addChoice("--errors", request.errors, errorNames, "How the data scatter about the model (normal)");
  options.add("--starts", "N", "Searches from N places, and keeps the best (1)",
              [&](const std::string& text) { request.starts = wholeNumberFor("--starts", text, 1, 100'000); });
  addSeed(options, request.seed, "Of the starts (1)");
  addModelOptions(options, request);
  addOutputFiles(options, request);
}

}  // namespace

Command fitCommand() {
  return makeCommand("fit", Command::Group::question,
                     "Estimates parameters from observed series; -o NAME.pop writes the fitted model", declareFit,
                     estimate);
}

}  // namespace popc::api
