#include "runtime/methods/runge_kutta/runge_kutta.h"

#include "runtime/methods/lattice/lattice.h"
#include "runtime/methods/runge_kutta/on_lattice.h"

namespace popc {
namespace {

std::optional<Obstacle> obstacleFor(const rk::Tableau& tableau, const Problem& problem) {
  if (auto obstacle = lattice::obstacle(problem)) return obstacle;
  if (!tableau.isImplicit()) return std::nullopt;
  // The implicit stages are solved in closed form, which needs each cohort's equation to be linear and alone.
  const Model& model = *problem.model;
  if (!model.transfers.empty()) return Obstacle{"it has a transfer", model.transfers[0].rate.span};
  for (const Population& population : model.populations) {
    for (const Formula* rate : {&population.mortality, &population.source}) {
      if (rate->value.dependsOn(ir::on::densities)) return Obstacle{rate->role + " reads a density", rate->span};
    }
  }
  return std::nullopt;
}

}  // namespace

std::vector<Method> rungeKuttaMethods() {
  std::vector<Method> methods;
  for (const rk::Tableau& tableau : rk::tableaux()) {
    methods.push_back({.name = tableau.name + "-characteristics",
                       .order = tableau.order,
                       .takes = tableau.isImplicit() ? "one finite age axis, no transfers" : "one finite age axis",
                       .source = "Abia and López-Marcos (1995)",
                       .obstacle = [&](const Problem& problem) { return obstacleFor(tableau, problem); },
                       .makeSolver = [&](const Model& model) { return rk::solverOnLattice(model, tableau); }});
  }
  return methods;
}

}  // namespace popc
