#pragma once

#include <optional>
#include <variant>

#include "data/sheets/sheet.h"

namespace popc::tables {

using Value = std::variant<double, std::string>;

/// A column as the user asks for it: by its header, or by its position from 1.
struct ColumnChoice {
  Value wanted;
  Span span;
};

/// The rows above a sheet's data, and so the names of its columns. Headers may be numbers and titles may look like
/// anything, so the names that the user gives help to tell where the data begin.
class Headers {
 public:
  /// What tells the rows of data apart. Rows of `names` need have no number.
  enum class Keys : std::uint8_t { numbers, names };

  /// `likely` are names that a column need not have.
  Headers(const Sheet& sheet, const std::vector<ColumnChoice>& wanted, const std::vector<std::string>& likely,
          Keys keys = Keys::numbers);
  Headers(const Headers&) = delete;
  Headers& operator=(const Headers&) = delete;

  /// Throws Failure if there is no such column, or more than one.
  std::size_t column(const ColumnChoice& choice) const;
  /// An exact match wins over one that ignores case, or a unit in brackets. Throws Failure if there is more than one.
  std::optional<std::size_t> find(const std::string& name, const Span& span) const;

  /// The row whose cells, outside the columns `taken`, are keys. It becomes the last header if it lies below the
  /// others.
  const Row* adoptKeyRow(const std::vector<std::size_t>& taken);
  /// The same for the row with the most labels of an index.
  const Row* adoptLabelRow(const std::vector<std::size_t>& taken,
                           const std::function<bool(std::string_view)>& isWanted);

  /// Empty if it has none.
  std::string nameOf(std::size_t column) const;
  /// Its name in quotes, or its position.
  std::string describe(std::size_t column) const;
  /// The columns that are not `taken` and hold numbers.
  std::vector<std::size_t> numberColumns(const std::vector<std::size_t>& taken) const;

  /// The line of the last header; 0 if there is none.
  int lastLine() const { return count_ == 0 ? 0 : rows_[count_ - 1].line; }
  bool foundByName() const { return foundByName_; }
  /// The most cells that a row of data may fill.
  std::size_t width() const;
  /// The first rows below the headers that are plainly data.
  std::vector<const Row*> sample() const;

 private:
  bool isData(const Row& row) const;
  bool isHeading(const Row& row) const;
  std::size_t endOfCandidates(const std::vector<std::string>& names) const;
  std::vector<const Row*> findHeadings() const;
  std::string fullName(std::size_t column) const;
  std::string joinedName(std::size_t above, std::size_t column) const;
  void alignWithRowNames(bool isOfLabels = false);
  void findAmongWords(const std::vector<std::string>& names);
  bool lacksOnlyNumbers(const Row& row, const Row& data) const;
  const Row* adopt(std::size_t row, bool isOfLabels);

  const Sheet& sheet_;
  std::vector<Row> rows_;    ///< the first that are not blank
  std::size_t typical_ = 0;  ///< how many numbers and labels a row of data has
  std::size_t candidates_ = 0;
  std::size_t count_ = 0;
  bool foundByName_ = false;
  std::vector<const Row*> headings_;  ///< among `rows_`
};

}  // namespace popc::tables
