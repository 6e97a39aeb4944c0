#include "data/observations/observables.h"

#include <fmt/format.h>

#include <algorithm>

namespace popc {

SeriesFinder::SeriesFinder(const Observables& observables, std::optional<tables::Decimal> decimal)
    : observables_(observables) {
  for (std::size_t s = 0; s < observables.series.size(); ++s) exact_[observables.series[s]].series = s;
  for (const Observables::Family& family : observables.families) {
    exact_[family.name + family.suffix].family = &family;
    for (const tables::LabelSource& index : family.indices) labels_[&family].emplace_back(index, decimal);
  }
  const auto addPopulation = [&](const std::string& name) { exact_.emplace(name, exactly(name + ".total")); };
  std::ranges::for_each(observables.populations, addPopulation);
  for (const Observables::Family& family : observables.families) {
    if (family.suffix == ".total") addPopulation(family.name);
  }
  for (const auto& [name, meaning] : exact_) {
    const auto [entry, isNew] = folded_.try_emplace(tables::folded(name), meaning);
    if (!isNew) entry->second = {};
  }
}

SeriesFinder::Meaning SeriesFinder::exactly(const std::string& name) const {
  const auto found = exact_.find(name);
  return found == exact_.end() ? Meaning() : found->second;
}

SeriesFinder::Meaning SeriesFinder::loosely(const std::string& name) const {
  if (const Meaning meaning = exactly(name)) return meaning;
  const auto found = folded_.find(tables::folded(name));
  return found == folded_.end() ? withLabels(name) : found->second;
}

SeriesFinder::Meaning SeriesFinder::withLabels(const std::string& name) const {
  const std::size_t open = name.find('[');
  const std::size_t close = name.rfind(']');
  if (open == std::string::npos || close == std::string::npos || close < open) return {};
  const Observables::Family* family = loosely(name.substr(0, open) + name.substr(close + 1)).family;
  const std::string_view labels = std::string_view(name).substr(open + 1, close - open - 1);
  tables::Cells cells;
  tables::splitRow(labels, tables::Separator::comma, cells);
  if (family == nullptr || cells.size() != family->indices.size()) return {};
  std::size_t stratum = 0;
  for (std::size_t index = 0; index < cells.size(); ++index) {
    const auto position = label(*family, index, cells[index]);
    if (!position) return {};
    stratum = stratum * family->indices[index].labels.size() + *position;
  }
  return {family->series[stratum]};
}

std::optional<std::size_t> SeriesFinder::label(const Observables::Family& family, std::size_t index,
                                               std::string_view cell) const {
  const auto found = labels_.at(&family)[index].find(cell);
  return found ? std::optional(found->label) : std::nullopt;
}

std::vector<std::string> SeriesFinder::declared() const {
  std::vector<std::string> names;
  for (const std::string& name : observables_.series) {
    if (name.find('[') == std::string::npos) names.push_back(name);
  }
  for (const auto& [name, suffix, indices, series] : observables_.families) {
    std::vector<std::string> places(indices.size());
    std::ranges::transform(indices, places.begin(), &tables::LabelSource::name);
    names.push_back(fmt::format("{}[{}]{}", name, fmt::join(places, ", "), suffix));
  }
  return names;
}

}  // namespace popc
