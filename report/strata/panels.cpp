#include "report/strata/panels.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <unordered_map>

#include "report/strata/pyramid.h"
#include "report/text/display.h"

namespace popc::plot {
namespace {

using Strands = std::vector<Strand>;

constexpr double gap = std::numeric_limits<double>::quiet_NaN();

constexpr std::size_t maxBesideTotal = 4;  ///< a total would flatten more lines than these
constexpr std::size_t maxColours = 8;
constexpr std::size_t maxLabelledLines = 12;
constexpr std::size_t largestNamed = 5;
constexpr std::size_t longestLabel = 32;

/// Linear between its points, and 0 beyond them.
std::vector<double> valuesAt(const Strand& strand, std::span<const double> x) {
  if (std::ranges::equal(strand.x, x)) return {strand.y.begin(), strand.y.end()};
  std::vector<double> values(x.size());
  for (std::size_t i = 0; i < x.size() && !strand.x.empty(); ++i) {
    if (x[i] < strand.x.front() || x[i] > strand.x.back()) continue;
    const std::size_t next = std::ranges::lower_bound(strand.x, x[i]) - strand.x.begin();
    values[i] = strand.x[next] == x[i] ? strand.y[next]
                                       : std::lerp(strand.y[next - 1], strand.y[next],
                                                   (x[i] - strand.x[next - 1]) / (strand.x[next] - strand.x[next - 1]));
  }
  return values;
}

std::span<const double> finestPoints(const Strands& strands) {
  return std::ranges::max(strands, {}, [](const Strand& strand) { return strand.x.size(); }).x;
}

double magnitudeOf(const Strand& strand) {
  double most = 0;
  for (const double value : strand.y) most = std::fmax(most, std::abs(value));
  return most;
}

/// The area between the lowest and the highest of them.
Curve rangeOf(const Strands& strands) {
  const auto x = finestPoints(strands);
  std::vector<double> lowest(x.size(), gap);
  std::vector<double> highest = lowest;
  for (const Strand& strand : strands) {
    const std::vector<double> values = valuesAt(strand, x);
    for (std::size_t i = 0; i < x.size(); ++i) {
      lowest[i] = std::fmin(lowest[i], values[i]);
      highest[i] = std::fmax(highest[i], values[i]);
    }
  }
  Curve range{.name = "range of the others", .style = Style::band};
  for (std::size_t step = 0; step < 2 * x.size(); ++step) {
    const std::size_t i = std::min(step, 2 * x.size() - 1 - step);
    if (!std::isfinite(highest[i] - lowest[i])) continue;
    range.x.push_back(x[i]);
    range.y.push_back(step == i ? highest[i] : lowest[i]);
  }
  return range;
}

using Dimensions = std::vector<std::size_t>;

/// Strands that have the same labels in some dimensions.
struct Part {
  std::string label;
  Strands strands;
};

class Arrangement {
 public:
  Arrangement(Figure& figure, const Bundle& bundle)
      : figure_(figure),
        bundle_(bundle),
        all_(bundle.strands),
        family_(*all_.front().named->stratum.family),
        totals_(all_.front().named->adds ? 1 : 0) {
    for (std::size_t d = 0; d < family_.dimensions.size(); ++d) {
      if (split(all_, {d}).size() > 1) varying_.push_back(d);
    }
    for (const std::size_t d : varying_) {
      if (split(all_, {d}).size() <= maxColours && !(coloured_ && isSex(*coloured_))) coloured_ = d;
    }
  }

  void draw(std::size_t room) {
    const std::size_t count = all_.size();
    Dimensions others = varying_;
    std::erase(others, coloured_);
    const bool crossed = coloured_ && !others.empty();
    if (crossed && split(all_, others).size() + totals_ <= room) {
      if (totals_ > 0) addSummary(crossed);
      return addMultiples(others);
    }
    if (count <= maxBesideTotal || (!crossed && room == 1 && count <= maxColours)) {
      return addLines(bundle_.name, all_, varying_, totals_ > 0);
    }
    if (totals_ > 0) addSummary(crossed);
    if (room == totals_) return noteHidden();
    if (count > maxColours && count + totals_ <= room) return addMultiples(varying_);
    if (count <= maxLabelledLines) return addLines(bundle_.name, all_, varying_, false);
    isOrdered() ? addHeatMap() : addLargest();
  }

