#include "runtime/methods/adaptive/step/carrying.h"

#include <algorithm>
#include <cmath>

#include "runtime/methods/adaptive/step/paths.h"

namespace popc::adaptive {
namespace {

using Values = GaussBasis::Values;

/// How fast the fine structure in an element changes, in units of the tolerance.
struct Unrest {
  double standing = 0;  ///< for an observer on a free border
  double carried = 0;   ///< for one who moves with the flow
};

double fineStructure(const GaussBasis& basis, const Values& values) {
  double sum = 0;
  for (std::size_t k = 2; k < nodes; ++k) sum += std::abs(basis.dot(basis.modes[k], values.data()));
  return sum;
}

Unrest unrestOf(const Solution& solution, const Scales& scales, const Level& now, std::size_t p, std::size_t e,
                double drift) {
  const GaussBasis& basis = solution.basis;
  const Model& model = solution.model;
  const Evaluator::Rates& rates = solution.evaluator.rates(p);
  const std::size_t axis = model.populations[p].axis;
  const Mesh& mesh = solution.meshes[axis];
  const double width = now.axes[axis].widths[e];
  const double* density = now.values(model.populations[p].density, e);
  const double* growth = now.values(rates.growth, e);
  if (mesh.width(e) == 0) return {};

  Values carried;
  Values standing;
  for (std::size_t i = 0; i < nodes; ++i) {
    carried[i] = now.values(rates.source, e)[i] -
                 (now.values(rates.loss, e)[i] + basis.dot(basis.derivatives[i], growth) / width) * density[i];
  }
  for (const std::size_t t : model.populations[p].arriving) {
    const double* giver = now.values(model.populations[model.transfers[t].from].density, e);
    for (std::size_t i = 0; i < nodes; ++i) {
      carried[i] += now.values(solution.evaluator.transferRate(t), e)[i] * giver[i];
    }
  }
  for (std::size_t i = 0; i < nodes; ++i) {
    standing[i] = carried[i] - (growth[i] - drift) * basis.dot(basis.derivatives[i], density) / width;
  }
  double jumps = 0;
  if (!mesh.borders[e].isAnchor()) {
    jumps += std::abs((growth[0] - drift) * (basis.dot(basis.left, density) - basis.dot(basis.right, density - nodes)));
  }
  if (!mesh.borders[e + 1].isAnchor()) {
    jumps += std::abs((growth[0] - drift) * (basis.dot(basis.right, density) - basis.dot(basis.left, density + nodes)));
  }

  const double reference = mesh.elements[e].reference[solution.structure.slotOf[p]];
  const double weight = scales.shapeWeight(p, e, width) * scales.densityError(1, basis.largest(density), reference);
  return {weight * (fineStructure(basis, standing) + jumps / width), weight * fineStructure(basis, carried)};
}

std::vector<double> speedsIfFree(const Mesh& mesh) {
  std::vector<double> speeds(mesh.borders.size());
  const auto anchors = mesh.anchors();
  for (std::size_t a = 0; a + 1 < anchors.size(); ++a) {
    const Border& left = mesh.borders[anchors[a]];
    const Border& right = mesh.borders[anchors[a + 1]];
    for (std::size_t b = anchors[a]; b <= anchors[a + 1]; ++b) {
      speeds[b] = right.x > left.x
                      ? std::lerp(left.speed, right.speed, (mesh.borders[b].x - left.x) / (right.x - left.x))
                      : left.speed;
    }
  }
  return speeds;
}

void chooseBorders(Solution& solution, const Scales& scales, const Level& now, std::size_t axis, double step) {
  Mesh& mesh = solution.meshes[axis];
  const auto& flows = solution.evaluator.flows();
  std::vector<double> best(mesh.borders.size());
  std::vector<double> objections(mesh.borders.size());
  std::vector<std::size_t> winners(mesh.borders.size());
  std::vector<Unrest> unrest(mesh.size());
  const std::vector<double> drifts = speedsIfFree(mesh);
  for (std::size_t f = 0; f < flows.size(); ++f) {
    if (flows[f].axis != axis) continue;
    std::ranges::fill(unrest, Unrest{});
    for (const std::size_t p : flows[f].populations) {
      for (std::size_t e = 0; e < mesh.size(); ++e) {
        const Unrest own = unrestOf(solution, scales, now, p, e, (drifts[e] + drifts[e + 1]) / 2);
        unrest[e] = {unrest[e].standing + own.standing, unrest[e].carried + own.carried};
      }
    }
    for (std::size_t b = 1; b < mesh.size(); ++b) {
      const double gain = unrest[b - 1].standing + unrest[b].standing - 2 * (unrest[b - 1].carried + unrest[b].carried);
      const double travel =
          step * std::abs(now.values(solution.evaluator.rates(flows[f].populations[0]).growth, b)[0] - drifts[b]);
      if (gain < 0) objections[b] -= gain;
      if (gain * step < 1 || gain <= best[b] || travel < 0.1 * std::min(mesh.width(b - 1), mesh.width(b))) continue;
      best[b] = gain;
      winners[b] = f;
    }
  }
  for (std::size_t b = 1; b < mesh.size(); ++b) {
    const bool roomy = std::max(mesh.width(b - 1), mesh.width(b)) > 20 * scales.closeness(axis, mesh.borders[b].x);
    // Elements that are graded towards a singular start of the axis must stay there.
    const double distance = mesh.borders[b].x - mesh.borders[0].x;
    const bool graded = distance < 8 * mesh.width(b - 1) && distance < scales.length(axis, mesh.borders[b].x) / 20 &&
                        !mesh.borders[1].front;
    if (mesh.borders[b].isAnchor() || !roomy || graded || !(best[b] > objections[b])) continue;
    mesh.borders[b].motion = Motion::carried;
    mesh.borders[b].owner = winners[b];
  }
}

void measureSpeeds(Solution& solution, const Scales& scales, const Level& now, std::size_t axis) {
  const GaussBasis& basis = solution.basis;
  Mesh& mesh = solution.meshes[axis];
  for (std::size_t b = 1; b < mesh.size(); ++b) {
    Border& border = mesh.borders[b];
    if (border.motion != Motion::carried) continue;
    border.speed = 1;
    if (solution.model.axes[axis].isAge) continue;
    const auto [e, above] = gaugeFor(mesh, now.axes[axis].widths, b, scales.closeness(axis, border.x));
    const double* growth =
        now.values(solution.evaluator.rates(solution.evaluator.flows()[border.owner].populations[0]).growth, e);
    border.speed = basis.dot(above ? basis.left : basis.right, growth);
    border.slope = basis.dot(basis.derivatives[above ? 0 : nodes - 1], growth) / now.axes[axis].widths[e];
    if (!std::isfinite(border.speed + border.slope)) border.speed = border.slope = 0;
  }
}

/// Releases the carried borders, other than fronts, that would come too near an anchor that moves differently.
void avoidCollisions(Mesh& mesh, double step) {
  std::vector<std::size_t> kept;
  const auto expendable = [&](std::size_t b) {
    return mesh.borders[b].motion == Motion::carried && !mesh.borders[b].front;
  };
  const auto closing = [&](const Border& left, const Border& right) {
    const bool together =
        left.motion == Motion::carried && right.motion == Motion::carried && left.owner == right.owner;
    return !together && step * (left.speed - right.speed) > 0.8 * (right.x - left.x);
  };
  for (const std::size_t b : mesh.anchors()) {
    while (!kept.empty() && mesh.borders[b].isAnchor() && closing(mesh.borders[kept.back()], mesh.borders[b])) {
      if (expendable(kept.back())) {
        mesh.borders[kept.back()].release();
        kept.pop_back();
      } else if (expendable(b)) {
        mesh.borders[b].release();
      } else {
        break;
      }
    }
    if (mesh.borders[b].isAnchor()) kept.push_back(b);
  }
}

}  // namespace

void planCarrying(Solution& solution, const Scales& scales, const Level& now, double step) {
  for (std::size_t axis = 0; axis < solution.meshes.size(); ++axis) {
    measureSpeeds(solution, scales, now, axis);
    chooseBorders(solution, scales, now, axis, step);
    measureSpeeds(solution, scales, now, axis);
    avoidCollisions(solution.meshes[axis], step);
  }
}

}  // namespace popc::adaptive
