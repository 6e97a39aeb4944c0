#include "data/tables/label_finder.h"

#include <algorithm>
#include <cmath>

#include "data/sheets/labels.h"

namespace popc::tables {

LabelFinder::LabelFinder(const LabelSource& index, std::optional<Decimal> decimal)
    : count_(index.labels.size()),
      marks_(decimal ? std::vector{*decimal} : std::vector{Decimal::point, Decimal::comma}) {
  exact_.reserve(count_);
  folded_.reserve(count_);
  for (std::size_t i = 0; i < count_; ++i) {
    const std::string& label = index.labels[i];
    exact_.emplace(plainText(label), i);
    if (const auto [entry, isNew] = folded_.emplace(folded(label), i); !isNew) entry->second = count_;
    if (const auto number = readNumber(label, Decimal::point)) numbers_.emplace_back(*number, i);
  }
  std::ranges::sort(numbers_);
}

std::optional<LabelFinder::Found> LabelFinder::find(std::string_view cell) const {
  constexpr double rounding = 1e-13;
  if (const auto found = exact_.find(plainText(cell)); found != exact_.end()) return Found{found->second, true};
  if (const auto found = folded_.find(folded(cell)); found != folded_.end() && found->second < count_)
    return Found{found->second};
  for (const Decimal mark : marks_) {
    const auto label = numbers_.empty() ? std::nullopt : readLabel(cell, mark);
    if (!label || std::isinf(label->start)) continue;
    const double slack = rounding * std::abs(label->start);
    const auto near = std::ranges::lower_bound(numbers_, std::pair(label->start - slack, std::size_t{0}));
    if (near != numbers_.end() && near->first <= label->start + slack) return Found{near->second};
  }
  return std::nullopt;
}

std::optional<LabelFinder::Found> LabelFinder::findInHeader(std::string_view cell) const {
  if (const auto found = find(cell)) return found;
  const std::size_t unit = cell.find_first_of("([", 1);
  const auto found = unit == std::string_view::npos ? std::nullopt : find(trimmed(cell.substr(0, unit)));
  return found ? std::optional(Found{found->label}) : std::nullopt;
}

bool LabelFinder::liesBetween(std::string_view cell) const {
  return !numbers_.empty() && std::ranges::any_of(marks_, [&](Decimal mark) {
    const auto label = readLabel(cell, mark);
    return label && label->start > numbers_.front().first && label->start < numbers_.back().first;
  });
}

std::vector<LabelFinder> makeLabelFinders(const Query& query) {
  std::vector<LabelFinder> finders;
  finders.reserve(query.indices.size());
  for (const LabelSource& index : query.indices) finders.emplace_back(index, query.decimal);
  return finders;
}

}  // namespace popc::tables
