#include "analysis/steady/curves.h"
#include "runtime/start/state_builder.h"

#include <algorithm>

namespace popc::steady {
namespace {

double meanMagnitude(const Snapshot& snapshot, const Vector& values, const AxisMesh& mesh, std::size_t population,
                     double end) {
  const GaussBasis& basis = snapshot.layout->basis;
  double sum = 0;
  for (std::size_t e = 0; e < mesh.elements.size() && mesh.left(e) < end; ++e) {
    sum += mesh.width(e) * std::abs(basis.dot(basis.weights, &values[snapshot.layout->density(population, e)]));
  }
  return sum / (end - mesh.lo());
}

bool isRough(const GaussBasis& basis, const double* nodes, double mean, double tolerance) {
  return basis.tail(nodes) > tolerance * std::max(mean, std::abs(basis.dot(basis.weights, nodes)));
}

}  // namespace

double extentOf(const Snapshot& snapshot, const Vector& values, const Equations& equations, std::size_t population,
                double share) {
  const AxisMesh& mesh = snapshot.mesh[equations.model.populations[population].axis];
  if (!mesh.cut) return mesh.hi();
  const GaussBasis& basis = snapshot.layout->basis;
  double allowed = share * meanMagnitude(snapshot, values, mesh, population, mesh.hi()) * (mesh.hi() - mesh.lo());
  constexpr int slices = 16;
  for (std::size_t e = mesh.elements.size(); e > 0; --e) {
    const double* nodes = &values[snapshot.layout->density(population, e - 1)];
    for (int slice = slices; slice > 0; --slice) {
      allowed -= mesh.width(e - 1) / slices * std::abs(basis.dot(basis.at((slice - 0.5) / slices), nodes));
      if (allowed < 0) return std::lerp(mesh.left(e - 1), mesh.right(e - 1), double(slice) / slices);
    }
  }
  return mesh.right(0);
}

void markRough(const Snapshot& snapshot, const Vector& values, const Equations& equations, std::size_t population,
               double end, double tolerance, Refiner& refiner) {
  const std::size_t axis = equations.model.populations[population].axis;
  const AxisMesh& mesh = snapshot.mesh[axis];
  const Layout& layout = *snapshot.layout;
  const double mean = meanMagnitude(snapshot, values, mesh, population, end);
  for (std::size_t e = 0; e < mesh.elements.size() && mesh.left(e) < end; ++e) {
    if (mesh.width(e) > 1e-3 * (end - mesh.lo()) && mesh.canSplit(e) &&
        isRough(layout.basis, &values[layout.density(population, e)], mean, tolerance)) {
      refiner.mark(snapshot, layout.firstElement(axis) + e);
    }
  }
}

Distribution sample(const Snapshot& snapshot, const Vector& values, const Equations& equations, std::size_t population,
                    double end, double factor) {
  constexpr double wantedPoints = 200;
  const Model& model = equations.model;
  const AxisMesh& mesh = snapshot.mesh[model.populations[population].axis];
  const GaussBasis& basis = snapshot.layout->basis;
  const double mean = meanMagnitude(snapshot, values, mesh, population, end);
  Distribution curve{model.populations[population].name, model.axisOf(population).name, {}, {}};
  for (std::size_t e = 0; e < mesh.elements.size() && mesh.left(e) < end; ++e) {
    const double* nodes = &values[snapshot.layout->density(population, e)];
    const double shown = std::min(1.0, (end - mesh.left(e)) / mesh.width(e));
    const bool rough = isRough(basis, nodes, mean, 1e-3);
    const int gaps = rough ? 1 : static_cast<int>(std::ceil(wantedPoints * shown * mesh.width(e) / (end - mesh.lo())));
    for (int i = 0; i <= gaps; ++i) {
      const double where = shown * i / gaps;
      const double x = std::lerp(mesh.left(e), mesh.right(e), where);
      double value = basis.dot(rough ? basis.weights : basis.at(where), nodes);
      if (value < 0 && value > -1e-5 * mean) value = 0;
      // A border is listed twice only if the curve jumps there.
      if (i == 0 && e > 0 &&
          std::abs(factor * value - curve.values.back()) <= 1e-4 * std::abs(factor) * (std::abs(value) + mean)) {
        continue;
      }
      curve.x.push_back(x);
      curve.values.push_back(factor * value);
    }
  }
  return curve;
}

RunState startFrom(const System& system, const Snapshot& snapshot, const Vector& values, const Members& members,
                   double factor) {
  constexpr double notableJump = 1e-3;
  const Model& model = system.equations.model;
  const Layout& layout = *snapshot.layout;
  // What comes from the trace of an absent member would grow if that member could invade.
  const auto scaled = [&](double value) { return std::abs(value) < negligible ? 0 : factor * value; };
  std::vector<Vector> borders;
  for (std::size_t a = 0; a < model.axes.size(); ++a) {
    const AxisMesh& mesh = snapshot.mesh[a];
    Vector& along = borders.emplace_back(1, mesh.lo());
    for (std::size_t e = 0; e < mesh.elements.size(); ++e) along.push_back(mesh.right(e));
  }
  StateBuilder builder(model, system.problem().frame, layout.basis, borders);
  for (std::size_t m = 0; m < members.size(); ++m) {
    if (!members[m]) continue;
    if (!system.equations.isPopulation(m)) {
      builder.addState(m - model.populations.size(), scaled(values[layout.scalar(m)]));
      continue;
    }
    const Population& population = model.populations[m];
    Vector density;
    for (std::size_t e = 0; e + 1 < borders[population.axis].size(); ++e) {
      for (std::size_t i = 0; i < layout.basis.size; ++i) density.push_back(scaled(values[layout.density(m, e) + i]));
    }
    builder.addPopulation(m, density.data());
  }
  RunState start = builder.take();
  start.markJumps(notableJump);
  return start;
}

}  // namespace popc::steady
