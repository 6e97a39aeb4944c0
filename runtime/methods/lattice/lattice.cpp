#include "runtime/methods/lattice/lattice.h"

#include <algorithm>
#include <cmath>

#include "compiler/ir/scan.h"
#include "runtime/axis_features.h"
#include "runtime/faults.h"
#include "runtime/methods/fixed_grid.h"

namespace popc::lattice {
namespace {

constexpr std::size_t slack = 512;

}  // namespace

std::optional<Obstacle> obstacle(const Problem& problem) {
  const Model& model = *problem.model;
  if (!model.states.empty()) return Obstacle{"it has a state", model.states[0].span};
  if (model.axes.size() > 1) return Obstacle{"it has several axes", model.axes[1].span};
  const Axis& axis = model.axes[0];
  if (!axis.isAge) return Obstacle{"it is structured by size", axis.span};
  if (std::isinf(problem.ranges[0].hi)) return Obstacle{"its axis is infinite", axis.hi.span};
  if (!model.events.empty()) {
    const Event& event = model.events[0];
    return Obstacle{"it has an event", event.first ? event.first.span : event.period.span};
  }
  for (const Term& term : model.terms) {
    if (term.isPlainTotal()) continue;
    return Obstacle{term.isIntegral() ? "it has an integral with limits or a kernel" : "it reads a density at a point",
                    term.span};
  }
  for (const Population& population : model.populations) {
    if (ir::Scanner({population.survival.value}, axis.position).hasDecisions()) {
      return Obstacle{"its survival may jump", population.survival.span};
    }
  }
  return std::nullopt;
}

Symbols::Symbols(const Model& model)
    : step(model.graph->newScalar("h", ir::on::parameters)),
      weight(model.graph->newArray("weight", ir::on::axis)),
      previous(model.graph->newArray("previous", ir::on::axis)),
      lowest(model.graph->newScalar("lowest", ir::on::parameters)) {}

Lattice::Lattice(const Problem& problem, const Symbols& symbols, const jit::Program& program, std::size_t cells)
    : frame(problem.newFrame()),
      model_(*problem.model),
      cells_(cells),
      step_((problem.ranges[0].hi - problem.ranges[0].lo) / static_cast<double>(cells)),
      weights_(quadratureWeights(problem.quadrature.value_or(QuadratureRule::simpson), cells, step_)),
      buffers_(model_.populations.size(), std::vector<double>(slack + cells + 1)),
      window_(slack) {
  const auto [lo, hi] = problem.ranges[0];
  positions_.resize(cells + 1, hi);
  previous_.resize(cells + 1, lo);
  for (std::size_t j = 0; j < cells; ++j) {
    previous_[j + 1] = positions_[j] = lo + (hi - lo) * static_cast<double>(j) / static_cast<double>(cells);
  }
  frame[symbols.step] = step_;
  frame[symbols.lowest] = firstReadablePosition(problem, 0, step_);
  frame.bind(model_.axes[0].position, positions_.data());
  frame.bind(symbols.previous, previous_.data());
  frame.bind(symbols.weight, weights_.data());
  program.setConstants(frame);
  tables_ = program.makeTables(frame, cells + 1);
  bindDensities();
  for (const Population& population : model_.populations) {
    interpret({.stores = {{population.density, population.initial.value}}}, frame, 0, cells + 1);
    const double* values = frame.data(population.density);
    if (std::all_of(values, values + cells + 1, [](double v) { return std::isfinite(v); })) continue;
    throw Failure(findFault(model_, population.initial, frame, cells + 1).value_or(overflow(model_, problem.start)));
  }
}

void Lattice::bindDensities() {
  for (std::size_t p = 0; p < buffers_.size(); ++p) frame.bind(model_.populations[p].density, &buffers_[p][window_]);
}

void Lattice::shift() {
  if (window_ == 0) {
    for (auto& buffer : buffers_) std::shift_right(buffer.begin(), buffer.end(), slack);
    window_ = slack;
  }
  --window_;
  bindDensities();
}

Lattice::Snapshot Lattice::save() const {
  Snapshot snapshot;
  for (std::size_t p = 0; p < buffers_.size(); ++p) snapshot.emplace_back(density(p), density(p) + cells_ + 1);
  return snapshot;
}

void Lattice::restore(const Snapshot& snapshot) {
  for (std::size_t p = 0; p < buffers_.size(); ++p) std::ranges::copy(snapshot[p], density(p));
}

}  // namespace popc::lattice
