#include "compiler/ir/graph.h"

#include <algorithm>
#include <bit>
#include <boost/container_hash/hash.hpp>
#include <cmath>

namespace popc::ir {
namespace {

constexpr int largestUnrolledPower = 16;

std::uint64_t bits(double value) { return std::bit_cast<std::uint64_t>(value); }

bool isConstant(Expr e) { return e->op == Op::constant; }

}  // namespace

Expr Graph::intern(Node node) {
  std::size_t hash = bits(node.value);
  boost::hash_combine(hash, static_cast<int>(node.op));
  boost::hash_combine(hash, node.index);
  for (const Expr operand : node.operands) {
    boost::hash_combine(hash, operand->id);
    node.dependence |= operand->dependence;
  }
  for (auto [entry, end] = byHash_.equal_range(hash); entry != end; ++entry) {
    const Expr old = entry->second;
    if (old->op == node.op && old->index == node.index && bits(old->value) == bits(node.value) &&
        old->operands == node.operands) {
      return old;
    }
  }
  node.id = static_cast<std::uint32_t>(nodes_.size());
  node.graph = this;
  const Expr added(&nodes_.emplace_back(std::move(node)));
  byHash_.emplace(hash, added);
  return added;
}

Expr Graph::constant(double value) { return intern({.op = Op::constant, .value = value}); }

Expr Graph::list(const std::vector<double>& numbers) {
  std::vector<std::uint64_t> key(numbers.size());
  std::ranges::transform(numbers, key.begin(), bits);
  return constant(lists_.try_emplace(std::move(key), numbers).first->second.handle());
}

Expr Graph::newScalar(std::string name, Dependence dependence) {
  const Expr leaf = intern({.op = Op::scalar, .dependence = dependence, .index = scalarCount_++});
  names_[leaf] = std::move(name);
  return leaf;
}

Expr Graph::newArray(std::string name, Dependence dependence) {
  const Expr leaf = intern({.op = Op::element, .dependence = dependence, .index = arrayCount_++});
  names_[leaf] = std::move(name);
  return leaf;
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
  if (original->op == Op::field || original->op == Op::integral) {
    return reading(original->op, original->index, std::move(operands));
  }
  if (original->op == Op::quadrature) return quadrature(body(original), std::move(operands));
  return make(original->op, std::move(operands));
}

Expr Graph::make(Op op, Exprs operands) {
  if (std::ranges::all_of(operands, isConstant)) {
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
