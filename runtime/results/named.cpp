#include "runtime/results/named.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>
#include <unordered_map>
#include <unordered_set>

#include "compiler/ir/traverse.h"
#include "support/text.h"

namespace popc {
namespace {

/// A share, a mean or a logarithm of the solution is no amount. A divisor that is one number for all strata does no
/// harm.
bool isIntensive(ir::Expr formula) {
  const auto spoils = [](ir::Expr e) {
    if (e->op == ir::Op::divide) return !isLeaf(e[1]->op) || e[1].dependsOn(ir::on::solution);
    return e->op >= ir::Op::sqrt && e.dependsOn(ir::on::solution);
  };
  return !ir::collect({formula}, spoils).empty();
}

}  // namespace

std::vector<std::string> labelsOf(const Named& member) {
  const auto& [family, number] = member.stratum;
  std::vector<std::string> labels(family ? family->dimensions.size() : 0);
  for (std::size_t d = 0; d < labels.size(); ++d) labels[d] = family->labelIn(number, d);
  return labels;
}

NamedList seriesOf(const Model& model) {
  std::unordered_map<const Family*, bool> adds;
  std::unordered_set<std::string> families;
  for (const Series& series : model.series) {
    const Family* family = series.stratum.family.get();
    if (family == nullptr) continue;
    const ir::Expr value = series.value.value;
    // The first stratum that follows the solution speaks for all. Totals and births have a suffix, and always add.
    if (!adds.contains(family) && (!family->suffix.empty() || value.dependsOn(ir::on::solution))) {
      adds[family] = !family->suffix.empty() || !isIntensive(value);
    }
    families.insert(family->name + family->suffix);
  }
  NamedList all;
  all.reserve(model.series.size());
  for (const Series& series : model.series) {
    all.push_back({series.name, series.stratum, adds[series.stratum.family.get()],
                   !series.stratum && families.contains(series.name)});
  }
  return all;
}

NamedList seriesOf(const Model& model, const Result& result) {
  NamedList all = seriesOf(model);
  for (std::size_t s = all.size(); s < result.series.size(); ++s) all.push_back({result.series[s].name});
  all.resize(result.series.size());
  return all;
}

NamedList populationsOf(const Model& model) {
  NamedList all;
  for (const Population& population : model.populations) {
    if (!model.axes[population.axis].isMemory) all.push_back({population.name, population.stratum, true});
  }
  return all;
}

bool hasStrata(const NamedList& all) {
  return std::ranges::any_of(all, [](const Named& one) { return static_cast<bool>(one.stratum); });
}

std::vector<Group> groupsOf(const NamedList& all) {
  std::vector<Group> groups;
  std::unordered_map<std::string, std::size_t> places;
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (all[i].isSum) continue;
    const auto [place, isNew] = places.try_emplace(all[i].familyName(), groups.size());
    if (isNew) groups.push_back({place->first});
    groups[place->second].members.push_back(i);
  }
  return groups;
}

Group groupNamed(const NamedList& all, const std::string& written) {
  // The points of a sweep may each have their own family of one name, of which not all need have the label.
  std::map<const Family*, std::vector<std::size_t>> selected;
  std::optional<Diagnostic> misfit;
  Group group{written};
  for (std::size_t i = 0; i < all.size(); ++i) {
    const auto& [family, number] = all[i].stratum;
    if (!family) {
      if (all[i].name == written && !all[i].isSum) group.members.push_back(i);
      continue;
    }
    const auto [strata, isNew] = selected.try_emplace(family.get());
    try {
      if (isNew) strata->second = family->select(written);
    } catch (const Failure& failure) {
      misfit = failure.diagnostics().front();
    }
    if (std::ranges::binary_search(strata->second, number)) group.members.push_back(i);
  }
  if (group.members.empty() && misfit) throw Failure(*misfit);
  return group;
}

std::vector<Group> groupsNamed(const NamedList& all, const std::vector<std::string>& names, const std::string& lacks) {
  std::vector<Group> groups;
  for (const std::string& name : names) {
    Group group = groupNamed(all, name);
    if (group.members.empty()) group = groupNamed(all, name + ".total");
    if (group.members.empty()) refuseName(all, name, lacks);
    groups.push_back(std::move(group));
  }
  return groups;
}

std::vector<std::size_t> membersNamed(const NamedList& all, const std::vector<std::string>& names,
                                      const std::string& lacks) {
  std::set<std::size_t> members;
  for (const Group& group : names.empty() ? groupsOf(all) : groupsNamed(all, names, lacks)) {
    members.insert(group.members.begin(), group.members.end());
  }
  return {members.begin(), members.end()};
}

void refuseName(const NamedList& all, const std::string& written, const std::string& lacks) {
  std::vector<std::string> names;
  std::vector<std::string> declared;
  for (const Group& group : groupsOf(all)) {
    const Named& first = all[group.members.front()];
    names.push_back(group.name);
    declared.push_back(first.stratum ? first.stratum.family->declared() : first.name);
  }
  const std::string list = "it has " + listInWords(declared);
  const bool hasLabels = written.find('[') != std::string::npos;
  refuseOption(fmt::format("{} '{}'", lacks, written), hasLabels ? list : suggest(written, names, list));
}

}  // namespace popc
