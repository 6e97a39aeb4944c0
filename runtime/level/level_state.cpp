#include "runtime/level/level_state.h"

#include <cstddef>
#include <utility>
#include <vector>

#include "runtime/start/state_builder.h"

namespace popc {

RunState stateOf(const Model& model, const Level& level) {
  std::vector<std::vector<double>> borders;
  borders.reserve(level.axes.size());
  for (const Level::Axis& axis : level.axes) borders.push_back(axis.borders);
  StateBuilder builder(model, level.frame, *level.basis, std::move(borders));
  for (std::size_t p = 0; p < model.populations.size(); ++p)
    builder.addPopulation(p, level.values(model.populations[p].density));
  for (std::size_t s = 0; s < model.states.size(); ++s) builder.addState(s, level.frame[model.states[s].leaf]);
  return builder.take();
}

}  // namespace popc
