#include "report/run/run_figure.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include <unordered_map>
#include <unordered_set>
#include "report/strata/panels.h"
#include "report/strata/pyramid.h"
#include "runtime/simulation/profile.h"
#include "support/text.h"

namespace popc::plot {
namespace {

/// What a result has under the names of a model's series and populations.
class RunPanels {
 public:
  RunPanels(const Model& model, const Result& result)
      : model_(model), result_(result), series_(seriesOf(model, result)), populations_(populationsOf(model)) {
    for (const Population& population : model.populations) axes_[population.name] = population.axis;
    for (const Density& density : result.densities) last_[density.population] = &density;
  }

  void addNamed(Figure& figure, const std::string& name, std::size_t room) const {
    const Group series = groupNamed(series_, name);
    if (series.members.empty()) return addDensities(figure, groupNamed(populations_, name), room);
    Bundle bundle{.name = name, .x = {"t"}};
    for (const std::size_t s : series.members)
      bundle.strands.push_back({&series_[s], result_.times, result_.series[s].values});
    addBundle(figure, bundle, room);
  }

  /// Each family, and together those populations of an axis that have no index.
  std::vector<Group> distributions() const {
    std::vector<Group> groups;
    for (std::size_t axis = 0; axis < model_.axes.size(); ++axis) {
      Group plain;
      for (const Group& group : groupsOf(populations_)) {
        const Named& first = populations_[group.members.front()];
        if (axes_.at(first.name) != axis || lastShape(first.name) == nullptr) continue;
        first.stratum ? groups.push_back(group) : plain.members.push_back(group.members.front());
      }
      if (!plain.members.empty()) groups.push_back(plain);
    }
    return groups;
  }

  void addDensities(Figure& figure, const Group& group, std::size_t room) const {
    std::vector<const Named*> names;
    std::vector<const Density*> densities;
    for (const std::size_t p : group.members) {
      if (lastShape(populations_[p].name) == nullptr) continue;
      names.push_back(&populations_[p]);
      densities.push_back(lastShape(populations_[p].name));
    }
    if (names.empty()) return;
    const popc::Axis& axis = model_.axes[axes_.at(names.front()->name)];
    if (names.front()->stratum) return addDistributions(figure, axis, group.name, names, densities, room);
    figure.panels.push_back(distributionPanel(axis, densities));
  }

 private:
  /// Where a total overflows, some methods still give the age profile.
  const Density* lastShape(const std::string& population) const {
    const auto last = [&](const std::string& name) { return last_.contains(name) ? last_.at(name) : nullptr; };
    const Density* density = last(population);
    const Density* profile = last(population + ".profile");
    return profile != nullptr && (density == nullptr || profile->time > density->time) ? profile : density;
  }

