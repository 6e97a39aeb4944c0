#include "report/sweep/rows.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "report/json/answers.h"
#include "report/text/display.h"
#include "support/text.h"

namespace popc::sweep {
namespace {

/// Takes the first cell off a line that commaSeparated() wrote, with its comma.
std::string takeCell(std::string_view& line) {
  std::string cell;
  std::size_t at = 0;
  for (bool quoted = false; at < line.size() && (quoted || (line[at] != ',' && line[at] != '\n')); ++at) {
    const bool isEscaped = quoted && line.substr(at).starts_with("\"\"");
    if (line[at] != '"' || isEscaped) cell += line[at];
    if (line[at] == '"' && !isEscaped) quoted = !quoted;
    if (isEscaped) ++at;
  }
  line.remove_prefix(std::min(at + 1, line.size()));
  return cell;
}

double takeNumber(std::string_view& line) { return parseNumber(takeCell(line)).value_or(undefined); }

std::vector<std::string> valueColumns(const Plan& plan) {
  std::vector<std::string> columns{"value"};
  for (std::size_t part = 1; part < plan.parts().size(); ++part) columns.push_back(plan.parts()[part].substr(1));
  return columns;
}

std::string rounded(double value) { return std::isnan(value) ? "" : fmt::format("{:.6g}", value); }

}  // namespace

Rows::Rows(const Plan& plan, bool isLong, const std::vector<std::string>& names) : plan_(plan) {
  if (!isLong && !plan.hasTrajectories()) return;
  names_ = resultNames(plan, names);
  std::vector<std::string> before{"status"};
  if (plan.hasTrajectories()) before.emplace_back("t");
  long_.emplace(plan.results(), membersNamed(plan.results(), names_, lacksResult), before, "series",
                valueColumns(plan));
  for (std::size_t i = 0; i < long_->chosen().size(); ++i) resultsByCells_[long_->cells(i)] = long_->chosen()[i];
}

std::string Rows::identity() const {
  if (!long_) return "";
  const std::string series = oneLine(fmt::format("--series: {}", fmt::join(names_, " "))) + '\n';
  return plan_.hasTrajectories() ? series : "--format: long\n" + series;
}

std::string Rows::header() const {
  return commaSeparated({long_ ? plan_.columnsBefore(long_->header()) : plan_.columns()});
}

std::string Rows::lines(std::size_t index, const Outcome& outcome) const {
  std::string line = lineStart(index) + leadingCells({outcome.status});
  if (long_) return longLines(line, index, outcome);
  for (std::size_t i = 0; i < plan_.results().size() * plan_.parts().size(); ++i) {
    (line += i < outcome.values.size() ? exact(outcome.values[i]) : "") += ',';
  }
  line.back() = '\n';
  return line;
}

std::string Rows::longLines(const std::string& start, std::size_t index, const Outcome& outcome) const {
  std::vector<bool> exists(plan_.results().size());
  for (const std::size_t result : plan_.resultsAt(index)) exists[result] = !outcome.values.empty();
  std::string text;
  const std::size_t width = plan_.width(outcome);
  for (std::size_t row = 0; row < std::max<std::size_t>(outcome.times.size(), 1); ++row) {
    const std::string front = outcome.times.empty() ? start : start + exact(outcome.times[row]) + ',';
    for (std::size_t i = 0; i < long_->chosen().size(); ++i) {
      const std::size_t result = long_->chosen()[i];
      if (!exists[result]) continue;
      (text += front) += long_->cells(i);
      for (std::size_t part = 0; part < plan_.parts().size(); ++part)
        (text += exact(outcome.values[result * width + row + part])) += ',';
      text.back() = '\n';
    }
  }
  // A point without values keeps one line, for its status.
  return text.empty() ? start + std::string(long_->header().size() - 2, ',') + '\n' : text;
}

bool Rows::continues(std::size_t index, const std::string& first, const std::string& line) const {
  const std::string start = lineStart(index) + "ok,";
  // The same point may be asked for twice, and then gives the same lines again.
  return long_ && line != first && first.starts_with(start) && line.starts_with(start);
}

Outcome Rows::read(std::size_t index, std::string_view lines) const {
  const std::size_t start = lineStart(index).size();
  std::string_view rest = lines.substr(start);
  Outcome outcome{takeCell(rest)};
  if (outcome.status != "ok") return outcome;
  if (long_) {
    readLong(lines.size() - rest.size(), lines, outcome);
    return outcome;
  }
  outcome.values.resize(plan_.results().size() * plan_.parts().size());
  for (double& value : outcome.values) value = takeNumber(rest);
  return outcome;
}

void Rows::readLong(std::size_t skipped, std::string_view lines, Outcome& outcome) const {
  std::vector<std::vector<double>> columns(plan_.results().size());
  while (lines.size() > skipped) {
    std::string_view line = lines.substr(skipped, lines.find('\n') - skipped);
    lines.remove_prefix(skipped + line.size() + 1);
    const double time = plan_.hasTrajectories() ? takeNumber(line) : undefined;
    if (!std::isnan(time) && (outcome.times.empty() || outcome.times.back() != time)) outcome.times.push_back(time);
    const std::string_view cells = line;
    for (std::size_t cell = plan_.hasTrajectories() ? 2 : 1; cell + plan_.parts().size() < long_->header().size();
         ++cell)
      takeCell(line);
    const auto result = resultsByCells_.find(cells.substr(0, cells.size() - line.size()));
    if (result == resultsByCells_.end()) continue;
    for (std::size_t part = 0; part < plan_.parts().size(); ++part) columns[result->second].push_back(takeNumber(line));
  }
  for (std::vector<double>& column : columns) {
    column.resize(plan_.width(outcome), undefined);
    outcome.values.insert(outcome.values.end(), column.begin(), column.end());
  }
}

Listing::Listing(const Plan& plan, const std::vector<std::string>& names) : plan_(plan) {
  constexpr std::size_t numberWidth = 12;
  constexpr std::size_t maxColumns = 8;
  const NamedList& results = plan.results();
  const bool chooses = !names.empty() && hasStrata(results);
  const auto groups = chooses ? groupsNamed(results, resultNames(plan, names), lacksResult) : groupsOf(results);
  std::size_t members = 0;
  for (const Group& group : groups) members += group.members.size();
  for (const Group& group : groups) {
    if (members <= maxColumns || group.members.size() == 1) {
      for (const std::size_t result : group.members) shown_.push_back({results[result].name, {result}});
      continue;
    }
    hidesStrata_ = true;
    const Named& first = results[group.members.front()];
    const bool isSeries = std::ranges::count(results, group.name, &Named::name) > 0;
    shown_.push_back(first.adds ? Group{isSeries ? group.name : fmt::format("sum({})", group.name), group.members}
                                : Group{first.name, {group.members.front()}});
  }
  const auto& variations = plan.design().variations;
  header_.assign(plan.columns().begin(), plan.columns().begin() + std::ssize(variations));
  std::ranges::transform(shown_, std::back_inserter(header_), &Group::name);
  for (std::size_t i = 0; i < header_.size(); ++i) {
    widths_.push_back(std::max(numberWidth, header_[i].size()));
    if (i >= variations.size() || !variations[i].isText) continue;
    for (const std::string& value : variations[i].listed) widths_.back() = std::max(widths_.back(), value.size());
  }
  header_.emplace_back("status");
}

std::string Listing::header() const { return lineOf(header_); }

std::string Listing::row(std::size_t index, const Outcome& outcome) const {
  std::vector<std::string> cells = plan_.design().point(index);
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (!plan_.design().variations[i].isText) cells[i] = rounded(parseNumber(cells[i]).value_or(undefined));
  }
  const std::size_t last = outcome.times.empty() ? 0 : outcome.times.size() - 1;
  for (const Group& group : shown_) cells.push_back(rounded(plan_.sumOf(outcome, group.members, last)));
  cells.push_back(outcome.status);
  return lineOf(cells);
}

