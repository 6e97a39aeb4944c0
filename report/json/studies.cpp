#include <algorithm>

#include "report/json/answers.h"
#include "report/json/document.h"
#include "studies/comparison.h"
#include "studies/convergence.h"
#include "studies/fit/fit.h"
#include "studies/sweep/plan.h"
#include "support/text.h"

namespace popc {
namespace {

Json trajectoriesJson(const sweep::Plan& plan, std::size_t index, const sweep::Outcome& outcome,
                      const std::vector<std::size_t>& chosen) {
  Json series = {{"t", outcome.times}};
  for (const std::size_t result : plan.resultsAt(index)) {
    if (outcome.values.empty() || !std::ranges::binary_search(chosen, result)) continue;
    const auto first = outcome.values.begin() + static_cast<std::ptrdiff_t>(result * outcome.times.size());
    addKey(series, plan.results()[result].name, std::vector(first, first + std::ssize(outcome.times)));
  }
  return series;
}

}  // namespace

std::string asJson(const Convergence& study) {
  Json document = newDocument();
  document.update({{"method", study.method},
                   {"complete", !study.failure},
                   {"against", study.againstExact ? "exact" : "next"},
                   {"levels", Json::array()}});
  for (const Convergence::Level& level : study.levels) {
    Json entry = level.grid ? Json{{"cells", level.grid->cells}, {"dt", level.grid->dt}} : Json{{"tol", level.tol}};
    entry.update(
        {{"error", level.error}, {"order", level.order ? Json(*level.order) : Json()}, {"seconds", level.seconds}});
    if (level.densityChange) entry["density_change"] = *level.densityChange;
    if (level.densityOrder) entry["density_order"] = *level.densityOrder;
    document["levels"].push_back(entry);
  }
  return toText(document);
}

std::string asJson(const Comparison& study) {
  Json document = newDocument();
  document.update({{"complete", !study.failure},
                   {"against", study.againstExact ? "exact" : "auto"},
                   {"target", study.target},
                   {"methods", Json::array()}});
  for (const Comparison::Entry& entry : study.entries) {
    Json runs = Json::array();
    for (const Comparison::Run& run : entry.runs) {
      runs.push_back(run.grid ? Json{{"cells", run.grid->cells}, {"dt", run.grid->dt}} : Json{{"tol", run.tol}});
      runs.back().update({{"error", run.error}, {"seconds", run.seconds}});
    }
    document["methods"].push_back({{"name", entry.method},
                                   {"order", entry.order},
                                   {"reached", entry.seconds.has_value()},
                                   {"seconds", entry.seconds ? Json(*entry.seconds) : Json()},
                                   {"error", entry.best() == nullptr ? Json() : Json(entry.best()->error)},
                                   {"note", entry.shortfall},
                                   {"runs", runs}});
  }
  return toText(document);
}

std::string asJson(const Fit& fit, const Model& model, const Observations& observations, ErrorModel errors) {
  Json document = newDocument();
  for (std::size_t i = 0; i < fit.estimates.size(); ++i) {
    const auto& [name, value, error, interval] = fit.estimates[i];
    document["estimates"][name] = value;
    document["standard_errors"][name] = error;
    document["intervals"][name] = {interval.lo, interval.hi};
    for (std::size_t j = 0; j < fit.estimates.size(); ++j)
      document["correlations"][name][fit.estimates[j].name] = fit.correlations[i][j];
  }
  document.update({{"converged", fit.converged()},
                   {"errors", errorNames[static_cast<std::size_t>(errors)]},
                   {"observations", observations.size()},
                   {"log_likelihood", fit.logLikelihood},
                   {"starts", fit.starts},
                   {"starts_at_best", fit.startsAtBest}});
  for (std::size_t c = 0; c < fit.fitted.size(); ++c) {
    const ObservedSeries& column = observations.columns[c];
    document["data"].push_back({{"column", column.column},
                                {"series", model.series[column.series].name},
                                {"deviation", fit.deviations.empty() ? undefined : fit.deviations[c]},
                                {"t", column.times},
                                {"observed", column.values},
                                {"fitted", fit.fitted[c]}});
  }
  document["warnings"] = toJson(fit.warnings);
  if (fit.failure) document["failure"] = toJson(*fit.failure);
  return toText(document);
}

std::string asJson(const sweep::Plan& plan, const std::vector<sweep::Outcome>& outcomes,
                   const std::vector<std::string>& names) {
  const auto& variations = plan.design().variations;
  Json document = newDocument();
  for (const Variation& variation : variations) document["varied"].push_back(variation.name);
  document["complete"] = outcomes.size() == plan.size();
  document["rows"] = Json::array();
  const auto columns = plan.hasTrajectories() ? plan.columnsBefore({"status", "series"}) : plan.columns();
  const auto chosen = membersNamed(plan.results(), names, sweep::lacksResult);
  for (std::size_t index = 0; index < outcomes.size(); ++index) {
    const sweep::Outcome& outcome = outcomes[index];
    Json& row = document["rows"].emplace_back();
    const auto point = plan.design().point(index);
    for (std::size_t i = 0; i < point.size(); ++i) {
      addKey(row, columns[i], variations[i].isText ? Json(point[i]) : Json(parseNumber(point[i]).value_or(undefined)));
    }
    addKey(row, "status", outcome.status);
    if (plan.hasTrajectories()) {
      addKey(row, "series", trajectoriesJson(plan, index, outcome, chosen));
      continue;
    }
    for (std::size_t i = 0; point.size() + 1 + i < columns.size(); ++i) {
      addKey(row, columns[point.size() + 1 + i], i < outcome.values.size() ? outcome.values[i] : undefined);
    }
  }
  return toText(document);
}

}  // namespace popc
