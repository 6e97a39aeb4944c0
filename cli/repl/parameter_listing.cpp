#include <fmt/core.h>

#include <algorithm>

#include "api/editing/parameter_text.h"
#include "cli/repl/workbench.h"
#include "compiler/editing/as_written.h"
#include "report/text/display.h"
#include "report/text/table.h"
#include "runtime/problem/parameters.h"

namespace popc::cli::repl {
namespace {

constexpr std::size_t maxRowsOfFamily = 8;
constexpr std::size_t longestFormula = 48;

std::string rangeText(const Problem& problem, const std::string& name) {
  const Target target(*problem.model, name);
  const ir::Interval range = target.range(problem.frame);
  return target.parameter->lowest ? fmt::format("[{:g}, {:g}]", range.lo, range.hi) : "";
}

/// A row for the whole, then one for each stratum if they are few, or else for the first that are set.
void addFamily(Table& table, const Problem& problem, const Parameter& parameter, const std::vector<bool>& isSet) {
  std::vector<double> values(isSet.size());
  for (std::size_t s = 0; s < values.size(); ++s) values[s] = parameterValue(parameter, problem.frame, s);
  const auto [least, most] = std::ranges::minmax(values);
  const auto set = std::ranges::count(isSet, true);
  const bool areFew = values.size() <= maxRowsOfFamily;
  const std::string spread =
      least == most ? fmt::format("{:.10g}", least) : fmt::format("{:.4g} to {:.4g}", least, most);
  const std::string counts =
      fmt::format(" in {} strata{}", values.size(), set == 0 ? "" : fmt::format(" ({} set)", set));
  table.push_back({parameter.family->declared(), areFew ? "" : spread + counts,
                   plot::shortened(asWritten(parameter.value), longestFormula),
                   areFew ? "" : rangeText(problem, parameter.name)});
  const std::size_t end = table.size() + maxRowsOfFamily;
  for (std::size_t s = 0; s < values.size() && table.size() < end; ++s) {
    if (!areFew && (!isSet[s] || set == std::ssize(isSet))) continue;
    const std::string name = parameter.family->nameOf(s);
    table.push_back(
        {"  " + name, fmt::format("{:.10g}{}", values[s], isSet[s] ? " (set)" : ""), "", rangeText(problem, name)});
  }
}

}  // namespace

std::string parameterListing(const Session& session) {
  const Problem problem = session.problem();
  Table table{{"parameter", "value", "in the model", "range"}};
  for (const Parameter& parameter : session.model().parameters) {
    if (parameter.hidden) continue;
    const std::vector<bool> isSet = api::strataSet(parameter, session.options().parameters);
    const std::string mark = isSet.front() ? " (set)" : "";
    if (parameter.family) {
      addFamily(table, problem, parameter, isSet);
    } else if (parameter.text) {
      table.push_back(
          {parameter.name, '"' + problem.texts.at(parameter.name) + '"' + mark, '"' + *parameter.text + '"'});
    } else {
      table.push_back({parameter.name, fmt::format("{:.10g}{}", problem.frame[parameter.leaf], mark),
                       asWritten(parameter.value), rangeText(problem, parameter.name)});
    }
  }
  return table.size() > 1 ? aligned(table, Align::left) : "The model has no parameters.\n";
}

}  // namespace popc::cli::repl
