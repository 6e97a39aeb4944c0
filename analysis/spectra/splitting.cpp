#include "analysis/spectra/splitting.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace popc::steady {
namespace {

class Splitter {
 public:
  Splitter(System& system, const Snapshot& snapshot, const Pencil& rare, const Members& invaders, Splitting splitting,
           double pace)
      : equations_(system.equations),
        layout_(*snapshot.layout),
        rare_(rare),
        invaders_(invaders),
        everyFeedback_(splitting == Splitting::feedback),
        birthsInRates_(everyFeedback_ || equations_.compartments.haveBirthsInRates(invaders)),
        pace_(pace),
        transferred_(invaders.size()) {
    if (equations_.hasLocalContagion) closed_ = system.linearise(snapshot, invaders).restrictedTo(invaders).a;
    const SparseRows fluxes = system.fluxSlopes(snapshot);
    for (std::size_t i = 0; i < fluxes.size(); ++i) {
      const Compartments::Link& link = equations_.compartments.links[i];
      for (const auto& [column, value] : fluxes[i]) {
        if (!invaders[link.to] || rare.held[column]) continue;
        Parts& parts = transferred_[link.to][column];
        (invaders[link.from] ? parts.within : parts.entering) += value;
      }
    }
  }

  SplitRates run() {
    for (std::size_t row = 0; row < layout_.size(); ++row) {
      const std::size_t owner = layout_.owner[row];
      if (owner == Layout::none || !invaders_[owner] ||
          (equations_.memories[owner] && equations_.isPopulation(owner))) {
        for (const auto& [column, value] : rare_.a[row]) place(column, value, value);
      } else if (layout_.isDensity(row)) {
        for (const SparseEntry& entry : rare_.a[row]) place(entry.column, entry.value, keptOfDensity(row, entry));
      } else {
        splitScalar(owner, row);
      }
      split_.passage.endRow();
      split_.births.endRow();
    }
    return std::move(split_);
  }

 private:
  /// Of the slope of a member's births or rate by one unknown.
  struct Parts {
    double total = 0;
    double within = 0;    ///< by transfers from other invaders
    double entering = 0;  ///< by transfers from residents
  };

  void place(std::size_t column, double total, double kept) {
    constexpr double rounding = 1e-14;
    if (kept != 0) split_.passage.add(column, kept);
    if (std::abs(total - kept) > rounding * std::abs(kept)) split_.births.add(column, total - kept);
  }

  double keptOfDensity(std::size_t row, const SparseEntry& entry) const {
    if (entry.column >= layout_.locals) return entry.column == layout_.scalar(layout_.owner[row]) ? entry.value : 0;
    if (!equations_.hasLocalContagion) return entry.value;
    const auto same = std::ranges::find(closed_[row], entry.column, &SparseEntry::column);
    return same == closed_[row].end() ? 0 : same->value;
  }

  void splitScalar(std::size_t member, std::size_t row) {
    auto& slopes = transferred_[member];
    slopes.try_emplace(row);
    for (const auto& [column, value] : rare_.a[row]) slopes[column].total = value;
    for (const auto& [column, parts] : slopes) {
      double kept = parts.within;
      if (equations_.isPopulation(member)) {
        if (column == row || (!everyFeedback_ && isMaturation(member, column, parts.total))) kept = parts.total;
      } else if (column == row) {
        kept = parts.total - ownOffspring(member, parts);
      } else if (!birthsInRates_) {
        kept = parts.total - parts.entering;
      }
      place(column, parts.total, kept);
    }
  }

  /// The part of a state's effect on itself that counts as births.
  double ownOffspring(std::size_t member, const Parts& parts) const {
    const Compartments& compartments = equations_.compartments;
    if (!birthsInRates_) return parts.entering;
    const double gain = rare_.selfGains[member];
    if (!everyFeedback_ || compartments.entered[member]) return gain;
    // A state may grow by itself. It is given a loss that outweighs that, and has it made good as offspring.
    return pace_ + (compartments.states[member] ? gain : 2 * std::max(parts.total, 0.0));
  }

  /// Whether a slope of the births of `population` hands on no more than the outflow of another one, if after a delay.
  bool isMaturation(std::size_t population, std::size_t column, double slope) const {
    const auto& outflows = equations_.outflows;
    const auto k = std::ranges::lower_bound(outflows, column, {}, [&](std::size_t term) { return layout_.term(term); });
    if (k == outflows.end() || layout_.term(*k) != column) return false;
    const std::size_t from = equations_.model.terms[*k].population;
    const double share = slope / rare_.passages[from].exitSpeed;
    if (!equations_.memories[from]) return from != population && share <= 1 + 1e-8;
    const std::size_t row = layout_.scalar(from);
    return std::ranges::all_of(rare_.a[row], [&](const SparseEntry& entry) {
      return entry.column == row || isMaturation(population, entry.column, share * entry.value);
    });
  }

  const Equations& equations_;
  const Layout& layout_;
  const Pencil& rare_;
  const Members& invaders_;
  bool everyFeedback_;
  bool birthsInRates_;  ///< what the rate of a state adds, besides transfers, is offspring
  double pace_;
  SparseRows closed_;                                      ///< without what residents pass on
  std::vector<std::map<std::size_t, Parts>> transferred_;  ///< by member, then by unknown
  SplitRates split_;
};

}  // namespace

SplitRates splitRates(System& system, const Snapshot& snapshot, const Pencil& rare, const Members& invaders,
                      Splitting splitting, double pace) {
  return Splitter(system, snapshot, rare, invaders, splitting, pace).run();
}

}  // namespace popc::steady
