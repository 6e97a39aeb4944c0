#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "support/source.h"

// The names of strata. A position counts the labels of one index from 0, and a stratum the combinations of several.
namespace popc {

/// Of the populations and states of a model together, and of the labels of one index.
inline constexpr std::size_t maxStrata = 250'000;

class Index {
 public:
  Index(std::string indexName, Span where) : name(std::move(indexName)), span(std::move(where)) {}

  /// Returns false if it has that label already.
  bool add(std::string label, std::optional<double> number = std::nullopt);

  std::size_t size() const { return labels_.size(); }
  const std::vector<std::string>& labels() const { return labels_; }
  /// What each label is in a formula; empty if they are names.
  const std::vector<double>& numbers() const { return numbers_; }
  bool isNumeric() const { return numbers_.size() == labels_.size(); }

  std::optional<std::size_t> find(const std::string& label) const;
  std::optional<std::size_t> find(double number) const;

  /// The remedy for a label that it lacks: the nearest, or else what it has.
  std::string hintFor(const std::string& unknown) const;

  std::string name;
  Span span;
  std::optional<std::size_t> axis;  ///< that its labels cut into classes

 private:
  std::vector<std::string> labels_;
  std::vector<double> numbers_;
  std::unordered_map<std::string, std::size_t> positions_;
};

/// The label of a number.
std::string labelOf(double number);

/// One place between the brackets of a name. It is called as its index is, unless it is a second one for that index.
struct Dimension {
  std::string name;
  std::shared_ptr<const Index> index;
};

/// What is declared once, and has a member in each stratum. The last dimension changes fastest.
struct Family {
  std::string name;
  std::vector<Dimension> dimensions;
  std::string suffix;  ///< after the brackets, as in S[north].total

  std::size_t size() const;
  std::size_t positionIn(std::size_t stratum, std::size_t dimension) const;
  const std::string& labelIn(std::size_t stratum, std::size_t dimension) const;

  /// "S[north,0].total"; without dimensions, "S.total".
  std::string nameOf(std::size_t stratum) const;
  /// "S[region, dose]".
  std::string declared() const;

  /// The strata that "S", "S[north]", "S[north, 0]" or "S[dose = 0]" means in an option, in order; none if it is of
  /// another name. Throws Failure for labels that do not fit.
  std::vector<std::size_t> select(std::string_view written) const;
};

/// Where a member stands in its family.
struct Stratum {
  std::shared_ptr<const Family> family;  ///< null if it has no index
  std::size_t number = 0;

  explicit operator bool() const { return family != nullptr; }
};

}  // namespace popc
