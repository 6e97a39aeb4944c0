#include "report/analyses/diagram_figure.h"

#include <algorithm>
#include <cmath>

#include "report/strata/brief.h"
#include "report/strata/panels.h"

namespace popc {
namespace {

double sumOf(const std::vector<double>& values, const Group& series) {
  double sum = 0;
  for (const std::size_t member : series.members) sum += values[member];
  return sum;
}

/// Adds a curve for each stretch that is stable, or unstable, throughout.
void addBranch(plot::Panel& panel, const Diagram::Branch& branch, const Group& series) {
  const std::string name = branch.present.empty() ? "empty" : "with " + namesInBrief(branch.present);
  for (std::size_t i = 1; i < branch.samples.size(); ++i) {
    const Diagram::Sample& from = branch.samples[i - 1];
    const Diagram::Sample& to = branch.samples[i];
    const plot::Style style = from.stable && to.stable ? plot::Style::solid : plot::Style::dashed;
    if (i == 1 || panel.curves.back().style != style) {
      panel.curves.push_back({name, {from.parameter}, {sumOf(from.values, series)}, style});
    }
    panel.curves.back().x.push_back(to.parameter);
    panel.curves.back().y.push_back(sumOf(to.values, series));
  }
}

/// Points that fall on one spot share a label.
void addMarkers(plot::Panel& panel, const Diagram& diagram, const Group& series) {
  double height = 0;
  for (const plot::Curve& curve : panel.curves) {
    for (const double y : curve.y) height = std::max(height, std::abs(y));
  }
  const auto place = [&](double x) { return panel.x.log ? std::log(x) : x; };
  const double width = place(diagram.range.hi) - place(diagram.range.lo);
  for (const Diagram::Point& point : diagram.points) {
    const plot::Marker marker{point.parameter, sumOf(point.values, series),
                              std::string(point.kind == Diagram::Kind::hopf ? "Hopf" : name(point.kind))};
    const auto same = std::ranges::find_if(panel.markers, [&](const plot::Marker& known) {
      return std::abs(place(known.x) - place(marker.x)) < 0.01 * width && std::abs(known.y - marker.y) <= 0.02 * height;
    });
    if (same == panel.markers.end()) {
      panel.markers.push_back(marker);
    } else if (same->label.find(marker.label) == std::string::npos) {
      same->label += ", " + marker.label;
    }
  }
}

/// A log axis suits a range of decades, unless what happens is all in the top one.
bool wantsLogAxis(const Diagram& diagram) {
  const ParameterRange& range = diagram.range;
  return range.spansDecades() && std::ranges::all_of(diagram.points, [&](const Diagram::Point& point) {
           return point.parameter < range.hi / 5;
         });
}

}  // namespace

std::vector<Group> seriesToDraw(const Model& model, const std::vector<std::string>& names) {
  constexpr std::size_t maxByDefault = 6;
  std::vector<std::string> wanted = names;
  if (wanted.empty()) {
    NamedList compartments = populationsOf(model);
    for (const State& state : model.states) {
      if (!state.isMemory) compartments.push_back({state.name, state.stratum});
    }
    for (const Group& group : groupsOf(compartments)) wanted.push_back(group.name);
    wanted.resize(std::min(wanted.size(), maxByDefault));
  }
  return groupsNamed(seriesOf(model), wanted, "--show: the model has no series");
}

plot::Figure diagramFigure(const Model& model, const Diagram& diagram, const std::vector<Group>& series,
                           plot::Medium medium) {
  plot::Figure figure{.note = "Solid where stable, dashed where unstable."};
  const NamedList all = seriesOf(model);
  for (const Group& family : series) {
    for (const Group& shown : oneByOne(figure, all, family, plot::roomForEach(panelsOn(medium), series.size()))) {
      plot::Panel panel{.x = {diagram.range.name, wantsLogAxis(diagram), {diagram.range.lo, diagram.range.hi}},
                        .y = {.label = shown.name}};
      for (const Diagram::Branch& branch : diagram.branches) addBranch(panel, branch, shown);
      addMarkers(panel, diagram, shown);
      const auto hasValue = [](const plot::Curve& curve) { return std::isfinite(curve.y.front()); };
      if (std::ranges::any_of(panel.curves, hasValue)) figure.panels.push_back(std::move(panel));
    }
  }
  return figure;
}

}  // namespace popc
