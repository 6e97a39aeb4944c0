#include "analysis/steady/equations/members.h"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

namespace popc::steady {

bool any(const Members& members) { return std::find(members.begin(), members.end(), true) != members.end(); }

Members either(Members first, const Members& second) {
  for (std::size_t m = 0; m < first.size(); ++m) first[m] = first[m] || second[m];
  return first;
}

Members without(Members first, const Members& second) {
  for (std::size_t m = 0; m < first.size(); ++m) first[m] = first[m] && !second[m];
  return first;
}

Members memoriesOf(const Model& model) {
  Members memories;
  for (const Population& population : model.populations) memories.push_back(model.axes[population.axis].isMemory);
  for (const State& state : model.states) memories.push_back(state.isMemory);
  return memories;
}

const Stratum& stratumOf(const Model& model, std::size_t member) {
  const std::size_t populations = model.populations.size();
  return member < populations ? model.populations[member].stratum : model.states[member - populations].stratum;
}

std::vector<std::string> abridged(const std::vector<StratumName>& names) {
  constexpr std::size_t maxListed = 12;
  std::unordered_map<const Family*, std::size_t> counts;
  for (const StratumName& one : names) ++counts[one.stratum.family.get()];
  std::vector<std::string> listed;
  for (const auto& [name, stratum] : names) {
    if (!stratum || counts[stratum.family.get()] < stratum.family->size()) {
      listed.push_back(name);
    } else if (stratum.number == 0) {
      listed.push_back(stratum.family->declared() + stratum.family->suffix);
    }
  }
  if (listed.size() > maxListed) {
    listed[maxListed - 1] = fmt::format("{} more", listed.size() - maxListed + 1);
    listed.resize(maxListed);
  }
  return listed;
}

}  // namespace popc::steady
