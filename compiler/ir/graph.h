#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <string>
#include <unordered_map>
#include <vector>

#include "compiler/ir/list.h"
#include "compiler/ir/op.h"

namespace popc::ir {

/// What a value changes with: a set of the bits in `on`.
using Dependence = std::uint8_t;

namespace on {
inline constexpr Dependence parameters = 1U;
inline constexpr Dependence time = 2U;
inline constexpr Dependence totals = 4U;  ///< numbers that follow the solution: totals and states
inline constexpr Dependence axis = 8U;
inline constexpr Dependence densities = 16U;  ///< arrays that follow the solution
inline constexpr Dependence outer = 32U;      ///< the position at which an integral that varies is wanted
inline constexpr Dependence cell = axis | densities;
inline constexpr Dependence solution = totals | densities;
}  // namespace on

class Graph;
struct Node;

/// A handle on a node. Equal expressions have equal handles. A default one is empty.
class Expr {
 public:
  Expr() = default;
  explicit Expr(const Node* node) : node_(node) {}

  explicit operator bool() const { return node_ != nullptr; }
  const Node* operator->() const { return node_; }
  bool operator==(const Expr&) const = default;

  Graph& graph() const;
  Expr operator[](std::size_t operand) const;
  bool is(double constant) const;
  bool dependsOn(Dependence any) const;
  bool dependsOnlyOn(Dependence allowed) const;
  /// The index variables along which it varies, oldest first.
  const std::vector<Expr>& indices() const;
  bool variesAlong(Expr variable) const;

 private:
  const Node* node_ = nullptr;
};

using Exprs = std::vector<Expr>;

struct Node {
  Op op{};
  Dependence dependence = 0;
  std::uint32_t index = 0;  ///< the slot, array, argument or body
  double value = 0;
  Exprs operands;
  std::uint32_t id = 0;  ///< greater than the ids of its operands
  Graph* graph = nullptr;
  const Exprs* indices = nullptr;  ///< null if it has no index variable, not even under a sum
};

inline Graph& Expr::graph() const { return *node_->graph; }
inline Expr Expr::operator[](std::size_t operand) const { return node_->operands[operand]; }
inline bool Expr::is(double constant) const { return node_->op == Op::constant && node_->value == constant; }
inline bool Expr::dependsOn(Dependence any) const { return (node_->dependence & any) != 0; }
inline bool Expr::dependsOnlyOn(Dependence allowed) const { return (node_->dependence | allowed) == allowed; }

inline const Exprs& Expr::indices() const {
  static const Exprs none;
  return node_->indices == nullptr ? none : *node_->indices;
}

/// Whether it must be tabulated or written out before the interpreter or a kernel can take it.
inline bool hasStrata(Expr e) { return e->indices != nullptr; }

/// The same in all cells.
inline bool isUniform(Expr e) { return !e.dependsOn(on::cell); }

}  // namespace popc::ir

template <>
struct std::hash<popc::ir::Expr> {
  std::size_t operator()(popc::ir::Expr e) const noexcept { return e->id; }
};

namespace popc::ir {

/// A hash-consed expression graph. It only grows, so handles stay valid. Building folds constants and exact
/// identities, but nothing that would change where a NaN arises.
class Graph {
 public:
  Graph() = default;
  Graph(const Graph&) = delete;
  Graph& operator=(const Graph&) = delete;

  Expr constant(double value);
  /// The handle, as a constant, of a List that the graph keeps.
  Expr list(const std::vector<double>& numbers);
  Expr newScalar(std::string name, Dependence dependence);
  Expr newArray(std::string name, Dependence dependence);
  Expr argument(std::size_t index);
  /// An index variable with that many positions.
  Expr newIndex(std::string name, std::size_t count);
  Expr sum(Expr summand, Expr variable);
  Expr dot(Expr list, std::size_t first, Expr vector);
  /// An operation for which isReading() holds.
  Expr reading(Op op, std::size_t index, Exprs operands);
  /// `operands` are the limits, then the values of the body's arguments from 1 on.
  Expr quadrature(Expr body, Exprs operands);
  Expr make(Op op, Exprs operands);
  /// `original`'s operation on other operands.
  Expr remake(Expr original, Exprs operands);

  Expr body(Expr quadrature) const { return Expr(&nodes_[quadrature->index]); }
  const std::string& nameOf(Expr leaf) const;
  std::size_t size() const { return nodes_.size(); }
  std::size_t scalarCount() const { return scalarNames_.size(); }
  std::size_t arrayCount() const { return arrayNames_.size(); }

 private:
  Expr intern(Node node);
  void growSlots();
  const Exprs* indicesOf(const Node& node);
  Expr simplified(Op op, const Exprs& operands);
  Expr integerPower(Expr base, int exponent);

  std::deque<Node> nodes_;
  std::vector<const Node*> slots_;  ///< by hash, with linear probing
  std::deque<std::string> scalarNames_;
  std::deque<std::string> arrayNames_;
  std::deque<std::string> indexNames_;
  std::map<std::vector<std::uint32_t>, Exprs> indexSets_;  ///< by their ids
  std::map<std::vector<std::uint64_t>, List> lists_;       ///< by their bits
};

inline Expr call(Op op, Expr a) { return a.graph().make(op, {a}); }
inline Expr call(Op op, Expr a, Expr b) { return a.graph().make(op, {a, b}); }
inline Expr call(Op op, Expr a, double b) { return call(op, a, a.graph().constant(b)); }
inline Expr call(Op op, double a, Expr b) { return call(op, b.graph().constant(a), b); }
inline Expr select(Expr condition, Expr yes, Expr no) { return yes.graph().make(Op::select, {condition, yes, no}); }

template <class A, class B>
concept Operands = requires(A a, B b) { call(Op::add, a, b); };

template <class A, class B>
  requires Operands<A, B>
Expr operator+(A a, B b) {
  return call(Op::add, a, b);
}
template <class A, class B>
  requires Operands<A, B>
Expr operator-(A a, B b) {
  return call(Op::subtract, a, b);
}
template <class A, class B>
  requires Operands<A, B>
Expr operator*(A a, B b) {
  return call(Op::multiply, a, b);
}
template <class A, class B>
  requires Operands<A, B>
Expr operator/(A a, B b) {
  return call(Op::divide, a, b);
}
inline Expr operator-(Expr a) { return call(Op::negate, a); }

/// A product in which a literal zero wins over NaN and infinity: for terms that are absent, not computed.
inline Expr scaled(Expr a, Expr b) { return a.is(0) || b.is(0) ? a.graph().constant(0) : a * b; }

}  // namespace popc::ir
