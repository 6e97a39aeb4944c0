#pragma once

#include "analysis/steady/equations/dual.h"
#include "compiler/ir/interpreter.h"
#include "compiler/ir/traverse.h"

namespace popc::steady {

/// The values of a model's leaves at one position, with their derivatives.
class Leaves {
 public:
  Leaves() = default;
  Leaves(const Leaves&) = delete;
  Leaves& operator=(const Leaves&) = delete;

  /// Takes over the parameters and the time.
  void reset(ir::Frame frame);
  /// Forgets the derivatives, whose memory may be gone.
  void dropSlopes();

  void set(ir::Expr leaf, const Dual& dual) {
    const bool scalar = leaf->op == ir::Op::scalar;
    (scalar ? frame_.scalars : cell_)[leaf->index] = dual.value;
    (scalar ? scalars_ : arrays_)[leaf->index] = dual;
  }
  const Dual& operator[](ir::Expr leaf) const { return (leaf->op == ir::Op::scalar ? scalars_ : arrays_)[leaf->index]; }
  const ir::Frame& frame() const { return frame_; }

 private:
  ir::Frame frame_;
  std::vector<double> cell_;
  std::vector<Dual> scalars_;
  std::vector<Dual> arrays_;
};

/// Some formulas, with their derivatives by the leaves that they read.
class LocalFunction {
 public:
  LocalFunction() = default;
  LocalFunction(const ir::Exprs& roots, const ir::Predicate& varies);

  void run(const Leaves& leaves) { interpreter_.run(leaves.frame()); }
  double operator[](std::size_t root) const { return interpreter_[root]; }
  double slope(std::size_t root, ir::Expr leaf) const;

  /// Adds `factor` times the slopes of a root to the Dual being built.
  void addSlopes(std::size_t root, double factor, const Leaves& leaves, Duals& duals) const {
    for (const Partial& partial : partials_[root]) duals.add(factor * interpreter_[partial.root], leaves[partial.leaf]);
  }
  /// Visits each leaf that a root varies with, and the derivative by it.
  template <class Visit>
  void forEachSlope(std::size_t root, Visit visit) const {
    for (const Partial& partial : partials_[root]) visit(partial.leaf, interpreter_[partial.root]);
  }

  Dual dual(std::size_t root, const Leaves& leaves, Duals& duals) const {
    addSlopes(root, 1, leaves, duals);
    return duals.take(interpreter_[root]);
  }

 private:
  struct Partial {
    ir::Expr leaf;
    std::size_t root = 0;
  };

  ir::Interpreter interpreter_;
  std::vector<std::vector<Partial>> partials_;
};

/// The scalars and arrays under `roots`.
ir::Exprs leavesOf(const ir::Exprs& roots);

}  // namespace popc::steady
