#include "runtime/start/state_builder.h"

#include <algorithm>

#include "compiler/ir/interpreter.h"
#include "support/assertion.h"

namespace popc {

double endOf(const Model& model, std::size_t axis, const ir::Frame& parameters) {
  const ir::Expr hi = model.axes[axis].hi.value;
  if (!model.axes[axis].isMemory) return ir::evaluate(hi, parameters);
  // The compiler writes `if D == 0 then 1 else D`, and notes nothing in a memory whose D is always 0.
  if (hi->op == ir::Op::select) return ir::evaluate(hi[2], parameters);
  const auto notes = [&](const Population& past) { return past.axis == axis && !past.births.value.is(0); };
  return std::ranges::any_of(model.populations, notes) ? ir::evaluate(hi, parameters) : 0;
}

StateBuilder::StateBuilder(const Model& model, const ir::Frame& parameters, const GaussBasis& basis,
                           std::vector<std::vector<double>> borders)
    : model_(model), basis_(basis), borders_(std::move(borders)), names_(memberNames(model)) {
  POPC_ASSERT(basis.size <= RunState::maxModes && borders_.size() == model.axes.size());
  for (std::size_t a = 0; a < model.axes.size(); ++a) {
    const Axis& axis = model.axes[a];
    RunState::Axis added{axis.name, axis.isAge, axis.isMemory, endOf(model, a, parameters), basis.size};
    for (const double x : borders_[a]) {
      if (added.borders.empty() || x > added.borders.back()) added.borders.push_back(x);
    }
    state_.axes.push_back(std::move(added));
  }
}

void StateBuilder::addPopulation(std::size_t population, const double* values) {
  RunState::Population added{names_[population], model_.populations[population].axis};
  const std::vector<double>& borders = borders_[added.axis];
  double reached = borders.front();
  for (std::size_t e = 0; e + 1 < borders.size(); ++e) {
    if (!(borders[e + 1] > reached)) continue;
    reached = borders[e + 1];
    // Apart from their first value, so that a constant stays one exactly.
    const double* nodes = values + e * basis_.size;
    GaussBasis::Values changes{};
    for (std::size_t i = 0; i < basis_.size; ++i) changes[i] = nodes[i] - nodes[0];
    for (std::size_t k = 0; k < basis_.size; ++k) {
      added.coefficients.push_back((k == 0 ? nodes[0] : 0) + basis_.dot(basis_.modes[k], changes.data()));
    }
  }
  POPC_ASSERT(added.coefficients.size() == (state_.axes[added.axis].borders.size() - 1) * basis_.size);
  state_.populations.push_back(std::move(added));
}

void StateBuilder::addState(std::size_t state, double value) {
  state_.states.push_back({names_[model_.populations.size() + state], value});
}

}  // namespace popc
