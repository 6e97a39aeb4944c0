#include "analysis/steady/equations/assembly.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/problem/faults.h"

namespace popc::steady {

Assembly::Assembly(Equations& equations, Leaves& leaves, const Snapshot& snapshot, Mode mode,
                   const Variation& variation)
    : equations_(equations),
      model_(equations.model),
      leaves_(leaves),
      snapshot_(snapshot),
      layout_(*snapshot.layout),
      basis_(layout_.basis),
      mode_(mode),
      variation_(variation),
      z_(snapshot.z),
      duals_(2 * z_.size()),
      grids_(model_.axes.size()),
      rows_(z_.size()) {
  pencil_.layout = snapshot.layout;
  pencil_.unreadable.resize(model_.terms.size());
  pencil_.turnover.resize(equations.memberCount());
  pencil_.passages.resize(model_.populations.size());
  for (std::size_t m = model_.populations.size(); m < equations.memberCount(); ++m) {
    leaves_.set(equations.state(m).leaf, unknown(layout_.scalar(m)));
  }
  for (std::size_t k = 0; k < model_.terms.size(); ++k) {
    if (!model_.terms[k].target) leaves_.set(model_.terms[k].leaf, unknown(layout_.term(k)));
  }
  for (std::size_t axis = 0; axis < grids_.size(); ++axis) placeGrid(axis);
  addTerms();
  addScalarRates();
  if (mode == Mode::fillArrays || mode == Mode::fillAll) return;
  for (std::size_t axis = 0; axis < grids_.size(); ++axis) addTransport(axis);
}

Dual Assembly::unknown(std::size_t index) {
  if (mode_ == Mode::jacobian) duals_.add(index, 1);
  return duals_.take(z_[index]);
}

Dual Assembly::define(std::size_t index, const Dual& value, bool fill) {
  if (fill) z_[index] = value.value;
  pencil_.definitions.push_back(index);
  const Dual own = unknown(index);
  rows_[index] = duals_.difference(value, own);
  return own;
}

Dual Assembly::change(const Dual& dual) {
  for (const Slope& slope : dual.slopes) duals_.add(slope.column + z_.size(), slope.value);
  return duals_.take(0);
}

void Assembly::placeGrid(std::size_t axis) {
  const AxisMesh& mesh = snapshot_.mesh[axis];
  Equations::Along& along = equations_.axes[axis];
  std::vector<Dual> anchors;
  for (std::size_t i = 0; i < mesh.anchors.size(); ++i) {
    const Anchor& anchor = mesh.anchors[i];
    if (i > 0 && mesh.anchors[i - 1].trap) {
      anchors.push_back({anchor.x, anchors.back().slopes});
    } else {
      anchors.push_back(anchor.cause == Anchor::noBreak ? Dual{anchor.x, {}}
                                                        : along.breaks[anchor.cause].motion(anchor.x, leaves_, duals_));
    }
  }
  Grid& grid = grids_[axis];
  grid.fields = along.fields.size();
  grid.nodes.resize(mesh.elements.size() * basis_.size * grid.fields);
  for (std::size_t e = 0; e < mesh.elements.size(); ++e) {
    const auto [segment, from, to] = mesh.elements[e];
    const Dual length = duals_.difference(anchors[segment + 1], anchors[segment]);
    grid.borders.push_back(duals_.combine(1, anchors[segment], from, length));
    grid.widths.push_back(duals_.combine(to - from, length, 0, {}));
    for (std::size_t j = 0; j < basis_.size; ++j) {
      field(axis, e, j, 0) = duals_.combine(1, grid.borders[e], basis_.nodes[j], grid.widths[e]);
      for (const std::size_t p : along.populations) {
        field(axis, e, j, 1 + equations_.slots[p]) = unknown(layout_.density(p, e) + j);
      }
    }
  }
  grid.borders.push_back(anchors.back());
}

Dual& Assembly::field(std::size_t axis, std::size_t e, std::size_t node, std::size_t index) {
  return grids_[axis].nodes[(e * basis_.size + node) * grids_[axis].fields + index];
}

Dual Assembly::interpolate(std::size_t axis, std::size_t e, std::size_t index, const Dual& where) {
  const GaussBasis::Values row = basis_.at(where.value);
  GaussBasis::Values values{};
  for (std::size_t j = 0; j < basis_.size; ++j) {
    const Dual& node = field(axis, e, j, index);
    values[j] = node.value;
    duals_.add(row[j], node);
  }
  if (!where.slopes.empty()) {
    double slope = 0;
    for (std::size_t j = 0; j < basis_.size; ++j) slope += row[j] * basis_.dot(basis_.derivatives[j], values.data());
    duals_.add(slope, where);
  }
  return duals_.take(basis_.dot(row, values.data()));
}

void Assembly::bindNode(std::size_t axis, std::size_t e, std::size_t node) {
  const ir::Exprs& fields = equations_.axes[axis].fields;
  for (std::size_t f = 0; f < fields.size(); ++f) leaves_.set(fields[f], field(axis, e, node, f));
}

void Assembly::check(const Dual& dual, const Formula& formula, const Axis* axis) {
  const bool finite = std::isfinite(dual.value);
  if (pencil_.fault ||
      (finite && std::ranges::all_of(dual.slopes, [](const Slope& slope) { return std::isfinite(slope.value); }))) {
    return;
  }
  if (!finite && formula) {
    pencil_.fault = findFault(model_, formula, leaves_.frame());
    if (pencil_.fault && pencil_.fault->code == Code::outsideTable) return;
  }
  const std::string what = std::isnan(dual.value) ? "is not a number (NaN)" : "is infinite";
  pencil_.fault = {
      Code::notFinite, formula.span,
      fmt::format("{} {}{}", formula.role, finite ? "has no finite derivative" : what,
                  axis != nullptr ? fmt::format(" at {} = {:g}", axis->name, leaves_[axis->position].value) : ""),
      "look for 0/0, an overflow, or a root or logarithm of zero or less"};
}

void Assembly::addScalarRates() {
  LocalFunction& rates = equations_.scalarRates;
  for (const auto& [population, leaf] : equations_.recalledBirths)
    leaves_.set(leaf, unknown(layout_.scalar(population)));
  rates.run(leaves_);
  if (mode_ == Mode::jacobian) {
    ir::Interpreter& gains = equations_.compartments.selfGains;
    gains.run(leaves_.frame());
    for (std::size_t m = 0; m < gains.size(); ++m) pencil_.selfGains.push_back(gains[m]);
  }
  for (std::size_t m = 0; m < equations_.memberCount(); ++m) {
    const std::size_t index = layout_.scalar(m);
    if (equations_.inert[m]) continue;
    const Dual rate = rates.dual(m, leaves_, duals_);
    if (equations_.isPopulation(m)) {
      check(rate, model_.populations[m].births);
      define(index, rate, mode_ == Mode::fillAll);
      continue;
    }
    check(rate, equations_.state(m).rate);
    const Dual own = unknown(index);
    const double culling = variation_.culling.empty() ? 0 : variation_.culling[m];
    rows_[index] = duals_.difference(rate, duals_.combine(culling, own, 1, change(own)));
  }
}

Pencil Assembly::pencil() {
  const std::size_t count = z_.size();
  for (const Dual& row : rows_) {
    pencil_.residual.push_back(row.value);
    for (const auto& [column, value] : row.slopes) {
      if (std::abs(value) < negligible) continue;
      if (column < count) {
        pencil_.a.add(column, value);
      } else {
        pencil_.b.add(column - count, -value);
      }
    }
    pencil_.a.endRow();
    pencil_.b.endRow();
  }
  if (!pencil_.fault && !std::isfinite(dot(pencil_.residual, Vector(count, 1e-10)))) {
    pencil_.fault = {Code::notFinite, {model_.source()}, "the numbers overflow", ""};
  }
  if (mode_ == Mode::jacobian) measure(pencil_);
  return std::move(pencil_);
}

void Assembly::measure(Pencil& pencil) const {
  Vector& sizes = pencil.sizes;
  sizes.resize(z_.size());
  std::ranges::transform(z_, sizes.begin(), [](double value) { return std::abs(value); });
  pencil.weights.resize(z_.size());
  const auto inputs = [&](std::size_t row) {
    double sum = 0;
    for (const auto& [column, value] : pencil.a[row]) sum += std::abs(value) * sizes[column];
    return sum;
  };
  for (std::size_t p = 0; p < model_.populations.size(); ++p) {
    const AxisMesh& mesh = snapshot_.mesh[model_.populations[p].axis];
    double total = 1e-20 * trace;
    for (std::size_t e = 0; e < mesh.elements.size(); ++e) {
      total += mesh.width(e) * basis_.dot(basis_.weights, &sizes[layout_.density(p, e)]);
    }
    // What is remembered may be zero by cancellation.
    if (equations_.memories[p]) total += 1e-2 * inputs(layout_.scalar(p)) * (mesh.hi() - mesh.lo());
    // Births renew a population too, unless they are the first to fill it.
    const double births = sizes[layout_.scalar(p)];
    pencil.turnover[p] = std::max(pencil.turnover[p], births < 1e20 * total ? births : 0) / total;
    if (equations_.memories[p]) pencil.turnover[p] = pencil.passages[p].exitSpeed / (mesh.hi() - mesh.lo());
    for (std::size_t e = 0; e < mesh.elements.size(); ++e) {
      const std::size_t first = layout_.density(p, e);
      const double size =
          basis_.largest(&z_[first]) + (equations_.memories[p] ? 1 : 1e-6) * total / (mesh.hi() - mesh.lo());
      for (std::size_t j = 0; j < basis_.size; ++j) {
        sizes[first + j] = size;
        pencil.weights[first + j] = basis_.weights[j] * mesh.width(e) / total;
      }
    }
  }
  // A term that is small by cancellation still carries the errors of what it reads.
  for (const std::size_t row : pencil.definitions) sizes[row] += 1e-2 * inputs(row);
  for (std::size_t m = model_.populations.size(); m < equations_.memberCount(); ++m) {
    const std::size_t row = layout_.scalar(m);
    // A state that rests at exactly zero is measured by what could move it.
    const double relaxation = std::abs(pencil.a.diagonal(row));
    if (sizes[row] == 0) sizes[row] = relaxation > 0 && inputs(row) > 0 ? inputs(row) / relaxation : 1;
    pencil.turnover[m] = z_[row] > negligible || z_[row] < 0 ? inputs(row) / sizes[row] : relaxation;
  }
  for (std::size_t i = layout_.locals; i < z_.size(); ++i) {
    if (sizes[i] > 1e-20 * trace) pencil.weights[i] = 1 / sizes[i];
  }
}

}  // namespace popc::steady
