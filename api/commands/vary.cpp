#include "api/commands/vary.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include <set>
#include "api/call/options.h"
#include "data/scenarios/scenarios.h"
#include "data/sheets/files.h"
#include "data/sheets/split.h"

namespace popc::api {
namespace {

constexpr int maxPoints = 1'000'000'000;

std::vector<std::string> listOf(const std::string& text, const Parameter& parameter) {
  // As in CSV, quotes keep a name with a comma together.
  tables::Cells cells;
  tables::splitRow(text, tables::Separator::comma, cells);
  std::vector<std::string> values(cells.begin(), cells.end());
  for (std::string& value : values) {
    if (!parameter.text) value = fmt::format("{}", numberFor("--vary " + parameter.name, value));
  }
  return values;
}

void readRange(Variation& variation, std::vector<std::string> parts, bool sampled, Host& host) {
  const std::string option = "--vary " + variation.name;
  variation.logarithmic = parts.back() == "log";
  if (variation.logarithmic) parts.pop_back();
  if (sampled && parts.size() == 3) {
    host.note(fmt::format("--samples gives the number of points, so the {} of {} is not used", parts.back(), option));
    parts.pop_back();
  }
  if (parts.size() != (sampled ? 2U : 3U)) {
    refuseOption(option + (sampled ? " needs LO:HI, or a list" : " needs LO:HI:N, or a list"),
                 fmt::format("as in {0}=0:1:11, {0}=0.01:100:5:log, {0}=1,2,5, or {0}=0:1 with --samples 100", option));
  }
  variation.lo = numberFor(option, parts[0]);
  variation.hi = numberFor(option, parts[1]);
  if (!sampled) variation.steps = wholeNumberFor("the N of " + option, parts[2], 1, maxPoints);
  if (!std::isfinite(variation.hi - variation.lo)) refuseOption(option + " needs finite ends", "");
  if (variation.logarithmic && !(variation.hi / variation.lo > 0 && std::isfinite(variation.hi / variation.lo))) {
    refuseOption(option + " with :log needs ends of one sign, and not 0", "");
  }
}

Variation variationOf(const std::string& text, const SweepRequest& request, const Model& model, Host& host) {
  const auto sides = splitSetting(text);
  Variation variation{sides ? sides->first : splitSetting(text + '=').value_or(std::pair(text, "")).first};
  const Target target(model, variation.name);
  const Parameter& parameter = *target.parameter;
  variation.isText = parameter.text.has_value();
  if (!sides) {
    if (request.own.samples == 0 || !parameter.lowest) {
      refuseOption(
          fmt::format("--vary {} needs values", text),
          fmt::format("as in --vary {}=0:1:11; only with --samples can the range in the model stand for them", text));
    }
    const Problem problem = makeTimelessProblem(model, request.options, std::nullopt);
    const ir::Interval range = target.range(problem.frame);
    readRange(variation, {fmt::format("{}", range.lo), fmt::format("{}", range.hi)}, true, host);
  } else if (const std::string& values = sides->second; parameter.text || values.find(':') == std::string::npos) {
    variation.listed = listOf(values, parameter);
  } else {
    readRange(variation, splitList(values, ':'), request.own.samples > 0, host);
  }
  return variation;
}

/// As in tables, the labels of a header may be in another case. Throws Failure, at the header, for unknown ones.
std::string withModelsLabels(const Model& model, const std::string& header, const Span& span) {
  try {
    const Target exists(model, header);
    return header;
  } catch (const Failure& failure) {
    std::vector<std::string> alike = Target(model, parameterNameIn(header)).names();
    std::erase_if(alike, [&](const std::string& name) { return tables::folded(name) != tables::folded(header); });
    if (alike.size() == 1) return alike.front();
    throw Failure({Code::badTable, span, failure.what(), failure.diagnostics().front().hint});
  }
}

void addPointsFile(Design& design, const SweepRequest& request, const Model& model, Host& host) {
  ScenarioRequest wanted{pointsFileOf(request), request.decimal};
  for (const Parameter& parameter : model.parameters) {
    if (!parameter.hidden)
      wanted.parameters.push_back({parameter.name, parameter.text.has_value(), parameter.family != nullptr});
  }
  Scenarios scenarios = readScenarios(wanted);
  for (auto& [name, kind, span, cells] : scenarios.columns) {
    const bool isRemark = kind == Scenarios::Column::Kind::remark;
    if (!isRemark) name = withModelsLabels(model, name, span);
    design.variations.push_back({.name = name,
                                 .listed = std::move(cells),
                                 .isText = kind != Scenarios::Column::Kind::number,
                                 .isRemark = isRemark});
  }
  design.fileColumns = design.variations.size();
  for (const std::string& note : scenarios.notes) host.note(note);
}

/// A whole parameter may be varied beside some of its strata, which then differ from the rest.
void checkNoneTwice(const Design& design, const Model& model) {
  std::set<std::string> seen;
  for (const Variation& variation : design.variations) {
    const bool hasLabels = !variation.isRemark && !Target(model, variation.name).isWhole;
    for (const std::string& name : hasLabels ? Target(model, variation.name).names() : std::vector{variation.name}) {
      if (seen.insert(name).second) continue;
      refuseOption(fmt::format("{} is varied twice", name), design.fileColumns > 0
                                                                ? "give its values in one column or in one --vary"
                                                                : "give all its values in one --vary");
    }
  }
}

}  // namespace

std::filesystem::path pointsFileOf(const SweepRequest& request) {
  return tables::findFile(request.pointsFile, {}, request.dataFolders).value_or(request.pointsFile);
}

Design designOf(const SweepRequest& request, const Model& model, Host& host) {
  if (request.own.vary.empty() && request.pointsFile.empty()) {
    refuseOption("--vary or --points is required", "as in --vary beta=0:1:11, or --points scenarios.csv");
  }
  if (request.own.vary.empty() && request.own.samples > 0)
    refuseOption("--samples needs a range to sample", "add --vary P=LO:HI");
  Design design{.samples = request.own.samples, .seed = request.own.seed};
  if (!request.pointsFile.empty()) addPointsFile(design, request, model, host);
  for (const std::string& text : request.own.vary) design.variations.push_back(variationOf(text, request, model, host));
  checkNoneTwice(design, model);
  if (design.size() > maxPoints) {
    refuseOption(fmt::format("the grid has {:g} points, and the most is {:g}", design.size(), 1.0 * maxPoints),
                 "take fewer values, or sample the ranges with --samples");
  }
  return design;
}

}  // namespace popc::api
