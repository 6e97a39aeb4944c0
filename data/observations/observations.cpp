#include "data/observations/observations.h"

#include <fmt/core.h>

#include <algorithm>

#include "data/tables/numbers.h"
#include "support/text.h"

namespace popc {
namespace {

using tables::ColumnChoice;

std::vector<std::string> headersFor(const Observables& observables) {
  std::vector<std::string> names = observables.series;
  names.insert(names.end(), observables.populations.begin(), observables.populations.end());
  return names;
}

std::size_t seriesIndex(const Observables& observables, const std::string& name) {
  const auto& names = observables.series;
  for (const std::string& full : {name, name + ".total"}) {
    if (const auto found = std::ranges::find(names, full); found != names.end()) return found - names.begin();
  }
  throw Failure({Code::badOption,
                 {},
                 fmt::format("the model has no series '{}'", name),
                 suggest(name, names, "it has " + listInWords(names) + "; an 'output' adds one")});
}

class ObservationReader {
 public:
  ObservationReader(const DataRequest& request, const Observables& observables)
      : request_(request),
        observables_(observables),
        sheet_(tables::Sheet::read(request.file, {})),
        headers_(findHeaders()) {}

  Observations run() {
    std::vector<tables::Filter> filters;
    for (const auto& [column, value] : request_.where) {
      filters.push_back({choiceOf(column), value, sheet_.whole()});
      taken_.push_back(headers_.column(filters.back().column));
    }
    if (!request_.time.empty()) taken_.push_back(headers_.column(choiceOf(request_.time)));
    std::size_t time = request_.time.empty() ? 0 : taken_.back();
    for (const auto& [column, series] : request_.columns) add(headers_.column(choiceOf(column)), series);
    // Exact names first: `T` may be a series beside the time `t`, or the time itself.
    addNamed([](const std::string& header, const std::string& name) { return header == name; });
    if (request_.time.empty()) taken_.push_back(time = timeColumn());
    addNamed([](const std::string& header, const std::string& name) {
      return tables::folded(header) == tables::folded(name);
    });
    for (const std::size_t column : headers_.numberColumns(taken_)) found_.unused.push_back(headers_.describe(column));
    if (values_.empty()) {
      throw Failure({Code::badTable, sheet_.whole(), "no column is named as a series of the model",
                     fmt::format("map one with --column HEADER=SERIES. The file has {}; the model has {}",
                                 found_.unused.empty() ? "only times" : listInWords(found_.unused),
                                 listInWords(observables_.series))});
    }
    readRows(tables::selectRows(sheet_, headers_, filters, {time}, values_), time);
    return std::move(found_);
  }

 private:
  tables::Headers findHeaders() const {
    std::vector<std::string> names = headersFor(observables_);
    names.insert(names.end(), {"t", "time"});
    for (const auto* pairs : {&request_.columns, &request_.where}) {
      for (const auto& pair : *pairs) names.push_back(pair.first);
    }
    names.push_back(request_.time);
    std::erase_if(names, [](const std::string& name) { return name.empty() || isPosition(name); });
    return {sheet_, {}, names};
  }

  static bool isPosition(const std::string& text) {
    return !text.empty() && text.size() < 4 && std::ranges::all_of(text, tables::isDigit);
  }

  ColumnChoice choiceOf(const std::string& text) const {
    return {isPosition(text) && !headers_.find(text, {}) ? tables::Value(std::stod(text)) : text, sheet_.whole()};
  }

  bool isTaken(std::size_t column) const { return std::ranges::count(taken_, column) > 0; }

  void add(std::size_t column, const std::string& series) {
    if (isTaken(column)) {
      throw Failure({Code::badOption,
                     {},
                     fmt::format("{} is asked for twice", headers_.describe(column)),
                     "a column is the time, a filter or one series"});
    }
    const std::string header = headers_.nameOf(column);
    found_.columns.push_back({header.empty() ? headers_.describe(column) : header, seriesIndex(observables_, series)});
    values_.push_back(column);
    taken_.push_back(column);
  }

  void addNamed(bool (*matches)(const std::string&, const std::string&)) {
    const auto names = headersFor(observables_);
    for (const std::size_t column : headers_.numberColumns(taken_)) {
      const std::string header = headers_.nameOf(column);
      const auto isNamed = [&](const std::string& name) { return matches(header, name); };
      if (std::ranges::count_if(names, isNamed) != 1) continue;
      const std::string& name = *std::ranges::find_if(names, isNamed);
      const auto isMapped = [&](const auto& pair) {
        return seriesIndex(observables_, pair.second) == seriesIndex(observables_, name);
      };
      if (std::ranges::none_of(request_.columns, isMapped)) add(column, name);
    }
  }

  std::size_t timeColumn() const {
    for (const char* name : {"t", "time"}) {
      if (const auto column = headers_.find(name, sheet_.whole()); column && !isTaken(*column)) return *column;
    }
    const auto free = headers_.numberColumns(taken_);
    // Without a header, the first column may only number the rows.
    const bool doubtful = free.size() > 1 && headers_.nameOf(free[0]).empty() && !headers_.nameOf(free[1]).empty();
    const auto isBefore = [&](std::size_t column) { return column < free[0]; };
    if (!free.empty() && !doubtful && std::ranges::none_of(values_, isBefore)) return free[0];
    throw Failure(
        {Code::ambiguousTable, sheet_.whole(), "it is not clear which column holds the times", "name it with --time"});
  }

  void readRows(const tables::Selection& selection, std::size_t timeColumn) {
    constexpr std::size_t maxRows = 200'000;
    if (selection.rows.size() > maxRows) {
      throw Failure({Code::tooComplex, sheet_.whole(), fmt::format("a fit takes up to {} rows", maxRows),
                     "keep fewer with --where, or average them"});
    }
    tables::Numbers numbers(sheet_, headers_, selection, request_.decimal, "--decimal {}");
    for (const tables::Row& row : selection.rows) {
      const tables::Label time = numbers.label(row, timeColumn);
      if (time.kind != tables::Label::Kind::number ||
          time.unit != numbers.label(selection.rows.front(), timeColumn).unit) {
        throw Failure({Code::badTable, sheet_.spanOf(row, timeColumn),
                       fmt::format("{} is not one time, in the unit of the others", tables::inQuotes(row[timeColumn])),
                       "write it as a number"});
      }
      if (request_.until && time.start > *request_.until) continue;
      for (std::size_t i = 0; i < values_.size(); ++i) {
        const auto value = numbers.value(row, values_[i]);
        if (!value) continue;
        found_.columns[i].times.push_back(time.start);
        found_.columns[i].values.push_back(*value);
        found_.columns[i].places.push_back(sheet_.spanOf(row, values_[i]));
      }
    }
    std::erase_if(found_.columns, [](const ObservedSeries& column) { return column.values.empty(); });
  }

  const DataRequest& request_;
  const Observables& observables_;
  tables::Sheet sheet_;
  tables::Headers headers_;
  std::vector<std::size_t> taken_;
  std::vector<std::size_t> values_;
  Observations found_;
};

}  // namespace

std::size_t Observations::size() const {
  std::size_t count = 0;
  for (const ObservedSeries& column : columns) count += column.values.size();
  return count;
}

std::vector<double> Observations::times() const {
  std::vector<double> all;
  for (const ObservedSeries& column : columns) all.insert(all.end(), column.times.begin(), column.times.end());
  std::ranges::sort(all);
  all.erase(std::ranges::unique(all).begin(), all.end());
  return all;
}

Observations readObservations(const DataRequest& request, const Observables& observables) {
  return ObservationReader(request, observables).run();
}

}  // namespace popc
