#include "studies/sweep/plan.h"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <set>

#include <cmath>
#include "runtime/problem/parameters.h"
#include "support/text.h"

namespace popc::sweep {
namespace {

constexpr double usualShare = 0.25;

Measure measureOf(const SweepOptions& sweep, const Model& model) {
  const bool simulates = sweep.subject.value_or(Subject::run) == Subject::run;
  const double share = sweep.last.value_or(usualShare);
  if (!(share >= 1e-3 && share <= 1)) {
    refuseOption(fmt::format("--last must be a share of the run, from 0.001 to 1, not {}", share),
                 "0.5 is its second half");
  }
  if (sweep.last && !simulates) refuseOption("--last belongs to a sweep of runs", "leave it out, or leave out --of");
  if (sweep.analysis.at && simulates) refuseOption("--at needs --of analyze or --of equilibrium");
  if (!sweep.analysis.invaders.empty() && sweep.subject != Subject::analyze)
    refuseOption("--invaders needs --of analyze");
  if (sweep.trajectories && !simulates)
    refuseOption("--trajectories belongs to a sweep of runs", "leave it out, or leave out --of");
  if (sweep.trajectories && sweep.last)
    refuseOption("--last has no use with --trajectories, which gives every row", "leave it out");
  if (sweep.trajectories) return measureTrajectories(model);
  if (simulates) return measureRun(model, share);
  return sweep.subject == Subject::analyze ? measureGrowth(model, sweep.analysis)
                                           : measureEquilibrium(model, sweep.analysis);
}

std::size_t checksum(std::size_t before, std::string_view bytes) {
  return 31 * before + std::hash<std::string_view>()(bytes);
}

std::size_t checksumOfFile(std::size_t before, const std::filesystem::path& path) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return before;
  std::ifstream file(path, std::ios::binary);
  std::string block(std::size_t{1} << 16U, '\0');
  while (file.read(block.data(), static_cast<std::streamsize>(block.size())) || file.gcount() > 0) {
    before = checksum(before, std::string_view(block).substr(0, file.gcount()));
  }
  return before;
}

template <class T>
std::string shown(const std::optional<T>& value) {
  if constexpr (std::is_enum_v<T>) {
    return value ? std::to_string(static_cast<int>(*value)) : "";
  } else {
    return value ? fmt::format("{}", *value) : "";
  }
}

}  // namespace

Plan::Plan(std::shared_ptr<const Model> model, Design design, SweepOptions sweep, RunOptions options)
    : model_(std::move(model)),
      design_(std::move(design)),
      sweep_(std::move(sweep)),
      options_(std::move(options)),
      variants_(model_, design_, options_, [this](const Model& variant) { return measureOf(sweep_, variant); }) {
  if (options_.from && sweep_.subject.value_or(Subject::run) != Subject::run) {
    refuseOption("--from belongs to a sweep of runs", "leave it out, or leave out --of");
  }
  std::vector<std::string> others{"status"};
  for (const Named& result : results()) {
    for (const std::string& part : parts()) others.push_back(result.name + part);
  }
  columns_ = columnsBefore(others);
}

std::vector<std::string> Plan::columnsBefore(const std::vector<std::string>& others) const {
  std::vector<std::string> columns;
  columns.reserve(design_.variations.size() + others.size());
  // A parameter may well be called R0.
  for (const Variation& variation : design_.variations) {
    columns.push_back(variation.name + (std::ranges::count(others, variation.name) > 0 ? ".given" : ""));
  }
  columns.insert(columns.end(), others.begin(), others.end());
  return columns;
}

Outcome Plan::outcomeOf(std::size_t index, const Measurement& measured) const {
  if (const auto& failure = measured.failure)
    return {fmt::format("{}: {}", codeName(failure->code), oneLine(failure->message))};
  Outcome outcome{"ok", measured.times};
  const std::size_t each = width(outcome);
  const std::vector<std::size_t>& places = resultsAt(index);
  outcome.values.assign(results().size() * each, undefined);
  for (std::size_t i = 0; i < std::min(measured.values.size(), places.size() * each); ++i) {
    outcome.values[places[i / each] * each + i % each] = measured.values[i];
  }
  return outcome;
}

double Plan::sumOf(const Outcome& outcome, const std::vector<std::size_t>& summed, std::size_t offset) const {
  double sum = undefined;
  for (std::size_t i = 0; i < summed.size() && !outcome.values.empty(); ++i) {
    const double value = outcome.values[summed[i] * width(outcome) + offset];
    if (!std::isnan(value)) sum = value + (std::isnan(sum) ? 0 : sum);
  }
  return sum;
}

