#include "runtime/methods/adaptive/step/step_errors.h"

#include <algorithm>
#include <cmath>

namespace popc::adaptive {
namespace {

double termsError(const Solution& solution, const Scales& scales, Step& step) {
  const GaussBasis& basis = solution.basis;
  double error = 0;
  for (std::size_t t = 0; t < solution.model.terms.size(); ++t) {
    const Term& term = solution.model.terms[t];
    // A sum may cancel to rounding, and what it reads is controlled.
    if (term.target || term.isSum()) continue;
    GaussBasis::Values values;
    for (std::size_t k = 0; k < nodes; ++k) values[k] = step.levels()[k].frame[term.leaf];
    // Small values are kept accurate through the densities, so here the peak may count.
    const double size = std::max(scales.term(t), 0.01 * scales.termPeak(t));
    error = std::max(error, scales.densityError(basis.tail(values.data()), basis.largest(values.data()), size));
  }
  // A jump that nothing announced never gets smaller with the step, but its effect does.
  const double brevity = step.length() / (1e-6 * (solution.problem.until - solution.problem.start));
  return error * std::min(1.0, brevity * brevity);
}

void markShapeErrors(Solution& solution, const Scales& scales, Step& step, std::size_t axis) {
  const GaussBasis& basis = solution.basis;
  constexpr std::size_t n = nodes;
  Mesh& mesh = solution.meshes[axis];
  for (std::size_t e = 0; e < mesh.size(); ++e) {
    Element& element = mesh.elements[e];
    element.shapeError = 0;
    for (std::size_t slot = 0; slot < mesh.populations.size(); ++slot) {
      const std::size_t p = mesh.populations[slot];
      for (const std::size_t k : {n / 4, n / 2, n - 1}) {
        const double* numbers = step.numbers(p, e) + k * n;
        const Level::Axis& along = step.levels()[k].axes[axis];
        const double error =
            scales.densityError(basis.tail(numbers), basis.largest(numbers), element.reference[slot] * along.widths[e]);
        element.shapeError = std::max(element.shapeError, error * scales.shapeWeight(p, e, along.widths[e]));
        if (!element.walled) continue;
        const double misplaced =
            basis.largest(numbers) / scales.number(p) * along.widths[e] / scales.length(axis, along.borders[e]);
        element.shapeError = std::max(element.shapeError, misplaced / solution.resolution.tolerance);
      }
    }
  }
}

/// How much of a moving factor lies between the outer nodes of an element and its borders, unseen by its polynomial.
/// That is where a narrow peak first shows as it drifts in.
double hiddenAtEdges(const Solution& solution, const Level& level, Weighting& weighting, std::size_t e,
                     const GaussBasis::Values& factor) {
  constexpr double clearance = 1e-6;
  const GaussBasis& basis = solution.basis;
  const Level::Axis& along = level.axes[weighting.axis];
  double hidden = 0;
  for (const std::size_t b : {e, e + 1}) {
    // Such a border lags behind its switch, so the other branch may apply next to it.
    if (solution.meshes[weighting.axis].borders[b].motion == Motion::onSwitch) continue;
    const double fraction = b == e ? clearance : 1 - clearance;
    const double value = weighting.movingCurve->runAt(level.frame, along.borders[e] + fraction * along.widths[e]);
    const double excess =
        std::abs(value - basis.dot(basis.at(fraction), factor.data())) - 4 * basis.tail(factor.data());
    if (excess > 0 && std::isfinite(weighting.movingCurve->runAt(level.frame, along.borders[b]))) hidden += excess;
  }
  return hidden * basis.nodes[0] * along.widths[e];
}

/// Gauss quadrature is exact to twice the degree of the polynomials, so its error is a product of two tails.
/// `cuts` are the limits, with the points between at which the factor may jump.
void markWeighting(Solution& solution, const Level& level, Weighting& weighting, const std::vector<double>& cuts) {
  const GaussBasis& basis = solution.basis;
  const Level::Axis& along = level.axes[weighting.axis];
  std::vector<double> errors(along.elements());
  double total = 0;
  for (std::size_t e = 0; e < along.elements(); ++e) {
    const double margin = 1e-6 * along.widths[e];
    const auto nextCut = std::ranges::upper_bound(cuts, along.borders[e] + margin);
    if (nextCut == cuts.end() || along.borders[e + 1] - margin < cuts.front()) continue;
    GaussBasis::Values density;
    density.fill(1);
    if (weighting.population) {
      std::copy_n(level.values(solution.model.populations[*weighting.population].density, e), nodes, density.begin());
    }
    const double densest = basis.largest(density.data());
    if (densest == 0) continue;
    GaussBasis::Values factor;
    double part = 0;
    for (std::size_t i = 0; i < nodes; ++i) {
      weighting.factor.run(level.frame, e * nodes + i);
      factor[i] = weighting.factor[0];
      part += along.widths[e] * basis.weights[i] * std::abs(factor[i] * density[i]);
    }
    if (!std::isfinite(part)) continue;
    total += part;
    if (*nextCut < along.borders[e + 1] - margin) continue;
    if (weighting.movingCurve) errors[e] = densest * hiddenAtEdges(solution, level, weighting, e, factor);
    total += errors[e];
    if (part == 0) continue;
    const double roughness = basis.tail(factor.data()) / basis.largest(factor.data());
    errors[e] += part * roughness * (roughness + basis.tail(density.data()) / densest);
  }
  if (weighting.exemptAtTop) errors.back() = 0;
  for (std::size_t e = 0; total > 0 && e < errors.size(); ++e) {
    double& error = solution.meshes[weighting.axis].elements[e].quadratureError;
    error = std::max(error, errors[e] / (total * solution.resolution.tolerance));
  }
}

}  // namespace

double timeError(const Solution& solution, const Scales& scales, Step& step) {
  const GaussBasis& basis = solution.basis;
  constexpr std::size_t n = nodes;
  double error = std::max(step.pathError(), termsError(solution, scales, step));
  for (std::size_t axis = 0; axis < solution.meshes.size(); ++axis) {
    const Mesh& mesh = solution.meshes[axis];
    for (std::size_t e = 0; e < mesh.size(); ++e) {
      const double width = std::max(mesh.width(e), step.levels().back().axes[axis].widths[e]);
      for (std::size_t slot = 0; slot < mesh.populations.size(); ++slot) {
        const std::size_t p = mesh.populations[slot];
        const double* numbers = step.numbers(p, e);
        GaussBasis::Values tails;
        for (std::size_t i = 0; i < n; ++i) tails[i] = basis.tail(numbers + i, n);
        const double largest = std::max(basis.largest(mesh.numbers(e, slot)), basis.largest(numbers + n * (n - 1)));
        error = std::max(
            error, scales.shapeWeight(p, e, width) * scales.densityError(basis.largest(tails.data()), largest,
                                                                         mesh.elements[e].reference[slot] * width));
      }
    }
  }
  return error;
}

void markQuadratureErrors(Solution& solution, Level& level) {
  for (Mesh& mesh : solution.meshes) {
    for (Element& element : mesh.elements) element.quadratureError = 0;
  }
  for (Weighting& weighting : solution.structure.weightings) {
    const auto& borders = level.axes[weighting.axis].borders;
    const Term* term = weighting.term ? &solution.model.terms[*weighting.term] : nullptr;
    if (term == nullptr || (term->target && term->captures.empty())) {
      markWeighting(solution, level, weighting, {borders.front(), borders.back()});
      continue;
    }
    // A kernel is tried at a dozen of the positions for which it is wanted.
    const std::size_t targets = term->target ? level.axes[*term->target].elements() : 1;
    for (std::size_t e = 0; e < targets; e += 1 + targets / 12) {
      const auto& cuts = solution.evaluator.aimAt(level, *weighting.term, e * nodes + nodes / 3);
      if (cuts.front() < cuts.back()) markWeighting(solution, level, weighting, cuts);
    }
  }
}

void markSpaceErrors(Solution& solution, const Scales& scales, Step& step) {
  for (std::size_t axis = 0; axis < solution.meshes.size(); ++axis) markShapeErrors(solution, scales, step, axis);
  markQuadratureErrors(solution, step.levels().back());
}

}  // namespace popc::adaptive
