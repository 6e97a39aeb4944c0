#include "report/strata/pyramid.h"

#include <algorithm>
#include <array>
#include <boost/algorithm/string/case_conv.hpp>
#include <cmath>

namespace popc::plot {
namespace {

bool areFemaleAndMale(std::string female, std::string male) {
  constexpr std::array<std::array<std::string_view, 2>, 16> words{{{"female", "male"},
                                                                   {"f", "m"},
                                                                   {"fem", "mal"},
                                                                   {"fem", "male"},
                                                                   {"women", "men"},
                                                                   {"woman", "man"},
                                                                   {"w", "m"},
                                                                   {"girl", "boy"},
                                                                   {"hen", "cock"},
                                                                   {"cow", "bull"},
                                                                   {"ewe", "ram"},
                                                                   {"doe", "buck"},
                                                                   {"femme", "homme"},
                                                                   {"frauen", "männer"},
                                                                   {"mujeres", "hombres"},
                                                                   {"hind", "stag"}}};
  boost::to_lower(female, std::locale::classic());
  boost::to_lower(male, std::locale::classic());
  for (const auto& [hers, his] : words) {
    for (auto at = female.find(hers); at != std::string::npos; at = female.find(hers, at + 1)) {
      if (std::string(female).replace(at, hers.size(), his) == male) return true;
    }
  }
  return false;
}

Curve pyramidSide(const Curve& density, double side) {
  Curve curve{density.name, {0}, {density.x.front()}, Style::area};
  for (std::size_t j = 0; j < density.x.size(); ++j) {
    if (!std::isfinite(density.y[j])) continue;
    curve.x.push_back(side * density.y[j]);
    curve.y.push_back(density.x[j]);
  }
  curve.x.push_back(0);
  curve.y.push_back(density.x.back());
  return curve;
}

}  // namespace

bool areSexes(const std::string& one, const std::string& other) {
  return areFemaleAndMale(one, other) || areFemaleAndMale(other, one);
}

void mirrorSexes(Panel& panel) {
  std::vector<Curve> sides = panel.curves;
  std::erase_if(sides, [](const Curve& curve) { return curve.style == Style::total || curve.x.empty(); });
  if (sides.size() != 2 || !areSexes(sides[0].name, sides[1].name)) return;
  if (areFemaleAndMale(sides[0].name, sides[1].name)) std::swap(sides[0], sides[1]);
  std::swap(panel.x, panel.y);
  panel.x.mirrored = true;
  panel.curves = {pyramidSide(sides[0], -1), pyramidSide(sides[1], 1)};
  const double widest = std::max(-std::ranges::min(panel.curves[0].x), std::ranges::max(panel.curves[1].x));
  panel.x.include = {-widest, widest};
}

}  // namespace popc::plot
