#include "data/observations/observations.h"

#include <fmt/core.h>

#include <algorithm>

#include "data/tables/numbers.h"
#include "support/text.h"

namespace popc {
namespace {

using tables::ColumnChoice;

using Meaning = SeriesFinder::Meaning;

/// A column of values. In long form it has no meaning of its own: each row names its series.
struct ValueColumn {
  std::size_t column = 0;
  Meaning meaning;
};

class ObservationReader {
 public:
  ObservationReader(const DataRequest& request, const Observables& observables)
      : request_(request),
        observables_(observables),
        finder_(observables, request.decimal),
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
    for (const auto& [column, series] : request_.columns) add(headers_.column(choiceOf(column)), meaningOf(series));
    findIndexColumns();
    if (request_.columns.empty()) findLongForm();
    // Exact names first: `T` may be a series beside the time `t`, or the time itself.
    addNamed(&SeriesFinder::exactly);
    if (request_.time.empty()) taken_.push_back(time = timeColumn());
    addNamed(&SeriesFinder::loosely);
    for (const std::size_t column : headers_.numberColumns(taken_)) found_.unused.push_back(headers_.describe(column));
    if (values_.empty()) {
      throw Failure({Code::badTable, sheet_.whole(), "no column is named as a series of the model",
                     fmt::format("map one with --column HEADER=SERIES. The file has {}; the model has {}",
                                 found_.unused.empty() ? "only times" : listInWords(found_.unused),
                                 listInWords(finder_.declared()))});
    }
    std::vector<std::size_t> columns(values_.size());
    std::ranges::transform(values_, columns.begin(), &ValueColumn::column);
    readRows(tables::selectRows(sheet_, headers_, filters, {time}, columns), time);
    return std::move(found_);
  }

 private:
  bool looksLong() const {
    constexpr int maxTitles = 100;
    bool found = false;
    sheet_.forEachRow([&](const tables::Row& row) {
      const auto has = [&](const char* name) { return std::ranges::count(row.cells, name, tables::folded) > 0; };
      found = has("series") && has("value");
      return !found && row.line < maxTitles;
    });
    return found;
  }

  std::vector<std::string> likelyHeaders() const {
    constexpr std::size_t enoughStrata = 100;
    std::vector<std::string> names;
    for (const auto* known : {&observables_.series, &observables_.populations}) {
      for (const std::string& name : *known) {
        if (names.size() < enoughStrata || name.find('[') == std::string::npos) names.push_back(name);
      }
    }
    for (const Observables::Family& family : observables_.families) {
      names.insert(names.end(), {family.name, family.name + family.suffix});
    }
    return names;
  }

