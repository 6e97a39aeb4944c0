#include "studies/sweep/plan.h"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <set>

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
      measure_(measureOf(sweep_, *model_)) {
  if (options_.from && sweep_.subject.value_or(Subject::run) != Subject::run) {
    refuseOption("--from belongs to a sweep of runs", "leave it out, or leave out --of");
  }
  for (const Variation& variation : design_.variations) columns_.push_back(variation.name);
  columns_.emplace_back("status");
  columns_.insert(columns_.end(), measure_.names.begin(), measure_.names.end());
  // A parameter may well be called R0.
  for (std::size_t i = design_.variations.size(); i < columns_.size(); ++i) {
    const auto earlier = std::ranges::find(columns_, columns_[i]);
    if (earlier != columns_.begin() + static_cast<std::ptrdiff_t>(i)) *earlier += ".given";
  }
}

bool Plan::variesText(std::size_t column) const {
  return column < design_.variations.size() && settableParameter(*model_, design_.variations[column].name).text;
}

std::string Plan::identity() const {
  std::size_t texts = 0;
  for (const SourcePointer& source : model_->sources) texts = checksum(texts, source->text);
  std::set<std::filesystem::path> files;
  const auto addFiles = [&](const RunOptions& options) {
    try {
      for (const auto& path : dataFiles(*model_, options.parameters)) files.insert(path);
    } catch (const Failure&) {
      files.emplace();  // the points that need it fail, and say so
    }
  };
  addFiles(optionsAt(0));
  for (const Variation& variation : design_.variations) {
    if (!settableParameter(*model_, variation.name).text) continue;
    RunOptions options = optionsAt(0);
    for (const std::string& value : variation.listed) {
      options.parameters[variation.name] = value;
      addFiles(options);
    }
  }
  std::size_t tables = 0;
  for (const auto& path : files) tables += checksumOfFile(0, path);

  const RunOptions& options = options_;
  std::string settings;
  for (const auto& [name, value] : options.parameters) settings += fmt::format("{}={} ", name, value);
  std::vector<std::pair<const char*, std::string>> lines = {
      {"the version of popc", POPC_VERSION},
      {"the model", std::to_string(texts)},
      {"a table", std::to_string(tables)},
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
  if (options.from) lines.emplace_back("--from", *options.from);
  if (const StartChoice start(*model_, options); start.kind == StartChoice::Kind::file) {
    lines.emplace_back("the saved state", std::to_string(checksumOfFile(0, start.file)));
  }
  std::string text;
  for (const auto& [name, value] : lines) text += fmt::format("{}: {}\n", name, oneLine(value));
  return text;
}

RunOptions Plan::optionsAt(std::size_t index) const {
  RunOptions options = options_;
  options.threads = 1;  // the cores go to other points
  const auto values = design_.point(index);
  for (std::size_t i = 0; i < values.size(); ++i) options.parameters[design_.variations[i].name] = values[i];
  return options;
}

void Plan::warmUp() const {
  const auto firstStep = [&](RunOptions options) {
    options.monitor = [](double, double) { return false; };
    const auto failure = measure_.at(options).failure;
    return failure && blame(failure->code) != Blame::computation ? failure : std::nullopt;
  };
  const auto fault = firstStep(optionsAt(0));
  if (!fault) return;
  for (const RunOptions& other : {options_, optionsAt(size() / 2), optionsAt(size() - 1)}) {
    const auto again = firstStep(other);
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
