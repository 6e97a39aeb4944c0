#include "compiler/model/strata.h"

#include <fmt/format.h>

#include <algorithm>

#include "support/diagnostic.h"
#include "support/text.h"

namespace popc {
namespace {

std::string bareLabel(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
  text.remove_suffix(text.size() - (text.find_last_not_of(' ') + 1));
  if (text.size() > 1 && text.front() == '"' && text.back() == '"') text = text.substr(1, text.size() - 2);
  return std::string(text);
}

std::optional<std::size_t> findWritten(const Index& index, std::string_view written) {
  const std::string label = bareLabel(written);
  if (const auto position = index.find(label)) return position;
  const auto number = parseNumber(label);
  return number ? index.find(*number) : std::nullopt;
}

using Positions = std::vector<std::optional<std::size_t>>;

/// A label for each dimension from `first` on, in order. Labels may hold commas, so each comma is tried as the end.
bool readInOrder(const Family& family, std::string_view labels, std::size_t first, Positions& positions) {
  const Index& index = *family.dimensions[first].index;
  if (first + 1 == positions.size()) return (positions[first] = findWritten(index, labels)).has_value();
  for (std::size_t end = labels.find(','); end != std::string_view::npos; end = labels.find(',', end + 1)) {
    positions[first] = findWritten(index, labels.substr(0, end));
    if (positions[first] && readInOrder(family, labels.substr(end + 1), first + 1, positions)) return true;
  }
  return false;
}

/// Puts one label, or "index = label", into the dimension that it belongs to.
void placeLabel(const Family& family, std::string_view written, Positions& positions) {
  const std::size_t equals = written.find('=');
  const std::string named = equals == std::string_view::npos ? "" : bareLabel(written.substr(0, equals));
  const bool isNamed = std::ranges::count(family.dimensions, named, &Dimension::name) > 0;
  const std::string label = bareLabel(isNamed ? written.substr(equals + 1) : written);
  std::vector<std::size_t> fitting;
  std::vector<std::string> hints;
  for (std::size_t d = 0; d < positions.size(); ++d) {
    const Dimension& dimension = family.dimensions[d];
    if (positions[d] || (isNamed && dimension.name != named)) continue;
    if (findWritten(*dimension.index, label)) fitting.push_back(d);
    hints.push_back(dimension.index->hintFor(label));
  }
  if (hints.empty())
    refuseOption(fmt::format("'{}' is one label too many for {}", label, family.declared()), "remove it");
  if (fitting.empty()) {
    refuseOption(fmt::format("{} has no label '{}'", family.declared(), label),
                 fmt::format("{}", fmt::join(hints, "; ")));
  }
  if (fitting.size() > 1) {
    refuseOption(fmt::format("'{}' fits more than one place of {}", label, family.declared()),
                 fmt::format("give all labels in order, or write {}[{}={}]", family.name,
                             family.dimensions[fitting[0]].name, label));
  }
  positions[fitting[0]] = findWritten(*family.dimensions[fitting[0]].index, label);
}

}  // namespace

std::string labelOf(double number) { return fmt::format("{:.12g}", number + 0.0); }

bool Index::add(std::string label, std::optional<double> number) {
  if (!positions_.try_emplace(label, labels_.size()).second) return false;
  labels_.push_back(std::move(label));
  if (number) numbers_.push_back(*number);
  return true;
}

std::optional<std::size_t> Index::find(const std::string& label) const {
  const auto found = positions_.find(label);
  return found == positions_.end() ? std::nullopt : std::optional(found->second);
}

std::optional<std::size_t> Index::find(double number) const {
  if (const auto position = find(labelOf(number)); position || !isNumeric()) return position;
  // A file may spell it otherwise, as 007.
  const auto found = std::ranges::find(numbers_, number);
  return found == numbers_.end() ? std::nullopt : std::optional<std::size_t>(found - numbers_.begin());
}

std::string Index::hintFor(const std::string& unknown) const {
  constexpr std::size_t maxListed = 8;
  const std::string has = size() <= maxListed
                              ? listInWords(labels_)
                              : fmt::format("{} labels, from {} to {}", size(), labels_.front(), labels_.back());
  const std::string all = fmt::format("{} has {}", name, has);
  return isNumeric() ? all : suggest(unknown, labels_, all);
}

std::size_t Family::size() const {
  std::size_t count = 1;
  for (const Dimension& dimension : dimensions) count *= dimension.index->size();
  return count;
}

std::size_t Family::positionIn(std::size_t stratum, std::size_t dimension) const {
  for (std::size_t d = dimensions.size() - 1; d > dimension; --d) stratum /= dimensions[d].index->size();
  return stratum % dimensions[dimension].index->size();
}

const std::string& Family::labelIn(std::size_t stratum, std::size_t dimension) const {
  return dimensions[dimension].index->labels()[positionIn(stratum, dimension)];
}

std::string Family::nameOf(std::size_t stratum) const {
  std::string text = name;
  for (std::size_t d = 0; d < dimensions.size(); ++d) (text += d == 0 ? '[' : ',') += labelIn(stratum, d);
  if (!dimensions.empty()) text += ']';
  return text += suffix;
}

std::string Family::declared() const {
  std::string text = name;
  for (const Dimension& dimension : dimensions) (text += text.size() == name.size() ? "[" : ", ") += dimension.name;
  return text + (dimensions.empty() ? "" : "]") + suffix;
}

std::vector<std::size_t> Family::select(std::string_view written) const {
  if (written.size() < name.size() + suffix.size() || !written.starts_with(name) || !written.ends_with(suffix))
    return {};
  std::string_view labels = written.substr(name.size(), written.size() - name.size() - suffix.size());
  Positions positions(dimensions.size());
  if (!labels.empty()) {
    if (labels.front() != '[' || labels.back() != ']' || dimensions.empty()) return {};
    labels = labels.substr(1, labels.size() - 2);
    if (!readInOrder(*this, labels, 0, positions)) {
      positions.assign(dimensions.size(), std::nullopt);
      for (std::size_t from = 0; from <= labels.size();) {
        const std::size_t end = std::min(labels.find(',', from), labels.size());
        placeLabel(*this, labels.substr(from, end - from), positions);
        from = end + 1;
      }
    }
  }
  std::vector<std::size_t> strata{0};
  for (std::size_t d = 0; d < dimensions.size(); ++d) {
    const std::size_t count = dimensions[d].index->size();
    std::vector<std::size_t> longer;
    for (const std::size_t stratum : strata) {
      for (std::size_t k = positions[d].value_or(0); k <= positions[d].value_or(count - 1); ++k) {
        longer.push_back(stratum * count + k);
      }
    }
    strata = std::move(longer);
  }
  return strata;
}

}  // namespace popc