  tables::Headers findHeaders() const {
    // In long form the names of series stand in the rows of data, which must not pass for headers.
    std::vector<std::string> names = looksLong() ? std::vector<std::string>{"series", "value"} : likelyHeaders();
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

  Meaning meaningOf(const std::string& name, const Span& span = {}) const {
    // An option has the model's own case; only labels may be spelt otherwise.
    const bool isLoose = span.source || name.find('[') != std::string::npos;
    if (const Meaning meaning = isLoose ? finder_.loosely(name) : finder_.exactly(name)) return meaning;
    throw Failure(
        {span.source ? Code::badTable : Code::badOption, span, fmt::format("the model has no series '{}'", name),
         suggest(name, observables_.series, "it has " + listInWords(finder_.declared()) + "; an 'output' adds one")});
  }

  /// The first that has that name, regardless of case, and is no series. The index i is not the column I[1].
  std::optional<std::size_t> columnCalled(const std::string& name) const {
    for (std::size_t column = 0, count = headers_.width(); column < count; ++column) {
      const std::string header = headers_.nameOf(column);
      if (tables::folded(header) == tables::folded(name) && !finder_.exactly(header)) return column;
    }
    return std::nullopt;
  }

  void findIndexColumns() {
    for (const Observables::Family& family : observables_.families) {
      for (const tables::LabelSource& index : family.indices) {
        auto column = columnCalled(index.name + ".index");
        if (!column) column = columnCalled(index.name);
        if (column && indexColumns_.emplace(index.name, *column).second) taken_.push_back(*column);
      }
    }
  }

  /// As --format long writes it.
  void findLongForm() {
    const auto names = columnCalled("series");
    const auto values = columnCalled("value");
    if (!names || !values || isTaken(*values)) return;
    seriesColumn_ = *names;
    taken_.push_back(*names);
    add(*values, {});
  }

  void add(std::size_t column, const Meaning& meaning) {
    if (isTaken(column)) {
      throw Failure({Code::badOption,
                     {},
                     fmt::format("{} is asked for twice", headers_.describe(column)),
                     "a column is the time, a filter or one series"});
    }
    values_.push_back({column, meaning});
    taken_.push_back(column);
  }

  void addNamed(Meaning (SeriesFinder::*find)(const std::string&) const) {
    for (const std::size_t column : headers_.numberColumns(taken_)) {
      const Meaning meaning = (finder_.*find)(tables::unescaped(headers_.nameOf(column)));
      const auto isMapped = [&](const auto& pair) { return meaningOf(pair.second) == meaning; };
      if (meaning && std::ranges::none_of(request_.columns, isMapped)) add(column, meaning);
    }
  }

  /// The stratum that the row's labels give, or the sum if it has none.
  std::size_t seriesIn(const tables::Row& row, const ValueColumn& values) const {
    const auto [whole, family] =
        values.meaning ? values.meaning
                       : meaningOf(tables::unescaped(row[seriesColumn_]), sheet_.spanOf(row, seriesColumn_));
    if (family == nullptr) return whole.value();
    std::size_t stratum = 0;
    std::vector<std::string> lacking;
    for (std::size_t i = 0; i < family->indices.size(); ++i) {
      const tables::LabelSource& index = family->indices[i];
      const auto column = indexColumns_.find(index.name);
      const std::string cell = column == indexColumns_.end() ? "" : tables::unescaped(row[column->second]);
      const auto position = finder_.label(*family, i, cell);
      if (!position && !tables::isMissing(cell) && !tables::namesTotal(cell)) {
        throw Failure({Code::badTable, sheet_.spanOf(row, column->second),
                       fmt::format("{} has no label {}", index.name, tables::inQuotes(cell)),
                       suggest(cell, index.labels, "correct it, or leave its rows out of the file")});
      }
      if (!position) lacking.push_back(index.name);
      stratum = stratum * index.labels.size() + position.value_or(0);
    }
    if (lacking.empty()) return family->series[stratum];
    if (whole && lacking.size() == family->indices.size()) return *whole;
    throw Failure(
        {Code::badTable, sheet_.spanOf(row, values.column),
         fmt::format("nothing says which {} this value of {} is for", listInWords(lacking),
                     family->name + family->suffix),
         fmt::format(
             "give it in a column '{}', or name the column as {}; to fit a sum, add an output such as sum({} over {})",
             lacking.front(), observables_.series[family->series.front()],
             family->suffix == ".total" ? "integral(" + family->name + ')' : family->name, lacking.front())});
  }

  std::size_t timeColumn() const {
    for (const char* name : {"t", "time"}) {
      if (const auto column = headers_.find(name, sheet_.whole()); column && !isTaken(*column)) return *column;
    }
    const auto free = headers_.numberColumns(taken_);
    // Without a header, the first column may only number the rows.
    const bool doubtful = free.size() > 1 && headers_.nameOf(free[0]).empty() && !headers_.nameOf(free[1]).empty();
    const auto isBefore = [&](const ValueColumn& values) { return values.column < free[0]; };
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
    std::map<std::pair<std::size_t, std::size_t>, ObservedSeries> observed;  // by column of values, then series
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
        const auto value = numbers.value(row, values_[i].column);
        if (!value) continue;
        ObservedSeries& series = observed[{i, seriesIn(row, values_[i])}];
        series.times.push_back(time.start);
        series.values.push_back(*value);
        series.places.push_back(sheet_.spanOf(row, values_[i].column));
      }
    }
    for (auto& [key, series] : observed) {
      const ValueColumn& values = values_[key.first];
      const std::string header = headers_.nameOf(values.column);
      series.series = key.second;
      series.column = header.empty() ? headers_.describe(values.column) : header;
      if (values.meaning.series != key.second) series.column = observables_.series[key.second];
      found_.columns.push_back(std::move(series));
    }
  }

  const DataRequest& request_;
  const Observables& observables_;
  SeriesFinder finder_;
  tables::Sheet sheet_;
  tables::Headers headers_;
  std::vector<std::size_t> taken_;
  std::vector<ValueColumn> values_;
  std::map<std::string, std::size_t> indexColumns_;
  std::size_t seriesColumn_ = 0;  ///< of the long form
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
