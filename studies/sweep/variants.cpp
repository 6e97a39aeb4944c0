#include "studies/sweep/variants.h"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

namespace popc::sweep {
namespace {

constexpr std::size_t maxVariants = 1000;
constexpr std::size_t maxKeptCompiled = 16;

/// Several lists of results as one, in which what is new to it follows what came before it in its own list. So
/// I[4] stands beside I[3].
class MergedResults {
 public:
  void add(const NamedList& results) {
    auto next = merged_.begin();
    for (const Named& result : results) {
      const auto [known, isNew] = places_.try_emplace(result.name);
      if (isNew) known->second = merged_.insert(next, result);
      next = std::next(known->second);
    }
  }

  NamedList list() const { return {merged_.begin(), merged_.end()}; }

 private:
  std::list<Named> merged_;
  std::unordered_map<std::string, std::list<Named>::iterator> places_;
};

}  // namespace

Variants::Variants(std::shared_ptr<const Model> model, const Design& design, RunOptions options,
                   MakeMeasure makeMeasure)
    : model_(std::move(model)),
      design_(design),
      options_(std::move(options)),
      makeMeasure_(std::move(makeMeasure)),
      unvaried_(makeMeasure_(*model_)) {
  for (std::size_t i = 0; i < design.variations.size(); ++i) {
    const Variation& variation = design.variations[i];
    if (!variation.isRemark && decidesStrata(*model_, *Target(*model_, variation.name).parameter))
      deciding_.push_back(i);
  }
  MergedResults merged;
  std::map<Key, std::vector<std::string>> names;
  for (const Key& key : allKeys()) {
    std::vector<std::string>& own = names[key];
    try {
      const Compiled& variant = compiled(key);
      merged.add(variant.measure.results);
      std::ranges::transform(variant.measure.results, std::back_inserter(own), &Named::name);
      std::ranges::copy(variant.model->labelFiles, std::back_inserter(labelFiles_));
    } catch (const Failure&) {
      continue;  // its points fail, and say why
    }
  }
  results_ = merged.list();
  if (results_.empty()) results_ = unvaried_.results;
  std::unordered_map<std::string, std::size_t> places;
  for (const Named& result : results_) places.emplace(result.name, places.size());
  for (const auto& [key, own] : names) {
    std::ranges::transform(own, std::back_inserter(places_[key]),
                           [&](const std::string& name) { return places.at(name); });
  }
}

Variants::Key Variants::keyAt(std::size_t index) const {
  if (deciding_.empty()) return {};
  const auto point = design_.point(index);
  Key key;
  for (const std::size_t i : deciding_) key.push_back(point[i]);
  return key;
}

std::set<Variants::Key> Variants::allKeys() const {
  Design own;
  for (const std::size_t i : deciding_) {
    const Variation& variation = own.variations.emplace_back(design_.variations[i]);
    if (i < design_.fileColumns) ++own.fileColumns;
    if (variation.count() > 0) continue;
    refuseOption(fmt::format("{} decides the strata, so it cannot be sampled from a range", variation.name),
                 fmt::format("list its values, as in --vary {}=2,4,8", variation.name));
  }
  std::set<Key> keys;
  for (std::size_t index = 0; static_cast<double>(index) < own.size(); ++index) {
    keys.insert(own.point(index));
    if (keys.size() <= maxVariants) continue;
    refuseOption(fmt::format("{} decides the strata, and a sweep compiles a model for up to {} sets of them",
                             own.variations.front().name, maxVariants),
                 "take fewer values");
  }
  return keys;
}

const Variants::Compiled& Variants::compiled(const Key& key) const {
  if (const auto known = std::ranges::find(recent_, key, &Compiled::key); known != recent_.end()) return *known;
  if (key.empty()) return recent_.emplace_front(Compiled{key, model_, unvaried_});
  Overrides settings = options_.parameters;
  for (std::size_t i = 0; i < key.size(); ++i) assign(*model_, settings, design_.variations[deciding_[i]].name, key[i]);
  const auto model = modelFor(model_, settings);
  if (recent_.size() == maxKeptCompiled) recent_.pop_back();
  return recent_.emplace_front(Compiled{key, model, makeMeasure_(*model)});
}

Measurement Variants::measure(std::size_t index, const Monitor& monitor) const {
  try {
    const Compiled& variant = compiled(keyAt(index));
    RunOptions options = options_;
    options.threads = 1;  // the cores go to other points
    options.monitor = monitor;
    const auto values = design_.point(index);
    Overrides varied;  // kept apart, so that each of many columns is compared with --set alone
    for (std::size_t i = 0; i < values.size(); ++i) {
      const Variation& variation = design_.variations[i];
      if (variation.isRemark) continue;
      assign(*variant.model, options.parameters, variation.name, values[i]);
      varied.insert(options.parameters.extract(variation.name));
    }
    options.parameters.merge(varied);
    return variant.measure.at(options);
  } catch (const Failure& failure) {
    return {.failure = failure.diagnostics().front()};
  }
}

}  // namespace popc::sweep
