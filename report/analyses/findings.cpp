#include "report/analyses/findings.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include <unordered_map>
#include "report/strata/brief.h"
#include "report/strata/long_form.h"
#include "report/strata/panels.h"
#include "report/text/format.h"
#include "report/text/table.h"

namespace popc {
namespace {

/// Populations without an index share a panel on each axis.
void addCurve(plot::Figure& figure, const std::string& title, const Distribution& one) {
  auto panel = std::ranges::find_if(
      figure.panels, [&](const plot::Panel& known) { return known.title == title && known.x.label == one.axis; });
  if (panel == figure.panels.end()) {
    panel = figure.panels.insert(panel, {.title = title, .x = {.label = one.axis}, .y = {.include = {0}}});
  }
  panel->curves.push_back({one.population, one.x, one.values});
}

}  // namespace

std::string numbersCsv(const NamedNumbers& numbers, const Findings& findings) {
  Table table{{"name", "value"}};
  for (const auto& [name, value] : numbers) table.push_back({name, exact(value)});
  return commaSeparated(table) + (findings.complete() ? "" : csvComment("incomplete"));
}

std::string numbersLongCsv(const NamedList& names, const NamedNumbers& numbers, const Findings& findings) {
  const LongForm form(names, membersNamed(names, {}, ""), {}, "name", {"value"});
  std::string text = commaSeparated({form.header()});
  for (std::size_t i = 0; i < form.chosen().size(); ++i)
    text += form.cells(i) + exact(numbers[form.chosen()[i]].value) + '\n';
  return text + (findings.complete() ? "" : csvComment("incomplete"));
}

std::string numbersTable(const std::string& title, const std::string& column, const NamedNumbers& numbers) {
  Table table{{title, column}};
  for (const auto& [name, value] : numbers) table.push_back({name, readable(value)});
  return alignedInBrief(table, Align::left);
}

std::string accuracyLine(const Findings& findings) {
  if (std::isnan(findings.errorEstimate)) return "";
  return fmt::format("Estimated relative error: {:.0e}.\n", std::max(findings.errorEstimate, 1e-14));
}

void addPanels(plot::Figure& figure, const Model& model, const std::string& title,
               const std::vector<Distribution>& distributions, std::size_t most, bool add) {
  NamedList populations = populationsOf(model);
  std::unordered_map<std::string, const Distribution*> byName;
  for (const Distribution& one : distributions) byName[one.population] = &one;
  std::erase_if(populations, [&](const Named& population) { return !byName.contains(population.name); });
  for (Named& population : populations) population.adds = add;
  const std::vector<Group> groups = groupsOf(populations);
  for (const Group& group : groups) {
    const Distribution& first = *byName.at(populations[group.members.front()].name);
    if (!populations[group.members.front()].stratum) {
      addCurve(figure, title, first);
      continue;
    }
    plot::Bundle bundle{.name = group.name, .x = {first.axis}, .y = {.label = title, .include = {0}}, .isDensity = add};
    for (const std::size_t p : group.members) {
      const Distribution& one = *byName.at(populations[p].name);
      bundle.strands.push_back({&populations[p], one.x, one.values});
    }
    addBundle(figure, bundle, plot::roomForEach(most, groups.size()));
  }
  if (hasStrata(populations)) reserveColours(figure);
}

}  // namespace popc
