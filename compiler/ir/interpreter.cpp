#include "compiler/ir/interpreter.h"

#include <algorithm>
#include <cmath>

#include "compiler/ir/known_integral.h"
#include "compiler/ir/node_map.h"
#include "compiler/ir/traverse.h"
#include "numerics/linear/products.h"
#include "support/assertion.h"

namespace popc::ir {

Interpreter::Interpreter(const Exprs& roots, Expr variable) : values_(1) {
  NodeMap<std::uint32_t> registers;
  std::unordered_map<Expr, std::uint32_t> vectorOf;
  std::vector<std::uint32_t> operands;
  for (const Expr node : postorder(roots, [&](Expr e) { return e == variable; })) {
    const auto target = static_cast<std::uint32_t>(values_.size());
    registers[node] = node == variable ? 0 : target;
    values_.push_back(node->value);
    if (node == variable || node->op == Op::constant) continue;
    operands.clear();
    for (const Expr operand : node->operands) operands.push_back(registers.at(operand));
    Instruction& instruction = instructions_.emplace_back(Instruction{node->op, target, node->index});
    if (node->op == Op::quadrature) {
      instruction.index = static_cast<std::uint32_t>(quadratures_.size());
      quadratures_.push_back({std::make_shared<KnownIntegral>(node), operands, std::vector<double>(operands.size())});
    } else if (node->op == Op::vector) {
      vectorOf[node] = instruction.index = static_cast<std::uint32_t>(vectors_.size());
      vectors_.push_back({operands, std::vector<double>(operands.size())});
    } else if (node->op == Op::dot) {
      instruction.operands = {operands[0], 0, vectorOf.at(node[1])};
    } else {
      POPC_ASSERT(!hasStrata(node));
      std::ranges::copy(operands, instruction.operands.begin());
    }
  }
  for (const Expr root : roots) roots_.push_back(registers.at(root));
  for (const double value : values_) bounds_.push_back({value, value});
}

double Interpreter::integrate(Quadrature& quadrature) {
  std::ranges::transform(quadrature.operands, quadrature.values.begin(), [&](auto r) { return values_[r]; });
  return (*quadrature.integral)(quadrature.values.data());
}

/// Returns the sum, by which a value that is not finite can be traced.
double Interpreter::gather(Vector& vector) {
  double sum = 0;
  for (std::size_t i = 0; i < vector.values.size(); ++i) sum += vector.values[i] = values_[vector.operands[i]];
  return sum;
}

void Interpreter::run(const Frame& frame, std::size_t cell) {
  for (const auto& [op, target, index, operands] : instructions_) {
    double& result = values_[target];
    const double a = values_[operands[0]];
    const double b = values_[operands[1]];
    // The commonest operations are spared a call.
    switch (op) {
      case Op::scalar:
      case Op::argument:
        result = frame.scalars[index];
        break;
      case Op::element:
        result = frame.arrays[index][cell];
        break;
      case Op::quadrature:
        result = integrate(quadratures_[index]);
        break;
      case Op::vector:
        result = gather(vectors_[index]);
        break;
      case Op::dot:
        result = innerProduct(List::numbers(a).data() + index, vectors_[operands[2]].values);
        break;
      case Op::add:
        result = a + b;
        break;
      case Op::subtract:
        result = a - b;
        break;
      case Op::multiply:
        result = a * b;
        break;
      default:
        result = apply(op, a, b, values_[operands[2]]);
    }
  }
}

double Interpreter::runAt(const Frame& frame, double variable) {
  values_[0] = variable;
  run(frame);
  return (*this)[0];
}

Interval Interpreter::enclose(const Frame& frame, Interval variable) {
  bounds_[0] = variable;
  for (const auto& [op, target, index, operands] : instructions_) {
    Interval& result = bounds_[target];
    if (isLeaf(op)) {
      const double value = op == Op::element ? frame.arrays[index][0] : frame.scalars[index];
      result = {value, value};
    } else if (op == Op::quadrature) {
      // Taken to be monotone, as the integral of a rate is.
      for (const auto r : quadratures_[index].operands) values_[r] = bounds_[r].lo;
      const double first = integrate(quadratures_[index]);
      for (const auto r : quadratures_[index].operands) values_[r] = bounds_[r].hi;
      const double last = integrate(quadratures_[index]);
      result = {std::min(first, last), std::max(first, last)};
    } else if (op == Op::multiply && operands[0] == operands[1]) {
      result = ir::enclose(Op::power, bounds_[operands[0]], {2, 2}, {});
    } else {
      result = ir::enclose(op, bounds_[operands[0]], bounds_[operands[1]], bounds_[operands[2]]);
    }
  }
  return bounds_[roots_[0]];
}

double evaluate(Expr expression, const Frame& frame, std::size_t cell) {
  Interpreter interpreter({expression});
  interpreter.run(frame, cell);
  return interpreter[0];
}

}  // namespace popc::ir
