#include "report/studies/fit.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include <set>
#include "report/json/answers.h"
#include "report/strata/brief.h"
#include "report/strata/long_form.h"
#include "report/text/display.h"
#include "report/text/table.h"

namespace popc {
namespace {

std::string incompleteMark(const Fit& fit) {
  return fit.converged() ? "" : csvComment("incomplete: " + fit.failure->message);
}

std::string csv(const Fit& fit) {
  Table table{{"parameter", "estimate", "standard_error", "lower", "upper"}};
  for (std::size_t i = 0; i < fit.estimates.size(); ++i) {
    const auto& [name, value, error, interval] = fit.estimates[i];
    table[0].push_back("correlation." + name);
    table.push_back({name, exact(value), exact(error), exact(interval.lo), exact(interval.hi)});
    std::ranges::transform(fit.correlations[i], std::back_inserter(table.back()), exact);
  }
  return commaSeparated(table) + incompleteMark(fit);
}

std::string longCsv(const FitReport& report) {
  const auto& columns = report.observations.columns;
  std::vector<std::size_t> series(columns.size());
  std::ranges::transform(columns, series.begin(), &ObservedSeries::series);
  const LongForm form(seriesOf(report.model), series, {"t"}, "series", {"observed", "fitted"});
  std::string text = commaSeparated({form.header()});
  for (std::size_t c = 0; c < report.fit.fitted.size(); ++c) {
    for (std::size_t i = 0; i < columns[c].times.size(); ++i) {
      text += fmt::format("{},{}{},{}\n", columns[c].times[i], form.cells(c), columns[c].values[i],
                          report.fit.fitted[c][i]);
    }
  }
  return text + incompleteMark(report.fit);
}

std::string summary(const FitReport& report) {
  const Fit& fit = report.fit;
  Table estimates{{"parameter", "estimate", "standard error", "95% from", "to"}};
  Table correlations{{"correlation"}};
  for (std::size_t i = 0; i < fit.estimates.size(); ++i) {
    const auto& [name, value, error, interval] = fit.estimates[i];
    estimates.push_back({name, fmt::format("{:.6g}", value),
                         std::isfinite(error) ? fmt::format("{:.3g}", error) : "unknown",
                         fmt::format("{:.5g}", interval.lo), fmt::format("{:.5g}", interval.hi)});
    correlations[0].push_back(name);
    correlations.push_back({name});
    for (const double r : fit.correlations[i])
      correlations.back().push_back(std::isnan(r) ? "" : fmt::format("{:.3f}", r));
  }
  std::string text = aligned(estimates, Align::right) + '\n';
  if (fit.estimates.size() > maxStrataListed) {
    text += "--format csv or json gives the correlations.\n\n";
  } else if (fit.estimates.size() > 1) {
    text += aligned(correlations, Align::right) + '\n';
  }
  for (std::size_t c = 0; c < fit.fitted.size(); ++c) {
    if (fit.fitted.size() > maxStrataListed && c == maxStrataListed / 2) {
      text += fmt::format("… and {} more series, with {} values in all; --format json has each.\n",
                          fit.fitted.size() - c, report.observations.size());
      break;
    }
    const ObservedSeries& column = report.observations.columns[c];
    text += plot::displayable(fmt::format("{} values of '{}' against {}", column.values.size(), column.column,
                                          report.model.series[column.series].name));
    if (!fit.deviations.empty()) text += fmt::format(", with a standard deviation of {:.3g}", fit.deviations[c]);
    text += report.errors == ErrorModel::logNormal ? " in the logarithm.\n" : ".\n";
  }
  text += fmt::format("Log-likelihood {:.2f}, with {} errors.", fit.logLikelihood,
                      errorNames[static_cast<std::size_t>(report.errors)]);
  if (fit.starts > 1) text += fmt::format(" {} of {} starts reached it.", fit.startsAtBest, fit.starts);
  return text + (fit.converged() ? "\n" : " Not converged.\n");
}

}  // namespace

std::string FitReport::text(Format format) const {
  if (format == Format::json) return asJson(fit, model, observations, errors);
  if (format == Format::longCsv) return longCsv(*this);
  return format == Format::csv ? csv(fit) : summary(*this);
}

plot::Figure FitReport::figure(const Result& run, plot::Medium medium) const {
  const std::size_t maxPanels = medium == plot::Medium::paper ? 24 : 9;
  plot::Figure figure;
  std::set<std::size_t> leftOut;
  for (const ObservedSeries& column : observations.columns) {
    const Column& series = run.series[column.series];
    auto panel = std::ranges::find(figure.panels, series.name, &plot::Panel::title);
    if (panel == figure.panels.end() && figure.panels.size() == maxPanels) {
      leftOut.insert(column.series);
      continue;
    }
    if (panel == figure.panels.end()) {
      panel = figure.panels.insert(panel, {.title = series.name, .x = {.label = "t"}});
      panel->curves.push_back({"fitted", run.times, series.values});
    }
    const bool alone = std::ranges::count(observations.columns, column.series, &ObservedSeries::series) == 1;
    panel->curves.push_back({alone ? "observed" : column.column, column.times, column.values, plot::Style::points});
  }
  if (!leftOut.empty()) {
    figure.note = fmt::format("The first {} of {} series; --format long gives the data and the fit of all.", maxPanels,
                              maxPanels + leftOut.size());
  }
  return figure;
}

}  // namespace popc
