#include "analysis/steady/equations/pencil.h"

#include <algorithm>

namespace popc::steady {
namespace {

/// A turnover below this share of the others is rounding, and sets no time scale.
constexpr double minTurnoverShare = 1e-9;
/// If nothing is renewed faster, the model has no time scale, and 1 stands for it.
constexpr double minTurnover = 1e-30;

}  // namespace

Pencil Pencil::restrictedTo(const Members& members) const {
  Pencil part{layout, {}, {}, residual, sizes, weights, turnover, selfGains, definitions, passages, unreadable, fault};
  std::vector<bool>& still = part.held;
  still.resize(layout->size());
  for (std::size_t i = 0; i < still.size(); ++i)
    still[i] = layout->owner[i] != Layout::none && !members[layout->owner[i]];
  // Terms that only read what is held drop out too, which spares the cost of a kernel that nobody feeds.
  for (const std::size_t i : definitions) {
    if (layout->owner[i] != Layout::none || !(std::abs(residual[i]) < negligible)) continue;
    still[i] =
        std::ranges::all_of(a[i], [&](const SparseEntry& entry) { return entry.column == i || still[entry.column]; });
  }
  for (std::size_t i = 0; i < still.size(); ++i) {
    if (still[i]) {
      part.a.add(i, -1);
      part.residual[i] = 0;
      part.weights[i] = 0;
    } else {
      for (const auto& [column, value] : a[i]) {
        if (!still[column]) part.a.add(column, value);
      }
      for (const auto& [column, value] : b[i]) {
        if (!still[column]) part.b.add(column, value);
      }
    }
    part.a.endRow();
    part.b.endRow();
  }
  for (std::size_t m = 0; m < members.size(); ++m) {
    if (!members[m]) part.turnover[m] = 0;
  }
  return part;
}

double Pencil::slowest() const {
  double least = fastest();
  for (const double rate : turnover) {
    if (rate > minTurnoverShare * least) least = std::min(least, rate);
  }
  return least;
}

double Pencil::fastest() const {
  const double most = std::ranges::max(turnover);
  return most > minTurnover ? most : 1;
}

double Pencil::relativeResidual() const {
  double largest = 0;
  for (std::size_t i = 0; i < residual.size(); ++i) {
    const double miss = std::abs(residual[i]);
    if (miss < negligible) continue;
    double terms = miss;
    for (const auto& [column, value] : a[i]) terms += std::abs(value) * sizes[column];
    largest = std::max(largest, miss / terms);
  }
  return largest;
}

}  // namespace popc::steady