 private:
  /// In the order of their first members.
  std::vector<Part> split(const Strands& strands, const Dimensions& by) const {
    std::vector<Part> parts;
    std::unordered_map<std::string, std::size_t> places;
    for (const Strand& strand : strands) {
      const auto [place, isNew] = places.try_emplace(labelIn(strand, by, std::string::npos), parts.size());
      if (isNew) parts.push_back({labelIn(strand, by, longestLabel)});
      parts[place->second].strands.push_back(strand);
    }
    return parts;
  }

  /// "north, dose 2": a number says nothing without its index.
  static std::string labelIn(const Strand& strand, const Dimensions& by, std::size_t longest) {
    const auto& [family, number] = strand.named->stratum;
    std::string text;
    for (const std::size_t d : by) {
      const Dimension& dimension = family->dimensions[d];
      if (d != by.front()) text += ", ";
      if (dimension.index->isNumeric() || dimension.name != dimension.index->name) text += dimension.name + ' ';
      text += shortened(family->labelIn(number, d), longest);
    }
    return text;
  }

  bool isSex(std::size_t dimension) const {
    const auto& labels = family_.dimensions[dimension].index->labels();
    return labels.size() == 2 && areSexes(labels[0], labels[1]);
  }

  std::vector<double> numbersAlongIndex() const {
    std::vector<double> numbers;
    for (const Strand& strand : all_) {
      const auto& [family, number] = strand.named->stratum;
      numbers.push_back(family->dimensions[varying_[0]].index->numbers()[family->positionIn(number, varying_[0])]);
    }
    return numbers;
  }

  /// Whether they differ in one index whose labels measure something, as classes and stages do, and codes do not.
  bool isOrdered() const {
    const auto isNumeric = [&](const Strand& strand) {
      return strand.named->stratum.family->dimensions[varying_[0]].index->isNumeric();
    };
    if (varying_.size() != 1 || bundle_.style == Style::points || !std::ranges::all_of(all_, isNumeric)) return false;
    const std::vector<double> numbers = numbersAlongIndex();
    const auto isUneven = [&](double a, double b) { return b <= a || b - a != numbers[1] - numbers[0]; };
    return family_.dimensions[varying_[0]].index->axis ||
           std::ranges::adjacent_find(numbers, isUneven) == numbers.end();
  }

  Panel& addPanel(const std::string& title) {
    return figure_.panels.emplace_back(Panel{.title = title + bundle_.when, .x = bundle_.x, .y = bundle_.y});
  }

  void addCurve(Panel& panel, const std::string& name, const Strands& summed) const {
    Curve& curve = panel.curves.emplace_back(totalOf(summed));
    curve.name = name;
    curve.style = bundle_.style;
  }

  void addTotal(Panel& panel, const Strands& strands) const {
    addCurve(panel, "total", strands);
    panel.curves.back().style = bundle_.style == Style::points ? Style::points : Style::total;
  }

  void addLines(const std::string& title, const Strands& strands, const Dimensions& by, bool withTotal) {
    Panel& panel = addPanel(title);
    if (withTotal) addTotal(panel, strands);
    for (const Part& part : split(strands, by)) addCurve(panel, part.label, part.strands);
    if (bundle_.isDensity) mirrorSexes(panel);
  }

  void addSummary(bool crossed) {
    if (crossed) {
      const std::string& by = family_.dimensions[*coloured_].name;
      return addLines(fmt::format("{} by {}", bundle_.name, by), all_, {*coloured_}, true);
    }
    addTotal(addPanel(fmt::format("{}, sum of {}", bundle_.name, all_.size())), all_);
  }

  void addMultiples(const Dimensions& by) {
    const bool crossed = by != varying_;
    for (const Part& part : split(all_, by)) {
      addLines(fmt::format("{}: {}", bundle_.name, part.label), part.strands,
               crossed ? Dimensions{*coloured_} : Dimensions(), false);
    }
  }

