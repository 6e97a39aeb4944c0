#include "compiler/passes/gradients.h"

#include <cstdint>
#include <map>
#include <unordered_map>

#include "compiler/passes/differentiate.h"

namespace popc::passes {
namespace {

/// By the id of the leaf.
using Gradient = std::map<std::uint32_t, Partial>;

class ForwardPass {
 public:
  explicit ForwardPass(const ir::Exprs& roots) : nodes_(ir::postorder(roots)) {
    for (const ir::Expr root : roots) ++entries_[root].readers;
    for (const ir::Expr node : nodes_) {
      for (const ir::Expr operand : node->operands) ++entries_[operand].readers;
    }
  }

  void run(const ir::Predicate& vary) {
    for (const ir::Expr node : nodes_) {
      Gradient& own = entries_[node].gradient;
      if (node->op == ir::Op::scalar || node->op == ir::Op::element) {
        if (vary(node)) own[node->id] = {node, node.graph().constant(1)};
      } else {
        own = combine(node);
      }
      for (const ir::Expr operand : node->operands) {
        if (Entry& entry = entries_[operand]; --entry.readers == 0) entry.gradient.clear();
      }
    }
  }

  const Gradient& of(ir::Expr node) { return entries_[node].gradient; }

 private:
  struct Entry {
    Gradient gradient;
    std::size_t readers = 0;  ///< that are still to come
  };

  /// An operand that a sum only hands on, and that nobody else needs. Taking it over keeps a long sum linear.
  std::size_t heirOf(ir::Expr node) {
    std::size_t best = node->operands.size();
    const std::size_t handedOn = node->op == ir::Op::add ? 2 : static_cast<std::size_t>(node->op == ir::Op::subtract);
    for (std::size_t i = 0; i < handedOn; ++i) {
      if (entries_[node[i]].readers == 1 && (best > i || of(node[i]).size() > of(node[best]).size())) best = i;
    }
    return best;
  }

  Gradient combine(ir::Expr node) {
    const std::size_t count = node->operands.size();
    const std::size_t heir = heirOf(node);
    const ir::Expr zero = node.graph().constant(0);
    std::map<std::uint32_t, ir::Expr> leaves;
    for (std::size_t i = 0; i < count; ++i) {
      if (i == heir) continue;
      for (const auto& [id, partial] : of(node[i])) leaves.emplace(id, partial.leaf);
    }
    Gradient own = heir < count ? std::move(entries_[node[heir]].gradient) : Gradient();
    ir::Exprs changes(count);
    for (const auto& [id, leaf] : leaves) {
      for (std::size_t i = 0; i < count; ++i) {
        const Gradient& part = i == heir ? own : of(node[i]);
        const auto found = part.find(id);
        changes[i] = found == part.end() ? zero : found->second.derivative;
      }
      own[id] = {leaf, chainRule(node, changes)};
      if (own[id].derivative.is(0)) own.erase(id);
    }
    return own;
  }

  ir::Exprs nodes_;
  std::unordered_map<ir::Expr, Entry> entries_;
};

}  // namespace

std::vector<std::vector<Partial>> gradients(const ir::Exprs& roots, const ir::Predicate& vary) {
  ForwardPass pass(roots);
  pass.run(vary);
  std::vector<std::vector<Partial>> all(roots.size());
  for (std::size_t i = 0; i < roots.size(); ++i) {
    for (const auto& [id, partial] : pass.of(roots[i])) all[i].push_back(partial);
  }
  return all;
}

}  // namespace popc::passes
