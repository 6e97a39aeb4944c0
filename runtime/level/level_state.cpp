#include "runtime/level/level_state.h"

#include <cstddef>

namespace popc {

void describeLevel(const Problem& problem, const Level& level, RunState& state) {
  const Model& model = *problem.model;
  for (std::size_t a = 0; a < model.axes.size(); ++a) {
    state.addAxis(model.axes[a], problem.ranges[a].hi, level.axes[a].borders, *level.basis);
  }
  for (const Population& population : model.populations) {
    state.addPopulation(population, level.axes[population.axis].borders, *level.basis,
                        level.values(population.density));
  }
  for (const State& one : model.states) state.addState(one, level.frame[one.leaf]);
}

}  // namespace popc
