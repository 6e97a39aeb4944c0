#include "compiler/ir/graph.h"

#include <algorithm>
#include <bit>
#include <cmath>

namespace popc::ir {
namespace {

constexpr int largestUnrolledPower = 16;

std::uint64_t bits(double value) { return std::bit_cast<std::uint64_t>(value); }

bool isConstant(Expr e) { return e->op == Op::constant; }

std::size_t hashOf(const Node& node) {
  constexpr std::uint64_t goldenRatio = 0x9E3779B97F4A7C15;  // whose multiples spread over all the upper bits
  std::uint64_t hash = static_cast<std::uint64_t>(node.op) << 32U | node.index;
  const auto mix = [&](std::uint64_t part) { hash = (std::rotl(hash, 29) ^ part) * goldenRatio; };
  mix(bits(node.value));
  for (const Expr operand : node.operands) mix(operand->id);
  mix(hash >> 32U);
  return hash >> 24U;
}

std::uint32_t append(std::deque<std::string>& names, std::string name) {
  names.push_back(std::move(name));
  return static_cast<std::uint32_t>(names.size() - 1);
}

}  // namespace

bool Expr::variesAlong(Expr variable) const { return std::ranges::find(indices(), variable) != indices().end(); }

void Graph::growSlots() {
  constexpr std::size_t fewestSlots = 256;
  slots_.assign(std::max(fewestSlots, 4 * slots_.size()), nullptr);
  for (const Node& node : nodes_) {
    std::size_t slot = hashOf(node);
    while (slots_[slot &= slots_.size() - 1] != nullptr) ++slot;
    slots_[slot] = &node;
  }
}

const Exprs* Graph::indicesOf(const Node& node) {
  if (node.op != Op::stratum && std::ranges::none_of(node.operands, hasStrata)) return nullptr;
  std::vector<std::uint32_t> ids;
  if (node.op == Op::stratum) ids.push_back(node.id);
  for (const Expr operand : node.operands) {
    for (const Expr variable : operand.indices()) ids.push_back(variable->id);
  }
  if (node.op == Op::sum) std::erase(ids, node.operands[1]->id);
  std::ranges::sort(ids);
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
  const auto [set, isNew] = indexSets_.try_emplace(ids);
  for (std::size_t i = 0; isNew && i < ids.size(); ++i) set->second.emplace_back(&nodes_[ids[i]]);
  return &set->second;
}

Expr Graph::intern(Node node) {
  if (2 * nodes_.size() >= slots_.size()) growSlots();
  std::size_t slot = hashOf(node);
  for (; slots_[slot &= slots_.size() - 1] != nullptr; ++slot) {
    const Node* old = slots_[slot];
    if (old->op == node.op && old->index == node.index && bits(old->value) == bits(node.value) &&
        old->operands == node.operands) {
      return Expr(old);
    }
  }
  for (const Expr operand : node.operands) node.dependence |= operand->dependence;
  node.id = static_cast<std::uint32_t>(nodes_.size());
  node.graph = this;
  Node& added = nodes_.emplace_back(std::move(node));
  added.indices = indicesOf(added);
  slots_[slot] = &added;
  return Expr(&added);
}

Expr Graph::constant(double value) { return intern({.op = Op::constant, .value = value}); }

Expr Graph::list(const std::vector<double>& numbers) {
  std::vector<std::uint64_t> key(numbers.size());
  std::ranges::transform(numbers, key.begin(), bits);
  return constant(lists_.try_emplace(std::move(key), numbers).first->second.handle());
}

Expr Graph::newScalar(std::string name, Dependence dependence) {
  return intern({.op = Op::scalar, .dependence = dependence, .index = append(scalarNames_, std::move(name))});
}

Expr Graph::newArray(std::string name, Dependence dependence) {
  return intern({.op = Op::element, .dependence = dependence, .index = append(arrayNames_, std::move(name))});
}

Expr Graph::newIndex(std::string name, std::size_t count) {
  return intern({.op = Op::stratum,
                 .dependence = on::parameters,
                 .index = append(indexNames_, std::move(name)),
                 .value = static_cast<double>(count)});
}

const std::string& Graph::nameOf(Expr leaf) const {
  if (leaf->op == Op::stratum) return indexNames_.at(leaf->index);
  return (leaf->op == Op::scalar ? scalarNames_ : arrayNames_).at(leaf->index);
}

Expr Graph::sum(Expr summand, Expr variable) {
  if (!summand.variesAlong(variable)) return scaled(constant(variable->value), summand);
  return intern({.op = Op::sum, .operands = {summand, variable}});
}

Expr Graph::dot(Expr list, std::size_t first, Expr vector) {
  return intern({.op = Op::dot, .index = static_cast<std::uint32_t>(first), .operands = {list, vector}});
}

Expr Graph::argument(std::size_t index) {
  return intern({.op = Op::argument, .dependence = on::parameters, .index = static_cast<std::uint32_t>(index)});
}

Expr Graph::reading(Op op, std::size_t index, Exprs operands) {
  // Read at a fixed position, or between fixed limits, a density gives one number.
  const bool varies = std::ranges::any_of(operands, [](Expr e) { return e.dependsOn(on::cell); });
  return intern({.op = op,
                 .dependence = varies ? on::densities : on::totals,
                 .index = static_cast<std::uint32_t>(index),
                 .operands = std::move(operands)});
}

Expr Graph::quadrature(Expr body, Exprs operands) {
  return intern({.op = Op::quadrature, .index = body->id, .operands = std::move(operands)});
}

Expr Graph::remake(Expr original, Exprs operands) {
  if (operands == original->operands) return original;
  if (isReading(original->op)) return reading(original->op, original->index, std::move(operands));
  if (original->op == Op::sum) return sum(operands[0], operands[1]);
  if (original->op == Op::dot) return dot(operands[0], original->index, operands[1]);
  if (original->op == Op::quadrature) return quadrature(body(original), std::move(operands));
  return make(original->op, std::move(operands));
}

Expr Graph::make(Op op, Exprs operands) {
  if (op != Op::vector && std::ranges::all_of(operands, isConstant)) {
    const auto value = [&](std::size_t i) { return i < operands.size() ? operands[i]->value : 0.0; };
    return constant(apply(op, value(0), value(1), value(2)));
  }
  if ((op == Op::add || op == Op::multiply) && operands[0]->id > operands[1]->id) std::swap(operands[0], operands[1]);
  if (const Expr simpler = simplified(op, operands)) return simpler;
  return intern({.op = op, .operands = std::move(operands)});
}

Expr Graph::simplified(Op op, const Exprs& operands) {
  const Expr a = operands.front();
  const Expr b = operands.back();
  switch (op) {
    case Op::negate:
      return a->op == Op::negate ? a[0] : Expr();
    case Op::add:
    case Op::multiply: {
      const double neutral = op == Op::add ? 0 : 1;
      if (a.is(neutral)) return b;
      return b.is(neutral) ? a : Expr();
    }
    case Op::subtract:
      return b.is(0) ? a : Expr();
    case Op::divide:
      return b.is(1) ? a : Expr();
    case Op::power:
      if (b.is(0.5)) return call(Op::sqrt, a);
      if (!isConstant(b) || b->value != std::round(b->value) || std::abs(b->value) > largestUnrolledPower) return {};
      return integerPower(a, static_cast<int>(b->value));
    case Op::notEqual:
      return isComparison(a->op) && b.is(0) ? a : Expr();
    case Op::select:
      if (isConstant(a)) return a.is(0) ? b : operands[1];
      return operands[1] == b ? b : Expr();
    default:
      return {};
  }
}

Expr Graph::integerPower(Expr base, int exponent) {
  if (exponent < 0) return 1.0 / integerPower(base, -exponent);
  if (exponent == 0) return constant(1);
  const Expr half = integerPower(base, exponent / 2);
  return exponent % 2 == 0 ? half * half : half * half * base;
}

}  // namespace popc::ir
