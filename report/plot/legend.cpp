#include "report/plot/legend.h"

#include <algorithm>

namespace popc::plot {

Legend::Legend(const Figure& figure) {
  for (const Panel& panel : figure.panels) {
    for (const Curve& curve : panel.curves) {
      const bool isNew = !curve.name.empty() && std::ranges::count(names_, curve.name) == 0;
      if (isNew && takesColour(curve.style)) names_.push_back(curve.name);
    }
  }
}

std::size_t Legend::colourOf(const Curve& curve) const {
  const auto found = std::ranges::find(names_, curve.name);
  return curve.colour.value_or(found == names_.end() ? 0 : found - names_.begin());
}

std::vector<LegendEntry> Legend::entries(std::span<const Panel> panels) const {
  std::vector<LegendEntry> all;
  for (const Panel& panel : panels) {
    for (const Curve& curve : panel.curves) {
      if (curve.name.empty()) continue;
      const auto entry = std::ranges::find(all, curve.name, &LegendEntry::name);
      if (entry == all.end()) {
        all.push_back({curve.name, colourOf(curve), curve.style});
      } else if (entry->style == Style::dashed || entry->style == Style::faint) {
        if (curve.style != Style::faint) *entry = {curve.name, colourOf(curve), curve.style};
      } else if (takesColour(entry->style) && hasPoints(entry->style) != hasPoints(curve.style) &&
                 curve.style != Style::faint) {
        entry->style = Style::linePoints;
      }
    }
  }
  const auto band = std::ranges::find(all, Style::band, &LegendEntry::style);
  if (band != all.end()) std::rotate(band, band + 1, all.end());
  return all;
}

}  // namespace popc::plot
