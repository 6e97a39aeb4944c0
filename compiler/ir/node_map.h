#pragma once

#include <utility>
#include <vector>

#include "compiler/ir/graph.h"
#include "support/assertion.h"

namespace popc::ir {

/// A value for some nodes. A pass over a model of many strata visits millions, and the standard maps would take most of
/// its time to allocate them one by one. References last until the next insertion.
template <class Value>
class NodeMap {
 public:
  bool contains(Expr node) const { return static_cast<bool>(slots_[slotOf(node)].first); }

  const Value& at(Expr node) const {
    POPC_ASSERT(contains(node));
    return slots_[slotOf(node)].second;
  }

  Value& operator[](Expr node) {
    std::size_t slot = slotOf(node);
    if (slots_[slot].first) return slots_[slot].second;
    if (2 * ++size_ > slots_.size()) {
      for (auto& entry : std::exchange(slots_, Slots(4 * slots_.size()))) {
        if (entry.first) slots_[slotOf(entry.first)] = std::move(entry);
      }
      slot = slotOf(node);
    }
    slots_[slot].first = node;
    return slots_[slot].second;
  }

 private:
  using Slots = std::vector<std::pair<Expr, Value>>;
  static constexpr std::size_t fewestSlots = 32;

  /// Its own, or else the empty one that it would get.
  std::size_t slotOf(Expr node) const {
    constexpr std::uint64_t goldenRatio = 0x9E3779B97F4A7C15;
    // Nodes that were made together are visited together, and so stay neighbours in memory.
    constexpr std::size_t run = 8;
    std::size_t slot = ((node->id / run * goldenRatio) >> 32U) * run + node->id % run;
    while (slots_[slot &= slots_.size() - 1].first && slots_[slot].first != node) ++slot;
    return slot;
  }

  Slots slots_ = Slots(fewestSlots);
  std::size_t size_ = 0;
};

}  // namespace popc::ir