  const Model& model_;
  const Result& result_;
  NamedList series_;
  NamedList populations_;
  std::unordered_map<std::string, std::size_t> axes_;
  std::unordered_map<std::string, const Density*> last_;
};

constexpr int spikeClasses = 200;

Density classMeans(const Density& density) {
  Density means{density.population, density.time};
  if (density.x.size() < 2) return means;
  const double width = (density.x.back() - density.x.front()) / spikeClasses;
  for (int j = 0; j < spikeClasses; ++j) {
    means.x.push_back(density.x.front() + (j + 0.5) * width);
    means.values.push_back(meanOver(density, means.x.back() - width / 2, means.x.back() + width / 2));
  }
  return means;
}

std::string moment(double time, bool averaged) {
  return fmt::format("t = {:.7g}{}", time, averaged ? fmt::format(", in {} classes", spikeClasses) : "");
}

}  // namespace

std::string titleOf(const Model& model) { return std::filesystem::path(model.source()->name).filename().string(); }

std::string labelOf(const popc::Axis& axis) {
  return characters(axis.name).size() > 2 ? axis.name : (axis.isAge ? "age " : "size ") + axis.name;
}

double peakOf(const std::vector<double>& values) {
  double peak = 0;
  for (const double value : values) peak = std::isfinite(value) ? std::max(peak, value) : peak;
  return peak;
}

std::optional<Density> averagedIfSpiked(const Density& density) {
  const Density means = classMeans(density);
  const double peak = peakOf(means.values);
  return peak > 0 && peakOf(density.values) > 3 * peak ? std::optional(means) : std::nullopt;
}

Panel distributionPanel(const popc::Axis& axis, const std::vector<const Density*>& given) {
  std::vector<Density> densities(given.size());
  bool averaged = false;
  for (std::size_t i = 0; i < given.size(); ++i) {
    const auto means = averagedIfSpiked(*given[i]);
    averaged = averaged || means;
    densities[i] = means.value_or(*given[i]);
  }
  const Density& first = densities.front();
  const bool alone = densities.size() == 1;
  Panel panel{.title = (alone ? first.population + " at " : "At ") + moment(first.time, averaged),
              .x = {labelOf(axis)},
              .y = {.label = "density", .include = {0}}};
  for (const Density& one : densities) panel.curves.push_back({alone ? "" : one.population, one.x, one.values});
  mirrorSexes(panel);
  return panel;
}

void addDistributions(Figure& figure, const popc::Axis& axis, const std::string& name,
                      const std::vector<const Named*>& names, const std::vector<const Density*>& densities,
                      std::size_t room) {
  const bool averaged =
      std::ranges::any_of(densities, [](const Density* one) { return averagedIfSpiked(*one).has_value(); });
  std::vector<Density> means(averaged ? densities.size() : 0);
  Bundle bundle{.name = name,
                .when = " at " + moment(densities.front()->time, averaged),
                .x = {labelOf(axis)},
                .y = {.label = "density", .include = {0}},
                .isDensity = true};
  for (std::size_t i = 0; i < densities.size(); ++i) {
    if (averaged) means[i] = classMeans(*densities[i]);
    const Density& shown = averaged ? means[i] : *densities[i];
    bundle.strands.push_back({names[i], shown.x, shown.values});
  }
  addBundle(figure, bundle, room);
}

std::vector<std::string> mainSeries(const Model& model, std::size_t most) {
  enum class Rank : std::uint8_t { total, named, births, hidden };
  const auto isAutomatic = [](const std::string& name) {
    return name.ends_with(".births") || name.ends_with(".total");
  };
  std::unordered_set<ir::Expr> namedValues;
  std::unordered_set<ir::Expr> totals;
  for (const Series& series : model.series) {
    if (!isAutomatic(series.name)) namedValues.insert(series.value.value);
  }
  for (const Population& population : model.populations) totals.insert(population.total);
  const auto rankOf = [&](std::size_t s) {
    const std::string& name = model.series[s].name;
    const ir::Expr value = model.series[s].value.value;
    if (isAutomatic(name) && namedValues.contains(value)) return Rank::hidden;
    if (name.ends_with(".births"))
      return value.dependsOn(ir::on::time | ir::on::solution) ? Rank::births : Rank::hidden;
    return totals.contains(value) ? Rank::total : Rank::named;
  };
  std::vector<std::pair<Rank, std::string>> ranked;
  std::size_t named = 0;
  for (const Group& group : groupsOf(seriesOf(model))) {
    const Rank rank = rankOf(std::ranges::min(group.members, {}, rankOf));
    if (rank != Rank::hidden) ranked.emplace_back(rank, group.name);
    if (rank == Rank::named) ++named;
  }
  // Many totals must not crowd out all that the model asks for by name.
  std::size_t totalsSeen = 0;
  for (auto& [rank, name] : ranked) {
    if (rank == Rank::total && ++totalsSeen > most - std::min(named, most / 3)) rank = Rank::births;
  }
  std::vector<std::string> names;
  for (const Rank wanted : {Rank::total, Rank::named, Rank::births}) {
    for (const auto& [rank, name] : ranked) {
      if (rank == wanted && names.size() < most) names.push_back(name);
    }
  }
  return names;
}

bool isPlotName(const Model& model, const std::string& name) {
  return !groupNamed(seriesOf(model), name).members.empty() || !groupNamed(populationsOf(model), name).members.empty();
}

void checkPlotNames(const Model& model, const std::vector<std::string>& names) {
  for (const std::string& name : names) {
    if (isPlotName(model, name)) continue;
    NamedList known = seriesOf(model);
    std::ranges::copy(populationsOf(model), std::back_inserter(known));
    refuseName(known, name, "the model has no series or population");
  }
}

void addNamedPanels(Figure& figure, const Model& model, const Result& result, const std::string& name,
                    std::size_t room) {
  RunPanels(model, result).addNamed(figure, name, room);
}

Figure runFigure(const Model& model, const Result& result, const std::vector<std::string>& names,
                 std::size_t maxPanels) {
  Figure figure{.title = titleOf(model), .note = result.failure ? "Incomplete: " + result.failure->message : ""};
  const RunPanels panels(model, result);
  std::vector<Group> distributions = names.empty() ? panels.distributions() : std::vector<Group>();
  distributions.resize(std::min(distributions.size(), maxPanels / 2));
  auto chosen = names.empty() ? mainSeries(model, maxPanels - distributions.size()) : names;
  // A method may add a series of its own, such as the logarithm of that total.
  for (std::size_t s = model.series.size(); names.empty() && maxPanels > 0 && s < result.series.size(); ++s) {
    chosen.push_back(result.series[s].name);
  }
  const std::size_t room = roomForEach(maxPanels, chosen.size() + distributions.size());
  for (const std::string& name : chosen) panels.addNamed(figure, name, room);
  for (const Group& group : distributions) panels.addDensities(figure, group, room);
  if (hasStrata(seriesOf(model))) reserveColours(figure);
  return figure;
}

}  // namespace popc::plot
