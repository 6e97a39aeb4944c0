#include "analysis/spectra/groups.h"

#include <boost/dynamic_bitset.hpp>

namespace popc::steady {
namespace {

using MemberBits = boost::dynamic_bitset<>;

/// For each member, those that feed it directly.
std::vector<MemberBits> feedersOf(const Equations& equations, const Pencil& pencil) {
  const Layout& layout = *pencil.layout;
  const MemberBits nobody(equations.memberCount());
  std::vector<MemberBits> readByTerm(layout.size());
  const auto addRead = [&](std::size_t row, MemberBits& read) {
    for (const SparseEntry& entry : pencil.a[row]) {
      const std::size_t owner = layout.owner[entry.column];
      // A population renews itself through terms, and not by growing older.
      if (owner != Layout::none && owner != layout.owner[row]) read.set(owner);
      if (!readByTerm[entry.column].empty()) read |= readByTerm[entry.column];
    }
  };
  for (const std::size_t row : pencil.definitions) {
    if (layout.owner[row] == Layout::none) addRead(row, readByTerm[row] = nobody);
  }
  std::vector<MemberBits> feeders(nobody.size(), nobody);
  for (std::size_t row = 0; row < layout.size(); ++row) {
    if (layout.owner[row] != Layout::none) addRead(row, feeders[layout.owner[row]]);
  }
  const Compartments& compartments = equations.compartments;
  for (std::size_t m = equations.model.populations.size(); m < feeders.size(); ++m) {
    if (!compartments.entered[m] || compartments.nonlinear[m] || pencil.selfGains[m] > 0) feeders[m].set(m);
  }
  return feeders;
}

}  // namespace

Descent::Descent(const Equations& equations, const Pencil& pencil, const Members& rare)
    : rare_(rare), leadsTo_(rare.size(), Members(rare.size())) {
  if (!any(rare)) return;
  std::vector<MemberBits> feeders = feedersOf(equations, pencil);
  for (std::size_t via = 0; via < rare.size(); ++via) {
    for (std::size_t m = 0; rare[via] && m < rare.size(); ++m) {
      if (feeders[m][via]) feeders[m] |= feeders[via];
    }
  }
  for (std::size_t from = 0; from < rare.size(); ++from) {
    for (std::size_t to = 0; rare[from] && to < rare.size(); ++to) leadsTo_[from][to] = rare[to] && feeders[to][from];
  }
}

std::vector<Descent::Group> Descent::groups() const {
  std::vector<Group> found;
  Members placed(rare_.size());
  for (std::size_t m = 0; m < rare_.size(); ++m) {
    if (placed[m] || !leadsTo_[m][m]) continue;
    Group& group = found.emplace_back(Members(rare_.size()), Members(rare_.size()));
    for (std::size_t other = 0; other < rare_.size(); ++other) {
      group.core[other] = leadsTo_[m][other] && leadsTo_[other][m];
      group.all[other] = group.core[other] || (leadsTo_[m][other] && !leadsTo_[other][other]);
    }
    placed = either(placed, group.core);
  }
  return found;
}

Members Descent::withStages(const Members& members) const {
  Members reached(members.size());
  for (std::size_t m = 0; m < members.size(); ++m) {
    if (members[m]) reached = either(reached, leadsTo_[m]);
  }
  Members all = members;
  for (std::size_t m = 0; m < members.size(); ++m) {
    if (reached[m] && without(leadsTo_[m], members) != leadsTo_[m]) all[m] = true;
  }
  return all;
}

}  // namespace popc::steady