  void addHeatMap() {
    const auto x = finestPoints(all_);
    HeatMap heat{.x = {x.begin(), x.end()}, .y = numbersAlongIndex(), .colours = bundle_.y};
    for (const Strand& strand : all_) std::ranges::copy(valuesAt(strand, x), std::back_inserter(heat.values));
    Panel& panel = addPanel(bundle_.name);
    panel.y = {family_.dimensions[varying_[0]].name};
    panel.heat = std::move(heat);
  }

  void addLargest() {
    std::vector<std::pair<double, std::size_t>> ranked;
    for (const Strand& strand : all_) ranked.emplace_back(-magnitudeOf(strand), ranked.size());
    std::ranges::sort(ranked);
    Panel& panel = addPanel(fmt::format("{}, largest {} of {}", bundle_.name, largestNamed, all_.size()));
    Strands rest;
    for (const auto& [magnitude, index] : ranked) {
      if (panel.curves.size() < largestNamed) {
        addCurve(panel, labelIn(all_[index], varying_, longestLabel), {all_[index]});
      } else {
        rest.push_back(all_[index]);
      }
    }
    panel.curves.push_back(rangeOf(rest));
    noteHidden();
  }

  void noteHidden() {
    if (figure_.note.find("Not every stratum") != std::string::npos) return;
    addNote(figure_, fmt::format("Not every stratum has a line. A family has more room if it is named alone, and a "
                                 "stratum is named as {}.",
                                 all_.back().named->name));
  }

  Figure& figure_;
  const Bundle& bundle_;
  const Strands& all_;
  const Family& family_;
  std::size_t totals_;  ///< the panels that the total needs
  Dimensions varying_;
  std::optional<std::size_t> coloured_;  ///< a dimension of few labels
};

}  // namespace

Curve totalOf(const std::vector<Strand>& strands) {
  const auto x = finestPoints(strands);
  Curve total{.x = {x.begin(), x.end()}, .y = std::vector(x.size(), gap)};
  for (const Strand& strand : strands) {
    const std::vector<double> values = valuesAt(strand, x);
    for (std::size_t i = 0; i < x.size(); ++i) {
      // A stratum need not exist at every point of a sweep.
      if (!std::isnan(values[i])) total.y[i] = values[i] + (std::isnan(total.y[i]) ? 0 : total.y[i]);
    }
  }
  return total;
}

std::size_t roomForEach(std::size_t most, std::size_t count) {
  return count <= 1 ? most + 1 : std::max<std::size_t>(1, most / count);
}

void addBundle(Figure& figure, const Bundle& bundle, std::size_t room) {
  if (bundle.strands.size() > 1) return Arrangement(figure, bundle).draw(std::max<std::size_t>(room, 1));
  for (const auto& [named, x, y] : bundle.strands) {
    figure.panels.push_back({named->name + bundle.when,
                             bundle.x,
                             bundle.y,
                             {{"", {x.begin(), x.end()}, {y.begin(), y.end()}, bundle.style}}});
  }
}

std::vector<Group> oneByOne(Figure& figure, const NamedList& all, const Group& group, std::size_t room) {
  const std::size_t count = group.members.size();
  std::vector<Group> shown;
  if (count > 1 && all[group.members.front()].adds) {
    shown.push_back({fmt::format("{}, sum of {}", group.name, count), group.members});
  }
  // Beside the total, an arbitrary few would add nothing.
  const std::size_t alone = shown.empty() ? std::clamp<std::size_t>(room, 1, count) : (count < room ? count : 0);
  for (std::size_t i = 0; i < alone; ++i) shown.push_back({all[group.members[i]].name, {group.members[i]}});
  if (alone < count && figure.note.find("Not every stratum") == std::string::npos) {
    addNote(figure, fmt::format("Not every stratum has a panel. One is named as {}.", all[group.members.back()].name));
  }
  return shown;
}

void addNote(Figure& figure, const std::string& sentence) {
  if (figure.note.find(sentence) == std::string::npos) figure.note += (figure.note.empty() ? "" : " ") + sentence;
}

void reserveColours(Figure& figure) {
  for (Panel& panel : figure.panels) {
    for (Curve& curve : panel.curves) {
      if (curve.name.empty() && curve.style == Style::solid) curve.style = Style::plain;
    }
  }
}

}  // namespace popc::plot