std::string Listing::note() const {
  if (plan_.hasTrajectories()) return "these are the last values; --format csv or -o FILE.csv gives the whole series";
  return hidesStrata_ ? "--format long or csv gives every stratum; --series chooses some" : "";
}

std::string Listing::lineOf(const std::vector<std::string>& cells) const {
  std::string line;
  for (std::size_t i = 0; i < widths_.size(); ++i) line += fmt::format("{:>{}}  ", cells[i], widths_[i]);
  return plot::displayable(line + cells.back()) + '\n';
}

std::size_t partNamed(const Plan& plan, const std::string& column) {
  for (std::size_t part = 1; part < plan.parts().size(); ++part) {
    if (column.ends_with(plan.parts()[part])) return part;
  }
  return 0;
}

std::vector<std::string> resultNames(const Plan& plan, std::vector<std::string> columns) {
  for (std::string& column : columns) column.resize(column.size() - plan.parts()[partNamed(plan, column)].size());
  return columns;
}

std::string rowsAsText(const Plan& plan, const std::vector<Outcome>& outcomes, const std::vector<std::string>& names,
                       Format format) {
  if (format == Format::json)
    return asJson(plan, outcomes, plan.hasTrajectories() ? names : std::vector<std::string>());
  const Rows rows(plan, format == Format::longCsv, names);
  const Listing listing(plan, names);
  std::string text = isCsv(format) ? rows.header() : listing.header();
  for (std::size_t index = 0; index < outcomes.size(); ++index) {
    text += isCsv(format) ? rows.lines(index, outcomes[index]) : listing.row(index, outcomes[index]);
  }
  return text + (outcomes.size() == plan.size() ? "" : csvComment("incomplete"));
}

}  // namespace popc::sweep
