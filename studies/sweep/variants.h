#pragma once

#include <list>
#include <set>

#include "studies/settings.h"
#include "studies/sweep/design.h"
#include "studies/sweep/measure.h"

namespace popc::sweep {

/// The forms that a model takes over a sweep: one, unless a varied parameter decides its strata. Each is compiled when
/// it is needed, and may have its own results.
class Variants {
 public:
  using MakeMeasure = std::function<Measure(const Model&)>;

  /// Throws Failure if there are too many. The design must outlive it.
  Variants(std::shared_ptr<const Model> model, const Design& design, RunOptions options, MakeMeasure makeMeasure);

  /// Those of all variants.
  const NamedList& results() const { return results_; }
  /// Where the results of that point stand among them.
  const std::vector<std::size_t>& placesAt(std::size_t index) const { return places_.at(keyAt(index)); }
  /// The files that any of them takes labels from.
  const std::vector<std::filesystem::path>& labelFiles() const { return labelFiles_; }

  /// Of the model as it is given, with no point's settings.
  const Measure& unvaried() const { return unvaried_; }

  /// With values for the results of its own variant.
  Measurement measure(std::size_t index, const Monitor& monitor = {}) const;

 private:
  using Key = std::vector<std::string>;  ///< the values of the parameters that decide

  struct Compiled {
    Key key;
    std::shared_ptr<const Model> model;
    Measure measure;
  };

  Key keyAt(std::size_t index) const;
  std::set<Key> allKeys() const;
  const Compiled& compiled(const Key& key) const;

  std::shared_ptr<const Model> model_;
  const Design& design_;
  RunOptions options_;
  MakeMeasure makeMeasure_;
  Measure unvaried_;
  std::vector<std::size_t> deciding_;  ///< among the variations
  NamedList results_;
  std::map<Key, std::vector<std::size_t>> places_;
  std::vector<std::filesystem::path> labelFiles_;
  mutable std::list<Compiled> recent_;
};

}  // namespace popc::sweep
