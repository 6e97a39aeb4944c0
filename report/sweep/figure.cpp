#include "report/sweep/figure.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "report/strata/panels.h"
#include "report/sweep/factors.h"
#include "report/sweep/rows.h"
#include "report/text/display.h"

namespace popc::sweep {
namespace {

constexpr std::size_t maxPanels = 4;
constexpr std::size_t maxLines = 6;
constexpr std::size_t maxNamedTrajectories = 8;
constexpr std::size_t maxFaintTrajectories = 60;

using Points = std::vector<std::size_t>;

class Drawing {
 public:
  Drawing(const Plan& plan, const std::vector<Outcome>& outcomes)
      : plan_(plan), outcomes_(outcomes), factors_(factorsOf(plan.design(), outcomes.size())) {}

  plot::Figure draw(const std::vector<Drawn>& drawn, std::size_t most) {
    const bool scattered = isScattered(plan_.design()) || factors_.size() > 2;
    const bool alongOne = !plan_.hasTrajectories() && !scattered && factors_.size() == 1;
    const std::size_t room =
        plot::roomForEach(scattered && !plan_.hasTrajectories() ? most / factors_.size() : most, drawn.size());
    for (const auto& [group, part] : drawn) {
      part_ = part;
      if (alongOne && group.members.size() > 1) {
        addStrata(group, room);
        continue;
      }
      for (const Group& shown : oneByOne(figure_, plan_.results(), group, room)) {
        if (plan_.hasTrajectories()) {
          addTrajectories(shown);
        } else if (scattered) {
          for (const Factor& factor : factors_) addScatter(shown, factor);
        } else {
          alongOne ? addLine(shown) : addGrid(shown);
        }
      }
    }
    return std::move(figure_);
  }

 private:
  plot::Axis axisOf(const Factor& factor) {
    if (factor.isText()) addNote(figure_, keyOf(factor));
    return factor.axis;
  }

  plot::Panel& addPanel(const Group& shown, const Factor& along) {
    const plot::Axis axis = axisOf(along);
    return figure_.panels.emplace_back(plot::Panel{.title = shown.name + plan_.parts()[part_], .x = axis});
  }

  /// From left to right.
  Points pointsAlong(const Factor& factor) const {
    Points points(outcomes_.size());
    std::iota(points.begin(), points.end(), 0);
    std::ranges::sort(points, {}, [&](std::size_t index) { return std::pair(factor.values[index], index); });
    return points;
  }

  plot::Curve curveOf(const std::vector<std::size_t>& summed, std::size_t part, const Factor& along,
                      const Points& points) const {
    plot::Curve curve{.style = points.size() < 12 ? plot::Style::linePoints : plot::Style::solid};
    if (along.isText()) curve.style = plot::Style::points;
    for (const std::size_t index : points) {
      curve.x.push_back(along.values[index]);
      curve.y.push_back(plan_.sumOf(outcomes_[index], summed, part));
    }
    return curve;
  }

  void addStrata(const Group& family, std::size_t room) {
    const Points points = pointsAlong(factors_[0]);
    std::vector<plot::Curve> curves;
    curves.reserve(family.members.size());
    for (const std::size_t result : family.members) curves.push_back(curveOf({result}, part_, factors_[0], points));
    plot::Bundle bundle{
        .name = family.name + plan_.parts()[part_], .x = axisOf(factors_[0]), .style = curves.front().style};
    for (std::size_t i = 0; i < curves.size(); ++i)
      bundle.strands.push_back({&plan_.results()[family.members[i]], curves[i].x, curves[i].y});
    addBundle(figure_, bundle, room);
  }

  void addScatter(const Group& shown, const Factor& along) {
    addPanel(shown, along).curves.emplace_back(curveOf(shown.members, part_, along, pointsAlong(along))).style =
        plot::Style::points;
  }

  void addLine(const Group& shown) {
    const Points points = pointsAlong(factors_[0]);
    plot::Panel& panel = addPanel(shown, factors_[0]);
    panel.curves.push_back(curveOf(shown.members, part_, factors_[0], points));
    if (part_ != 0 || plan_.parts().size() == 1) return;
    panel.curves.front().name = "at the end";
    for (const char* bound : {".min", ".max"}) {
      plot::Curve& curve =
          panel.curves.emplace_back(curveOf(shown.members, partNamed(plan_, bound), factors_[0], points));
      curve.name = "least and most, late in the run";
      if (curve.style != plot::Style::points) curve.style = plot::Style::dashed;
    }
  }