double Plan::valuesPerPoint() const {
  std::size_t each = parts().size();
  try {
    if (hasTrajectories()) each = makeProblem(*model_, options_).rowTimes.size();
  } catch (const Failure&) {
    return 0;  // the points fail alike, or have settings of their own
  }
  return static_cast<double>(results().size() * each);
}

std::size_t Plan::checksumOfTables() const {
  std::set<std::filesystem::path> files(labelFiles().begin(), labelFiles().end());
  const auto addFiles = [&](const Overrides& settings) {
    try {
      for (const auto& path : dataFiles(*model_, settings)) files.insert(path);
    } catch (const Failure&) {
      files.emplace();  // the points that need it fail, and say so
    }
  };
  const auto namesFiles = [](const Variation& variation) { return variation.isText && !variation.isRemark; };
  Overrides first = options_.parameters;
  for (std::size_t i = 0; i < design_.variations.size(); ++i) {
    if (namesFiles(design_.variations[i])) first[design_.variations[i].name] = design_.valueAt(0, i);
  }
  addFiles(first);
  for (const Variation& variation : design_.variations) {
    if (!namesFiles(variation)) continue;
    Overrides settings = first;
    for (const std::string& value : std::set(variation.listed.begin(), variation.listed.end())) {
      settings[variation.name] = value;
      addFiles(settings);
    }
  }
  std::size_t sum = 0;
  for (const auto& path : files) sum += checksumOfFile(0, path);
  return sum;
}

std::string Plan::identity() const {
  std::size_t texts = 0;
  for (const SourcePointer& source : model_->sources) texts = checksum(texts, source->text);
  std::size_t cells = 0;
  for (std::size_t i = 0; i < design_.fileColumns; ++i) {
    cells = checksum(cells, design_.variations[i].name);
    for (const std::string& cell : design_.variations[i].listed) cells = checksum(cells, cell);
  }

  const RunOptions& options = options_;
  std::string settings;
  for (const auto& [name, value] : options.parameters) settings += fmt::format("{}={} ", name, value);
  std::vector<std::pair<const char*, std::string>> lines = {
      {"the version of popc", POPC_VERSION},
      {"the model", std::to_string(texts)},
      {"a table", std::to_string(checksumOfTables())},
      {"--vary", fmt::format("{}", fmt::join(sweep_.vary, " "))},
      {"--samples", std::to_string(design_.samples)},
      {"--seed", std::to_string(design_.seed)},
      {"--of", shown(std::optional(sweep_.subject.value_or(Subject::run)))},
      {"--last", shown(sweep_.last)},
      {"--at", shown(sweep_.analysis.at)},
      {"--invaders", fmt::format("{}", fmt::join(sweep_.analysis.invaders, " "))},
      {"--set", settings},
      {"--method", shown(options.method)},
      {"--start", shown(options.start)},
      {"--until", shown(options.until)},
      {"--every", shown(options.every)},
      {"--tol", shown(options.tol)},
      {"--cells", shown(options.cells)},
      {"--dt", shown(options.dt)},
      {"--boundary", shown(options.boundary)},
      {"--quadrature", shown(options.quadrature)},
      {"--survival", shown(options.survival)}};
  // Older records lack the lines below, so they stand only where they are used.
  if (design_.fileColumns > 0) lines.emplace_back("--points", std::to_string(cells));
  if (hasTrajectories()) lines.emplace_back("--trajectories", "yes");
  if (options.from) lines.emplace_back("--from", *options.from);
  if (const StartChoice start(*model_, options); start.kind == StartChoice::Kind::file) {
    lines.emplace_back("the saved state", std::to_string(checksumOfFile(0, start.file)));
  }
  std::string text;
  for (const auto& [name, value] : lines) text += fmt::format("{}: {}\n", name, oneLine(value));
  return text;
}

void Plan::warmUp() const {
  const Monitor firstStep = [](double, double) { return false; };
  const auto faultOf = [](const Measurement& measured) {
    return measured.failure && blame(measured.failure->code) != Blame::computation ? measured.failure : std::nullopt;
  };
  const auto fault = faultOf(variants_.measure(0, firstStep));
  if (!fault) return;
  RunOptions unvaried = options_;
  unvaried.monitor = firstStep;
  for (const auto& again :
       {faultOf(variants_.unvaried().at(unvaried)), faultOf(variants_.measure(size() / 2, firstStep)),
        faultOf(variants_.measure(size() - 1, firstStep))}) {
    if (!again || again->code != fault->code) return;
  }
  throw Failure(*fault);
}

std::string Plan::describe(std::size_t index) const {
  auto parts = design_.point(index);
  for (std::size_t i = 0; i < parts.size(); ++i) parts[i] = design_.variations[i].name + " = " + parts[i];
  return fmt::format("{}", fmt::join(parts, ", "));
}

}  // namespace popc::sweep
