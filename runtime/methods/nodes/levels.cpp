#include "runtime/methods/nodes/levels.h"

#include <fmt/core.h>

#include <algorithm>

namespace popc::nodes {
namespace {

constexpr std::size_t margin = Neighbours::farthest;

}  // namespace

ir::Expr Neighbours::of(ir::Expr original, int offset, int back) {
  if (offset == 0 && back == 0) return original;
  std::vector<Entry>& readers = readers_[original];
  for (const Entry& entry : readers) {
    if (entry.offset == offset && entry.back == back) return entry.leaf;
  }
  ir::Graph& graph = original.graph();
  const std::string name = graph.nameOf(original) + (back == 0 ? "" : fmt::format(".ago{}", back)) +
                           (offset == 0 ? "" : fmt::format(".at{:+}", offset));
  const ir::Expr leaf =
      original->op == ir::Op::scalar ? graph.newScalar(name, ir::on::time) : graph.newArray(name, original->dependence);
  readers.push_back({leaf, offset, back});
  return leaf;
}

std::vector<Neighbours::Entry> Neighbours::readersOf(ir::Expr original) const {
  const auto found = readers_.find(original);
  return found == readers_.end() ? std::vector<Entry>() : found->second;
}

void Levels::keep(ir::Expr array, std::size_t nodes) {
  const std::vector<double> zeros(nodes + 2 * margin);
  bind(columns_.emplace_back(Column{array, std::vector(Neighbours::oldest + 1, zeros), neighbours_.readersOf(array)}));
}

void Levels::keep(ir::Expr scalar) { scalars_.push_back({scalar, {}, neighbours_.readersOf(scalar)}); }

void Levels::hold(ir::Expr array, const std::vector<double>& values) {
  std::vector<double> padded(values.size() + 2 * margin, values.front());
  std::fill(std::ranges::copy(values, padded.begin() + margin).out, padded.end(), values.back());
  Column& column = columns_.emplace_back(Column{array, {}, neighbours_.readersOf(array)});
  column.levels.push_back(std::move(padded));
  bind(column);
}

void Levels::bind(Column& column) {
  frame_.bind(column.leaf, column.levels[0].data() + margin);
  for (const auto& reader : column.readers) {
    frame_.bind(reader.leaf, column.levels[reader.back].data() + margin + reader.offset);
  }
}

double* Levels::at(ir::Expr array, int back) {
  return std::ranges::find(columns_, array, &Column::leaf)->levels[back].data() + margin;
}

double Levels::before(ir::Expr scalar, int back) const {
  return std::ranges::find(scalars_, scalar, &Scalar::leaf)->earlier[back - 1];
}

void Levels::advance() {
  for (Column& column : columns_) {
    if (column.levels.size() == 1) continue;
    std::ranges::rotate(column.levels, column.levels.end() - 1);
    bind(column);
  }
  for (Scalar& scalar : scalars_) {
    scalar.earlier = {frame_[scalar.leaf], scalar.earlier[0]};
    for (const auto& reader : scalar.readers) frame_[reader.leaf] = scalar.earlier[reader.back - 1];
  }
}

void Levels::retreat() {
  for (Column& column : columns_) {
    std::ranges::rotate(column.levels, column.levels.begin() + 1);
    bind(column);
  }
  for (const Scalar& scalar : scalars_) frame_[scalar.leaf] = scalar.earlier[0];
}

void Levels::reserve(std::size_t nodes) {
  for (Column& column : columns_) {
    if (column.levels.size() == 1 || column.levels[0].size() >= nodes + 2 * margin) continue;
    for (auto& level : column.levels) level.resize(2 * (nodes + margin));
    bind(column);
  }
}

}  // namespace popc::nodes
