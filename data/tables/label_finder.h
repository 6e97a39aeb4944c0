#pragma once

#include <unordered_map>

#include "data/tables/query.h"

namespace popc::tables {

/// Finds the label of an index that a cell names: regardless of case, a number as a number, a class by its start.
class LabelFinder {
 public:
  struct Found {
    std::size_t label = 0;
    bool isExact = false;
  };

  LabelFinder(const LabelSource& index, std::optional<Decimal> decimal);

  std::optional<Found> find(std::string_view cell) const;
  /// A header may also have a unit in brackets.
  std::optional<Found> findInHeader(std::string_view cell) const;

  /// Any column of numbers may then hold some of them by chance.
  bool areNumbers() const { return numbers_.size() == count_; }
  /// Whether the cell is a number or class that starts between two labels.
  bool liesBetween(std::string_view cell) const;

 private:
  std::size_t count_;
  std::vector<Decimal> marks_;
  std::unordered_map<std::string, std::size_t> exact_;
  std::unordered_map<std::string, std::size_t> folded_;  ///< `count_` where labels differ by case alone
  std::vector<std::pair<double, std::size_t>> numbers_;  ///< sorted
};

std::vector<LabelFinder> makeLabelFinders(const Query& query);

}  // namespace popc::tables
