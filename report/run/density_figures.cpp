#include "report/run/density_figures.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include <unordered_map>
#include "report/run/run_figure.h"
#include "report/strata/panels.h"
#include "runtime/simulation/profile.h"

namespace popc::plot {
namespace {

constexpr std::size_t maxPopulations = 12;
constexpr std::size_t heatRows = 170;

}  // namespace

DensityFigures::DensityFigures(const Model& model, const Result& result)
    : model_(model), populations_(populationsOf(model)) {
  std::unordered_map<std::string, Track> byName;
  for (const Population& population : model.populations) byName[population.name].axis = population.axis;
  for (const Density& density : result.densities) byName[density.population].frames.push_back(&density);
  const std::vector<Group> groups = groupsOf(populations_);
  for (const Group& group : groups) {
    if (tracks_.size() == maxPopulations) break;
    std::vector<Track> members;
    for (const std::size_t p : group.members) {
      members.push_back(std::move(byName[populations_[p].name]));
      members.back().named = &populations_[p];
    }
    Track track = members.front().named->stratum ? totalTrack(group.name, std::move(members)) : members.front();
    measure(track);
    if (track.lo < track.hi) tracks_.push_back(std::move(track));
  }
  if (groups.size() > maxPopulations)
    leftOut_ = fmt::format("The first {} of {} populations.", tracks_.size(), groups.size());
  if (tracks_.empty()) return;
  const Track& shortest =
      *std::ranges::min_element(tracks_, {}, [](const Track& track) { return track.frames.size(); });
  std::ranges::transform(shortest.frames, std::back_inserter(times_), &Density::time);
}

DensityFigures::Track DensityFigures::totalTrack(const std::string& name, std::vector<Track> strata) {
  Track total{.axis = strata.front().axis, .strata = std::move(strata)};
  std::size_t count = SIZE_MAX;
  for (const Track& stratum : total.strata) count = std::min(count, stratum.frames.size());
  for (std::size_t frame = 0; frame < count; ++frame) {
    std::vector<Strand> strands;
    strands.reserve(total.strata.size());
    for (const Track& stratum : total.strata)
      strands.push_back({stratum.named, stratum.frames[frame]->x, stratum.frames[frame]->values});
    Curve sum = totalOf(strands);
    total.frames.push_back(
        &totals_.emplace_back(Density{fmt::format("{}, sum of {}", name, strands.size()),
                                      total.strata.front().frames[frame]->time, std::move(sum.x), std::move(sum.y)}));
  }
  return total;
}

void DensityFigures::measure(Track& track) {
  track.lo = HUGE_VAL;
  track.hi = -HUGE_VAL;
  for (const Density* density : track.frames) {
    track.peaks.push_back(peakOf(averagedIfSpiked(*density).value_or(*density).values));
    if (density->x.empty()) continue;
    track.lo = std::min(track.lo, density->x.front());
    track.hi = std::max(track.hi, density->x.back());
  }
}

Panel DensityFigures::heatMap(const Track& track) const {
  HeatMap heat{.x = times_, .colours = {"density"}};
  const double height = (track.hi - track.lo) / heatRows;
  for (std::size_t j = 0; j < heatRows; ++j) {
    // Means, so that a cohort narrower than a cell neither vanishes nor flickers.
    heat.y.push_back(track.lo + (j + 0.5) * height);
    for (std::size_t i = 0; i < times_.size(); ++i) {
      heat.values.push_back(meanOver(*track.frames[i], track.lo + j * height, track.lo + (j + 1) * height));
    }
  }
  // On a linear scale, a thin ridge, or growth or decay over orders of magnitude, would leave the map blank.
  const double peak = peakOf(heat.values);
  const auto bright = std::ranges::count_if(heat.values, [&](double value) { return value > peak / 20; });
  heat.colours.log = peak > 0 && static_cast<std::size_t>(bright) < heat.values.size() / 10;
  std::vector<double> peaks = track.peaks;
  std::ranges::sort(peaks);
  const double floor = heat.colours.log ? std::clamp(1e-2 * peaks[peaks.size() / 10], 1e-12 * peak, 1e-3 * peak) : 0;
  heat.colours.include = {floor};
  if (heat.colours.log)
    std::ranges::replace_if(heat.values, [&](double value) { return std::abs(value) < floor; }, floor);
  return {.title = track.frames.front()->population,
          .x = {"t"},
          .y = {.label = labelOf(model_.axes[track.axis]), .include = {track.lo, track.hi}},
          .heat = std::move(heat)};
}

Figure DensityFigures::heatMaps() const {
  Figure figure{.title = "Density over time", .note = leftOut_};
  std::size_t room = maxPopulations - tracks_.size();
  for (const Track& track : tracks_) {
    figure.panels.push_back(heatMap(track));
    if (track.strata.size() > room) {
      addNote(figure, "A family of many strata is shown as its sum; --density writes each.");
      continue;
    }
    room -= track.strata.size();
    for (Track stratum : track.strata) {
      measure(stratum);
      if (stratum.lo < stratum.hi) figure.panels.push_back(heatMap(stratum));
    }
  }
  return figure;
}

void DensityFigures::holdStill(Panel& panel, const std::vector<const Track*>& tracks, std::size_t frame) {
  std::vector<double> ends;
  double ever = 0;
  double now = 0;
  for (const Track* track : tracks) {
    ends.insert(ends.end(), {track->lo, track->hi});
    ever = std::max(ever, peakOf(track->peaks));
    now = std::max(now, track->peaks[frame]);
  }
  constexpr double zoom = 5;
  // Each side of a pyramid has about half of a total.
  const double share = panel.x.mirrored && !tracks.front()->strata.empty() ? 0.55 : 1;
  const double top =
      share * (now > 0 ? ever / std::pow(zoom, std::floor(std::log(ever / now) / std::log(zoom))) : ever);
  (panel.x.mirrored ? panel.y : panel.x).include = ends;
  (panel.x.mirrored ? panel.x : panel.y).include = {panel.x.mirrored ? -top : 0, top};
}

Figure DensityFigures::distribution(std::size_t frame) const {
  Figure figure{.title = "Distribution"};
  for (std::size_t axis = 0; axis < model_.axes.size(); ++axis) {
    std::vector<const Track*> plain;
    std::vector<const Density*> plainDensities;
    for (const Track& track : tracks_) {
      if (track.axis != axis) continue;
      if (track.strata.empty()) {
        plain.push_back(&track);
        plainDensities.push_back(track.frames[frame]);
        continue;
      }
      std::vector<const Named*> names;
      std::vector<const Density*> densities;
      for (const Track& stratum : track.strata) {
        names.push_back(stratum.named);
        densities.push_back(stratum.frames[frame]);
      }
      addDistributions(figure, model_.axes[axis], names.front()->familyName(), names, densities, 1);
      holdStill(figure.panels.back(), {&track}, frame);
    }
    if (!plain.empty())
      holdStill(figure.panels.emplace_back(distributionPanel(model_.axes[axis], plainDensities)), plain, frame);
  }
  if (hasStrata(populations_)) reserveColours(figure);
  figure.note = leftOut_;
  return figure;
}

}  // namespace popc::plot
