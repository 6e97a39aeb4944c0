#include "report/strata/long_form.h"

#include <algorithm>
#include <tuple>

#include "support/text.h"

namespace popc {
namespace {

/// In the order in which the indices are declared. A second place for one follows the first.
std::vector<std::string> indexColumns(const NamedList& all, const std::vector<std::size_t>& chosen) {
  std::vector<Dimension> dimensions;
  for (const std::size_t member : chosen) {
    if (!all[member].stratum) continue;
    for (const Dimension& dimension : all[member].stratum.family->dimensions) {
      if (std::ranges::count(dimensions, dimension.name, &Dimension::name) == 0) dimensions.push_back(dimension);
    }
  }
  std::ranges::sort(dimensions, {}, [](const Dimension& dimension) {
    const Index& index = *dimension.index;
    return std::tuple(index.span.line, index.span.column, dimension.name != index.name, dimension.name);
  });
  std::vector<std::string> names(dimensions.size());
  std::ranges::transform(dimensions, names.begin(), &Dimension::name);
  return names;
}

}  // namespace

LongForm::LongForm(const NamedList& all, std::vector<std::size_t> chosen, const std::vector<std::string>& before,
                   const std::string& nameColumn, const std::vector<std::string>& after)
    : chosen_(std::move(chosen)), header_(before) {
  const std::vector<std::string> indices = indexColumns(all, chosen_);
  header_.push_back(nameColumn);
  for (const std::string& index : indices) {
    const bool isTaken = std::ranges::count(header_, index) + std::ranges::count(after, index) > 0;
    header_.push_back(isTaken ? index + ".index" : index);
  }
  header_.insert(header_.end(), after.begin(), after.end());

  for (const std::size_t member : chosen_) {
    const auto& [family, number] = all[member].stratum;
    std::vector<std::string> cells(1 + indices.size());
    cells[0] = all[member].familyName();
    for (std::size_t d = 0; family && d < family->dimensions.size(); ++d) {
      const auto column = std::ranges::find(indices, family->dimensions[d].name) - indices.begin();
      cells[1 + column] = oneLine(family->labelIn(number, d));
    }
    cells_.push_back(leadingCells(cells));
  }
}

std::string leadingCells(const std::vector<std::string>& cells) {
  std::string start = commaSeparated({cells});
  start.back() = ',';
  return start;
}

}  // namespace popc
