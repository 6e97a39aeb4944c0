#include "report/analyses/diagram.h"

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <numbers>

#include "report/analyses/findings.h"
#include "report/json/answers.h"
#include "report/strata/brief.h"
#include "report/strata/long_form.h"
#include "report/text/table.h"
#include "support/text.h"

namespace popc {
namespace {

std::vector<std::string> placeColumns(const Diagram& diagram) {
  return {"branch", diagram.range.name, "stable", "point"};
}

std::vector<std::string> placeCells(const Diagram& diagram, std::size_t branch, const Diagram::Sample& sample) {
  const auto point = std::ranges::find_if(diagram.points, [&](const Diagram::Point& one) {
    return one.branch == branch && one.parameter == sample.parameter;
  });
  return {std::to_string(branch), exact(sample.parameter), exact(sample.stable ? 1 : 0),
          std::string(point == diagram.points.end() ? "" : name(point->kind))};
}

std::string longCsv(const NamedList& series, const Diagram& diagram, const std::vector<std::string>& names) {
  const LongForm form(series, membersNamed(series, names, "the model has no series"), placeColumns(diagram), "series",
                      {"value"});
  std::string text = commaSeparated({form.header()});
  for (std::size_t b = 0; b < diagram.branches.size(); ++b) {
    for (const Diagram::Sample& sample : diagram.branches[b].samples) {
      const std::string place = leadingCells(placeCells(diagram, b, sample));
      for (std::size_t i = 0; i < form.chosen().size(); ++i)
        text += place + form.cells(i) + exact(sample.values[form.chosen()[i]]) + '\n';
    }
  }
  return text + (diagram.complete() ? "" : csvComment("incomplete"));
}

std::string csv(const Diagram& diagram) {
  Table table{placeColumns(diagram)};
  table[0].insert(table[0].end(), diagram.series.begin(), diagram.series.end());
  for (std::size_t b = 0; b < diagram.branches.size(); ++b) {
    for (const Diagram::Sample& sample : diagram.branches[b].samples) {
      auto& row = table.emplace_back(placeCells(diagram, b, sample));
      std::ranges::transform(sample.values, std::back_inserter(row), exact);
    }
  }
  return commaSeparated(table) + (diagram.complete() ? "" : csvComment("incomplete"));
}

std::string meaning(const Diagram::Point& point) {
  if (point.kind == Diagram::Kind::fold) return "two steady states meet and vanish";
  if (point.kind == Diagram::Kind::hopf) {
    return fmt::format("cycles of period {:.6g} begin or end", 2 * std::numbers::pi / point.frequency);
  }
  return point.invaders.empty() ? "two branches cross" : fmt::format("threshold for {}", namesInBrief(point.invaders));
}

/// The stretches of a branch that are stable.
std::string stableParts(const Diagram::Branch& branch) {
  std::vector<std::string> parts;
  for (auto first = branch.samples.begin(); first != branch.samples.end();) {
    const auto last = std::find_if_not(first, branch.samples.end(), std::mem_fn(&Diagram::Sample::stable));
    if (last - first > 1) {
      const auto [lowest, highest] = std::ranges::minmax_element(first, last, {}, &Diagram::Sample::parameter);
      parts.push_back(fmt::format("{:.6g} to {:.6g}", lowest->parameter, highest->parameter));
    }
    first = last == first ? last + 1 : last;
  }
  return parts.empty() ? "nowhere" : listInWords(parts);
}

std::string summary(const Diagram& diagram) {
  if (diagram.branches.empty()) return "";
  Table branches{{"branch", "with", diagram.range.name, "stable"}};
  for (const Diagram::Branch& branch : diagram.branches) {
    const auto [lowest, highest] = std::ranges::minmax_element(branch.samples, {}, &Diagram::Sample::parameter);
    branches.push_back({std::to_string(branches.size() - 1),
                        branch.present.empty() ? "nobody" : namesInBrief(branch.present),
                        fmt::format("{:.6g} to {:.6g}", lowest->parameter, highest->parameter), stableParts(branch)});
  }
  const std::string text = aligned(branches, Align::left) + "\n";
  if (diagram.points.empty()) return text + "There is no branch, fold or Hopf point in this range.\n";
  Table points{{"point", diagram.range.name, "on branch", "meaning"}};
  for (const Diagram::Point& point : diagram.points) {
    points.push_back({std::string(name(point.kind)), fmt::format("{:.8g}", point.parameter),
                      std::to_string(point.branch), meaning(point)});
  }
  return text + aligned(points, Align::left) + "\n" + accuracyLine(diagram);
}

}  // namespace

std::string asText(const Model& model, const Diagram& diagram, const std::vector<std::string>& names, Format format) {
  if (format == Format::longCsv) return longCsv(seriesOf(model), diagram, names);
  if (format == Format::json) return asJson(diagram);
  return format == Format::csv ? csv(diagram) : summary(diagram);
}

}  // namespace popc
