#pragma once

#include <algorithm>
#include <cmath>
#include <functional>

#include "compiler/ir/interpreter.h"
#include "runtime/problem/term_plan.h"
#include "support/assertion.h"

// The one loop that computes a plan's terms on a solution. It takes two partners.
//
// A store keeps the values, of its type `Value`. TermsInFrame is the usual one. A node is one of the target axis, or 0
// for a term that is a number.
//   numberIn(value)           a value without its derivatives
//   moveTo(term, node)        makes operand(term, i) give the operands there
//   repeats(term, node)       whether the term is as at the node before; repeat(term, node) then says so
//   capture(leaf, value)      sets what a kernel's integrand reads
//   put(term, node, value)    takes a result
//
// A rule is what is a method's own.
//   beginStage(stage)         any passes over the cells that serve the whole stage, and its sums
//   total(term)               puts an integral that is a number in its place, unless beginStage() did
//   covers(term, x)           whether x is on the term's axis
//   densityAt(term, x)        for an x that is
// And if the method supports terms that vary:
//   beginVarying(term)        prepares, and returns the number of nodes of the target axis
//   integral(term, lo, hi)    at one node, with the captured values in place
//   endVarying(term)
namespace popc {

template <class Rule>
concept TakesVaryingTerms = requires(Rule rule, const PlannedTerm& term) { rule.beginVarying(term); };

/// For an integral: sets the captured values of a node, and returns its limits.
template <class Store>
auto aimIntegral(const PlannedTerm& term, std::size_t node, Store& store) {
  store.moveTo(term, node);
  const auto lower = store.operand(term, PlannedTerm::atLower);
  const auto upper = store.operand(term, PlannedTerm::atUpper);
  for (std::size_t c = 0; c < term.captures.size(); ++c) {
    store.capture(term.captures[c].target, store.operand(term, PlannedTerm::atCaptures + c));
  }
  return std::pair(lower, upper);
}

/// Beyond its axis a density is 0. A position that is NaN is passed on, so that its cause is found.
template <class Store, class Rule>
typename Store::Value computePointValue(const PlannedTerm& term, std::size_t node, Store& store, Rule& rule) {
  store.moveTo(term, node);
  const auto x = store.operand(term, PlannedTerm::atPosition);
  if (std::isnan(Store::numberIn(x))) return x;
  return rule.covers(term, Store::numberIn(x)) ? rule.densityAt(term, x) : typename Store::Value{};
}

template <class Store, class Rule>
void computeVaryingTerm(const PlannedTerm& term, Store& store, Rule& rule) {
  const std::size_t nodes = rule.beginVarying(term);
  for (std::size_t node = 0; node < nodes; ++node) {
    if (node > 0 && store.repeats(term, node)) {
      // So a kernel from a table of classes costs one integral for each class, not for each node.
      store.repeat(term, node);
    } else if (term.isIntegral()) {
      const auto [lower, upper] = aimIntegral(term, node, store);
      store.put(term, node, rule.integral(term, lower, upper));
    } else {
      store.put(term, node, computePointValue(term, node, store, rule));
    }
  }
  rule.endVarying(term);
}

template <class Store, class Rule>
void computeTerms(const TermPlan& plan, Store& store, Rule& rule) {
  for (std::size_t stage = 0; stage < plan.stages().size(); ++stage) {
    rule.beginStage(stage);
    for (const std::size_t index : plan.stages()[stage]) {
      const PlannedTerm& term = plan[index];
      switch (term.kind) {
        case TermKind::integral:
          rule.total(term);
          break;
        case TermKind::pointValue:
          store.put(term, 0, computePointValue(term, 0, store, rule));
          break;
        case TermKind::sum:
          if constexpr (TakesVaryingTerms<Rule>) {
            if (term.target) rule.endVarying(term);
          }
          break;
        case TermKind::varyingIntegral:
        case TermKind::kernel:
        case TermKind::varyingPointValue:
          POPC_ASSERT(TakesVaryingTerms<Rule>);
          if constexpr (TakesVaryingTerms<Rule>) computeVaryingTerm(term, store, rule);
          break;
      }
    }
  }
}

/// The store of a method that keeps its solution in a frame.
class TermsInFrame {
 public:
  using Value = double;
  /// Gives the leaf of an array along the term's target axis, which the method fills with `value` before the term is
  /// computed.
  using ArrayFor = std::function<ir::Expr(ir::Expr value)>;

  /// Call for each term in turn. Only those that vary need `arrayFor`.
  void add(const PlannedTerm& term, const ArrayFor& arrayFor = {}) {
    POPC_ASSERT(term.index == operands_.size());
    Operands& own = operands_.emplace_back();
    if (term.isSum()) return;
    if (term.target) {
      for (const ir::Expr operand : term.operands()) own.arrays.push_back(arrayFor(operand));
    } else {
      own.numbers = ir::Interpreter(term.operands());
    }
  }
  TermsInFrame& in(ir::Frame& frame) {
    frame_ = &frame;
    return *this;
  }

  static double numberIn(double value) { return value; }
  void moveTo(const PlannedTerm& term, std::size_t node) {
    node_ = node;
    if (!term.target) operands_[term.index].numbers.run(*frame_);
  }
  double operand(const PlannedTerm& term, std::size_t i) const {
    const Operands& own = operands_[term.index];
    return term.target ? frame_->data(own.arrays[i])[node_] : own.numbers[i];
  }
  bool repeats(const PlannedTerm& term, std::size_t node) const {
    const auto asBefore = [&](ir::Expr array) { return frame_->data(array)[node] == frame_->data(array)[node - 1]; };
    return std::ranges::all_of(operands_[term.index].arrays, asBefore);
  }
  void repeat(const PlannedTerm& term, std::size_t node) { put(term, node, frame_->data(term.leaf)[node - 1]); }
  void capture(ir::Expr leaf, double value) { (*frame_)[leaf] = value; }
  void put(const PlannedTerm& term, std::size_t node, double value) {
    (term.target ? frame_->data(term.leaf)[node] : (*frame_)[term.leaf]) = value;
  }

 private:
  struct Operands {
    ir::Interpreter numbers;
    ir::Exprs arrays;  ///< instead, if the term varies
  };

  std::vector<Operands> operands_;
  ir::Frame* frame_ = nullptr;
  std::size_t node_ = 0;
};

}  // namespace popc
