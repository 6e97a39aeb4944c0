#pragma once

#include <map>
#include <unordered_map>

#include "data/tables/label_finder.h"

namespace popc {

/// The names that a column may have.
struct Observables {
  /// The series that are called as S[north,0].total.
  struct Family {
    std::string name;
    std::string suffix;
    std::vector<tables::LabelSource> indices;
    std::vector<std::size_t> series;  ///< of each stratum; the last index changes fastest
  };

  std::vector<std::string> series;
  std::vector<std::string> populations;  ///< each stands for its total
  std::vector<Family> families;
};

/// Finds series by the names and labels that a file gives them. The observables must outlive it.
class SeriesFinder {
 public:
  /// One series, or a family, or both as with S.total.
  struct Meaning {
    std::optional<std::size_t> series;
    const Observables::Family* family = nullptr;

    explicit operator bool() const { return series || family != nullptr; }
    bool operator==(const Meaning&) const = default;
  };

  SeriesFinder(const Observables& observables, std::optional<tables::Decimal> decimal);

  Meaning exactly(const std::string& name) const;
  /// Regardless of case, and of the spelling of labels, where that leaves no doubt.
  Meaning loosely(const std::string& name) const;

  /// The position of a label in one index of a family.
  std::optional<std::size_t> label(const Observables::Family& family, std::size_t index, std::string_view cell) const;

  /// "u.total, R[region] and S[region, dose].total", for messages.
  std::vector<std::string> declared() const;

 private:
  Meaning withLabels(const std::string& name) const;

  const Observables& observables_;
  std::unordered_map<std::string, Meaning> exact_;
  std::unordered_map<std::string, Meaning> folded_;  ///< empty where names differ by case alone
  std::map<const Observables::Family*, std::vector<tables::LabelFinder>> labels_;
};

}  // namespace popc
