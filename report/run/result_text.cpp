#include "report/run/result_text.h"

#include <fmt/format.h>

#include <algorithm>

#include <functional>
#include <unordered_map>
#include "report/json/answers.h"
#include "report/strata/brief.h"
#include "report/strata/long_form.h"
#include "report/text/table.h"

namespace popc {
namespace {

std::string incompleteMark(const Result& result) {
  return result.failure ? csvComment("incomplete: " + result.failure->message) : "";
}

std::vector<std::string> header(const Result& result) {
  std::vector<std::string> names{"t"};
  for (const Column& column : result.series) names.push_back(column.name);
  return names;
}

std::string csv(const Result& result) {
  std::string text = commaSeparated({header(result)});
  for (std::size_t row = 0; row < result.times.size(); ++row) {
    fmt::format_to(std::back_inserter(text), "{}", result.times[row]);
    for (const Column& column : result.series) fmt::format_to(std::back_inserter(text), ",{}", column.values[row]);
    text += '\n';
  }
  return text + incompleteMark(result);
}

constexpr const char* lacksSeries = "the model has no series";

std::string longCsv(const NamedList& series, const Result& result, const std::vector<std::string>& names) {
  const LongForm form(series, membersNamed(series, names, lacksSeries), {"t"}, "series", {"value"});
  std::string text = commaSeparated({form.header()});
  for (std::size_t row = 0; row < result.times.size(); ++row) {
    const std::string time = exact(result.times[row]);
    for (std::size_t i = 0; i < form.chosen().size(); ++i) {
      fmt::format_to(std::back_inserter(text), "{},{}{}\n", time, form.cells(i),
                     exact(result.series[form.chosen()[i]].values[row]));
    }
  }
  return text + incompleteMark(result);
}

std::string rowsInBrief(const std::vector<double>& times, const std::vector<Column>& columns) {
  const std::size_t rows = times.size();
  const std::size_t stride = rows <= 26 ? 1 : (rows + 8) / 10;
  Table table{{"t"}};
  for (const Column& column : columns) table[0].push_back(column.name);
  for (std::size_t row = 0; row < rows; ++row) {
    if (row % stride != 0 && row + 1 != rows) continue;
    table.push_back({fmt::format("{:.10g}", times[row])});
    for (const Column& column : columns) table.back().push_back(fmt::format("{:.7g}", column.values[row]));
  }
  const std::string text = aligned(table, Align::right) + '\n';
  return stride == 1 ? text : text + fmt::format("{} of {} rows; --format csv gives all.\n", table.size() - 1, rows);
}

/// The sums over time, then the strata at the last time. A few strata that are asked for by name have columns instead.
std::string strataInBrief(const NamedList& series, const Result& result, const std::vector<std::string>& names) {
  constexpr std::size_t maxColumns = 8;
  const std::vector<Group> groups = names.empty() ? groupsOf(series) : groupsNamed(series, names, lacksSeries);
  std::size_t members = 0;
  for (const Group& group : groups) members += group.members.size();
  std::vector<Column> columns;
  std::vector<Group> folded;
  for (const Group& group : groups) {
    if (group.members.size() == 1 || (!names.empty() && members <= maxColumns)) {
      for (const std::size_t s : group.members) columns.push_back(result.series[s]);
      continue;
    }
    folded.push_back(group);
    const Named& first = series[group.members.front()];
    if (!first.adds) continue;
    const bool isSeries = std::ranges::count(series, group.name, &Named::name) > 0;
    Column& sum = columns.emplace_back(
        Column{isSeries ? group.name : fmt::format("sum({})", group.name), std::vector<double>(result.times.size())});
    for (const std::size_t s : group.members)
      std::ranges::transform(sum.values, result.series[s].values, sum.values.begin(), std::plus());
  }
  std::string text = columns.empty() ? "" : rowsInBrief(result.times, columns);
  if (folded.empty() || result.times.empty()) return text;
  std::vector<double> last;
  last.reserve(result.series.size());
  for (const Column& column : result.series) last.push_back(column.values.back());
  if (!text.empty() && !text.ends_with("\n\n")) text += '\n';
  return text + fmt::format("At t = {:.10g}:\n", result.times.back()) + tablesByLabel(series, folded, last) +
         "--format long or csv gives every stratum at every time; --series chooses some.\n";
}

std::string summary(const NamedList& series, const Result& result, const std::vector<std::string>& names) {
  std::string text =
      hasStrata(series) ? strataInBrief(series, result, names) : rowsInBrief(result.times, result.series);
  text += result.method;
  if (result.grid) text += fmt::format(", {} cells, dt = {:g}", result.grid->cells, result.grid->dt);
  text += fmt::format(": compiled in {:.3f} s, solved in {:.3f} s.\n", result.compileSeconds, result.solveSeconds);
  if (result.errorEstimate) {
    text += fmt::format("Estimated relative error of the series: {:.1e}.\n", *result.errorEstimate);
  }
  if (result.exactError) text += fmt::format("Largest error against the exact density: {:.3e}.\n", *result.exactError);
  return text + (result.complete() ? "" : "The result is incomplete.\n");
}

}  // namespace

std::string asText(const Model& model, const Result& result, const std::vector<std::string>& names, Format format) {
  if (format == Format::json) return asJson(result);
  if (format == Format::csv) return csv(result);
  const NamedList series = seriesOf(model, result);
  // A run that fails before its first row has no series to choose from.
  const auto chosen = series.empty() ? std::vector<std::string>() : names;
  return format == Format::longCsv ? longCsv(series, result, chosen) : summary(series, result, chosen);
}

std::string densityCsv(const Model& model, const Result& result, const std::vector<double>& times, Format format) {
  NamedList populations = format == Format::longCsv ? populationsOf(model) : NamedList();
  std::unordered_map<std::string, std::size_t> places;
  for (const Named& population : populations) places.emplace(population.name, places.size());
  for (const Density& density : result.densities) {
    if (places.emplace(density.population, places.size()).second) populations.push_back({density.population});
  }
  const LongForm form(populations, membersNamed(populations, {}, ""), {"t"}, "population", {"x", "density"});
  std::string text = commaSeparated({form.header()});
  for (const auto& [population, time, x, values] : result.densities) {
    if (std::ranges::count(times, time) == 0) continue;
    const std::string& cells = form.cells(places.at(population));
    for (std::size_t j = 0; j < x.size(); ++j) {
      fmt::format_to(std::back_inserter(text), "{},{}{},{}\n", time, cells, x[j], values[j]);
    }
  }
  return text + incompleteMark(result);
}

}  // namespace popc
