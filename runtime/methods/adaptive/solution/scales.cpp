#include "runtime/methods/adaptive/solution/scales.h"

#include <algorithm>
#include <cmath>

namespace popc::adaptive {
namespace {

double meanMagnitude(const GaussBasis& basis, const double* values) {
  double sum = 0;
  for (std::size_t i = 0; i < nodes; ++i) sum += basis.weights[i] * std::abs(values[i]);
  return sum;
}

}  // namespace

Scales::Scales(Solution& solution)
    : solution_(solution),
      populations_(solution.model.populations.size()),
      states_(solution.model.states.size()),
      terms_(solution.model.terms.size()),
      lengths_(solution.meshes.size()),
      sharesAtTop_(solution.meshes.size()),
      fastest_(solution.meshes.size()),
      sharesFrom_(terms_.size()) {}

void Scales::weigh(std::span<Level> levels) {
  const Model& model = solution_.model;
  std::ranges::fill(lengths_, 0);
  std::ranges::fill(sharesAtTop_, 0);
  for (std::size_t t = 0; t < terms_.size(); ++t) weighTerm(t, levels.back());
  for (std::size_t p = 0; p < populations_.size(); ++p) weighPopulation(p, levels);
  for (std::size_t axis = 0; axis < fastest_.size(); ++axis) weighGrowth(axis, levels.back());
  for (std::size_t s = 0; s < states_.size(); ++s) {
    double& size = states_[s].present =
        std::max({std::abs(solution_.states[s]), floorFor(std::abs(solution_.states[s]), states_[s].peak), smallest});
    for (const Level& level : levels) size = std::max(size, std::abs(level.frame[model.states[s].leaf]));
  }
}

/// Far below its peak a quantity may be mere rounding, which is not worth following closely. But it may also come
/// back, so some digits are kept at any depth, and a stricter pass shows whether more are needed.
double Scales::floorFor(double atStart, double peak) const {
  const auto [tolerance, depth, leniency] = solution_.resolution;
  return atStart > 0 && !brief_ ? std::min(depth * peak, atStart * leniency) : depth * peak;
}

void Scales::weighTerm(std::size_t index, Level& level) {
  const Term& term = solution_.model.terms[index];
  if (term.isSum()) {
    if (!term.target) terms_[index].present = std::abs(level.frame[term.leaf]);
    return;
  }
  Evaluator& evaluator = solution_.evaluator;
  const Level::Axis& axis = level.axes[term.axis];
  std::vector<double>& shares = sharesFrom_[index];
  shares.assign(axis.elements(), 0);
  if (term.target) return;
  const ir::Interval support = evaluator.support(level, index);
  double sum = 0;
  for (std::size_t e = axis.elements(); e-- > 0;) {
    const double middle = (axis.borders[e] + axis.borders[e + 1]) / 2;
    if (!term.isIntegral()) {
      sum = axis.borders[e] <= support.lo && std::isfinite(support.lo) ? 1 : 0;
    } else if (support.holds(middle)) {
      sum += axis.widths[e] * meanMagnitude(solution_.basis, level.values(evaluator.integrandArray(index), e));
    }
    shares[e] = sum;
  }
  // A term at a low ebb needs no relative accuracy of its own: the populations have theirs.
  const double present = terms_[index].present = term.isIntegral() ? sum : std::abs(level.frame[term.leaf]);
  const double ebb = present < 0.01 * terms_[index].peak ? present / (0.01 * terms_[index].peak) : 1;
  for (double& share : shares) share *= ebb / std::max(sum, smallest);
  if (present == 0 && terms_[index].peak == 0) {
    // Nobody has arrived yet, so it is not known how few will.
    std::ranges::fill(shares, 1);
    return;
  }
  if (term.isIntegral()) {
    sharesAtTop_[term.axis] = std::max(sharesAtTop_[term.axis], shares.back());
  }
}

void Scales::weighPopulation(std::size_t population, std::span<Level> levels) {
  const GaussBasis& basis = solution_.basis;
  const std::size_t axis = solution_.model.populations[population].axis;
  const ir::Expr density = solution_.model.populations[population].density;
  const std::size_t slot = solution_.structure.slotOf[population];
  Mesh& mesh = solution_.meshes[axis];
  const double lo = mesh.borders.front().x;

  densities_.assign(mesh.size(), 0);
  double number = 0;
  double atStart = 0;
  double moment = 0;
  for (std::size_t e = 0; e < mesh.size(); ++e) {
    double inElement = meanMagnitude(basis, mesh.numbers(e, slot));
    atStart += inElement;
    for (const Level* level : {&levels.front(), &levels.back()}) {
      const double mean = meanMagnitude(basis, level->values(density, e));
      densities_[e] = std::max(densities_[e], mean);
      inElement = std::max(inElement, mean * level->axes[axis].widths[e]);
    }
    const auto& borders = levels.back().axes[axis].borders;
    number += inElement;
    moment += inElement * (borders[e] + borders[e + 1] - 2 * lo);
  }
  PopulationScale& scale = populations_[population];
  const double span = solution_.isInfinite(axis) ? std::max(1.0, std::abs(lo)) : mesh.borders.back().x - lo;
  const double depth = solution_.resolution.depth;
  scale.number = std::max({number, floorFor(atStart, scale.peak), smallest});
  scale.extent = number > 0 ? std::max(moment / number, 1e-5 * span) : span;
  lengths_[axis] = std::max(lengths_[axis], scale.extent);
  for (const Level& level : levels) {
    const double atTop = level.axes[axis].widths.back() * meanMagnitude(basis, level.values(density, mesh.size() - 1));
    sharesAtTop_[axis] = std::max(sharesAtTop_[axis], atTop / scale.number);
  }

  // Few individuals matter if they, or those whom they will become, dominate a total: the adults of a fish.
  const double typical = scale.number / scale.extent;
  double densestAbove = 0;
  for (std::size_t e = mesh.size(); e-- > 0;) {
    densestAbove = std::max(densestAbove, densities_[e]);
    double share = 0;
    for (const std::size_t term : solution_.structure.termsReading[population]) {
      share = std::max(share, sharesFrom_[term][e]);
    }
    mesh.elements[e].reference[slot] =
        densestAbove < share * typical ? std::max(densestAbove / share, depth * typical) : typical;
  }
}

void Scales::weighGrowth(std::size_t axis, const Level& level) {
  constexpr double stalling = 0.3;
  if (solution_.model.axes[axis].isAge) return;
  Mesh& mesh = solution_.meshes[axis];
  // Speeds count against that of the newborn, as those far up an axis may be large and belong to nobody.
  for (const std::size_t p : mesh.populations) {
    fastest_[axis] = std::max(fastest_[axis], std::abs(level.values(solution_.evaluator.rates(p).growth)[0]));
  }
  for (Element& element : mesh.elements) element.widening = 1;
  for (const std::size_t p : mesh.populations) {
    double fastestAbove = 0;
    for (std::size_t e = mesh.size(); e-- > 0;) {
      const double speed = level.values(solution_.evaluator.rates(p).growth, e)[nodes / 2];
      fastestAbove = speed > 0 ? std::max(fastestAbove, speed) : 0;
      if (speed > 0) mesh.elements[e].widening = std::max(mesh.elements[e].widening, fastestAbove / speed);
    }
  }
  for (std::size_t e = 0; e < mesh.size(); ++e) {
    mesh.elements[e].stalled = mesh.elements[e].widening < 2 &&
                               std::ranges::any_of(
                                   mesh.populations,
                                   [&](std::size_t p) {
                                     // Smooth growth leaves a smooth density, which is followed closely until it has
                                     // become a spike.
                                     if (!solution_.structure.growthSwitches[p] && mesh.width(e) > extent(p) / 200) {
                                       return false;
                                     }
                                     return solution_.basis.largest(level.values(solution_.evaluator.rates(p).growth,
                                                                                 e)) < stalling * fastest_[axis];
                                   });
  }
}

void Scales::notePeaks() {
  for (PopulationScale& scale : populations_) scale.peak = std::max(scale.peak, scale.number);
  for (auto* group : {&states_, &terms_}) {
    for (ScalarScale& scale : *group) scale.peak = std::max(scale.peak, scale.present);
  }
}

double Scales::length(std::size_t axis, double x) const {
  // An axis that starts above zero may span many decades.
  return solution_.problem.ranges[axis].lo > 0 ? std::min(lengths_[axis], x) : lengths_[axis];
}

double Scales::closeness(std::size_t axis, double x) const {
  return std::max(0.01 * solution_.resolution.tolerance * length(axis, x), 8e-15 * std::abs(x));
}

double Scales::shapeWeight(std::size_t population, std::size_t element, double width) const {
  constexpr double narrow = 1.0 / 200;
  const std::size_t axis = solution_.model.populations[population].axis;
  const Mesh& mesh = solution_.meshes[axis];
  const double relative =
      mesh.elements[element].widening * width / std::min(extent(population), length(axis, mesh.borders[element].x));
  // Errors of shape largely cancel in an integral, but a value at a point has them whole.
  const double ordinary = solution_.structure.pointsRead[axis].empty() ? 0.1 : 1;
  const double weight = ordinary * std::min(1.0, relative * relative / (narrow * narrow));
  if (!mesh.elements[element].stalled) return weight;
  // About the distance by which the error moves the population's mean. The constants are empirical.
  const double share =
      solution_.basis.largest(mesh.numbers(element, solution_.structure.slotOf[population])) / number(population);
  const double root = std::sqrt(std::max(1.0, share / std::max(relative, 1e-12)));
  return std::min(weight, 0.02 * relative * relative * root * std::sqrt(root));
}

}  // namespace popc::adaptive