  void addGrid(const Group& shown) {
    const auto isFew = [](const Factor& factor) { return factor.isText() || factor.levels.size() <= maxLines; };
    if (std::ranges::none_of(factors_, isFew)) return addHeatMap(shown);
    const bool firstIsGroup =
        factors_[0].isText() || (!factors_[1].isText() && factors_[0].levels.size() < factors_[1].levels.size());
    const Factor& group = factors_[firstIsGroup ? 0 : 1];
    const Factor& along = factors_[firstIsGroup ? 1 : 0];
    plot::Panel& panel = addPanel(shown, along);
    for (const double level : group.levels) {
      Points points = pointsAlong(along);
      std::erase_if(points, [&](std::size_t index) { return group.values[index] != level; });
      panel.curves.emplace_back(curveOf(shown.members, part_, along, points)).name = group.describe(level);
    }
  }

  static std::vector<double> sortedLevels(const Factor& factor) {
    std::vector<double> values = factor.levels;
    std::ranges::sort(values);
    values.erase(std::ranges::unique(values).begin(), values.end());
    return values;
  }

  void addHeatMap(const Group& shown) {
    plot::Panel& panel = addPanel(shown, factors_[0]);
    panel.y = factors_[1].axis;
    plot::HeatMap& heat = panel.heat.emplace(plot::HeatMap{sortedLevels(factors_[0]), sortedLevels(factors_[1])});
    heat.values.assign(heat.x.size() * heat.y.size(), undefined);
    const auto place = [](const std::vector<double>& values, double value) {
      return std::min<std::size_t>(std::ranges::lower_bound(values, value) - values.begin(), values.size() - 1);
    };
    for (std::size_t index = 0; index < outcomes_.size(); ++index) {
      heat.values[place(heat.y, factors_[1].values[index]) * heat.x.size() + place(heat.x, factors_[0].values[index])] =
          plan_.sumOf(outcomes_[index], shown.members, part_);
    }
  }

  /// `count` of the points, evenly from the first to the last.
  Points spread(std::size_t count) const {
    const Points all = pointsAlong(factors_[0]);
    Points points(std::min(count, all.size()));
    for (std::size_t i = 0; i < points.size(); ++i)
      points[i] = all[i * (all.size() - 1) / std::max<std::size_t>(points.size() - 1, 1)];
    return points;
  }

  plot::Curve trajectory(const Group& shown, std::size_t index) const {
    std::vector<std::string> settings;
    settings.reserve(factors_.size());
    for (const Factor& factor : factors_) settings.push_back(factor.describe(factor.values[index]));
    plot::Curve curve{plot::shortened(fmt::format("{}", fmt::join(settings, ", ")), 70), outcomes_[index].times};
    for (std::size_t row = 0; row < curve.x.size(); ++row)
      curve.y.push_back(plan_.sumOf(outcomes_[index], shown.members, row));
    return curve;
  }

  void addTrajectories(const Group& shown) {
    plot::Panel& panel = figure_.panels.emplace_back(plot::Panel{.title = shown.name, .x = {"t"}});
    const bool areFew = outcomes_.size() <= maxNamedTrajectories;
    const Points named = spread(areFew ? maxNamedTrajectories : 3);
    for (const std::size_t index : named) panel.curves.push_back(trajectory(shown, index));
    for (const std::size_t index : spread(maxFaintTrajectories)) {
      if (std::ranges::count(named, index) > 0) continue;
      plot::Curve& curve = panel.curves.emplace_back(trajectory(shown, index));
      curve.name = "other points";
      curve.style = plot::Style::faint;
    }
    if (outcomes_.size() <= maxFaintTrajectories) return;
    addNote(figure_, fmt::format("{} of {} points are drawn, evenly along {}.", panel.curves.size(), outcomes_.size(),
                                 factors_[0].name));
  }

  const Plan& plan_;
  const std::vector<Outcome>& outcomes_;
  std::vector<Factor> factors_;
  std::size_t part_ = 0;  ///< of the result that is being drawn
  plot::Figure figure_;
};

}  // namespace

std::vector<Drawn> resultsToDraw(const Plan& plan, const std::vector<std::string>& names) {
  std::vector<Drawn> drawn;
  for (Group& group : groupsNamed(plan.results(), resultNames(plan, names), lacksResult)) {
    drawn.push_back({std::move(group), partNamed(plan, names[drawn.size()])});
  }
  if (!names.empty()) return drawn;
  const std::size_t factors = factorsOf(plan.design(), 0).size();
  const bool scattered = !plan.hasTrajectories() && (isScattered(plan.design()) || factors > 2);
  const std::size_t room = scattered ? std::max<std::size_t>(1, maxPanels / factors) : maxPanels;
  for (const Group& group : groupsOf(plan.results())) {
    if (drawn.size() < room && !group.name.ends_with(".births")) drawn.push_back({group});
  }
  return drawn;
}

plot::Figure figureOf(const Plan& plan, const std::vector<Outcome>& outcomes, const std::vector<Drawn>& drawn,
                      plot::Medium medium) {
  return Drawing(plan, outcomes).draw(drawn, panelsOn(medium));
}

}  // namespace popc::sweep
