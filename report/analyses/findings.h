#pragma once

#include "analysis/answers/findings.h"
#include "compiler/model/model.h"
#include "report/plot/figure.h"
#include "runtime/results/named.h"

// What the reports of all analyses have in common.
namespace popc {

/// Two columns, `name` and `value`.
std::string numbersCsv(const NamedNumbers& numbers, const Findings& findings);

/// The same with a column for each index, from the `names` of the numbers.
std::string numbersLongCsv(const NamedList& names, const NamedNumbers& numbers, const Findings& findings);

/// Names to the left and values to the right, under a header.
std::string numbersTable(const std::string& title, const std::string& column, const NamedNumbers& numbers);

std::string accuracyLine(const Findings& findings);

/// Adds a panel for each axis, and about `most` for the families, with their totals if the distributions `add` up.
void addPanels(plot::Figure& figure, const Model& model, const std::string& title,
               const std::vector<Distribution>& distributions, std::size_t most, bool add);

}  // namespace popc
