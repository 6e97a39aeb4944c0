#include "api/commands/vary.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "api/call/options.h"
#include "data/sheets/split.h"
#include "runtime/problem/parameters.h"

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
  const std::size_t equals = text.find('=');
  Variation variation{splitList(text + '=', '=').front()};
  const Parameter& parameter = settableParameter(model, variation.name);
  if (equals == std::string::npos) {
    if (request.own.samples == 0 || !parameter.lowest) {
      refuseOption(
          fmt::format("--vary {} needs values", text),
          fmt::format("as in --vary {}=0:1:11; only with --samples can the range in the model stand for them", text));
    }
    const Problem problem = makeTimelessProblem(model, request.options, std::nullopt);
    readRange(variation,
              {fmt::format("{}", problem.value(parameter.lowest)), fmt::format("{}", problem.value(parameter.highest))},
              true, host);
  } else if (const std::string values = text.substr(equals + 1);
             parameter.text || values.find(':') == std::string::npos) {
    variation.listed = listOf(values, parameter);
  } else {
    readRange(variation, splitList(values, ':'), request.own.samples > 0, host);
  }
  return variation;
}

}  // namespace

Design designOf(const SweepRequest& request, const Model& model, Host& host) {
  Design design{.samples = request.own.samples, .seed = request.own.seed};
  for (const std::string& text : request.own.vary) {
    Variation variation = variationOf(text, request, model, host);
    if (std::ranges::count(design.variations, variation.name, &Variation::name) > 0) {
      refuseOption(fmt::format("{} is varied twice", variation.name), "give all its values in one --vary");
    }
    design.variations.push_back(std::move(variation));
  }
  if (design.size() > maxPoints) {
    refuseOption(fmt::format("the grid has {:g} points, and the most is {:g}", design.size(), 1.0 * maxPoints),
                 "take fewer values, or sample the ranges with --samples");
  }
  return design;
}

}  // namespace popc::api
