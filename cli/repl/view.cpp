#include "cli/repl/view.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "cli/terminal/console.h"
#include "report/run/run_figure.h"
#include "report/strata/panels.h"
#include "report/text/display.h"

namespace popc::cli::repl {
namespace {

constexpr std::size_t maxProbes = 12;

void append(plot::Figure& figure, plot::Figure more) {
  std::ranges::move(more.panels, std::back_inserter(figure.panels));
  if (figure.note.find("stratum") == std::string::npos) addNote(figure, more.note);
}

std::string effect(double before, double now) {
  const double change = now / before - 1;
  if (now == before || std::abs(change) < 1e-6) return "unchanged";
  if (!(change > -1 && std::isfinite(change))) return fmt::format("was {:.6g}", before);
  return change > 9 || change < -0.99 ? fmt::format("×{:.3g}", now / before) : fmt::format("{:+.3g}%", 100 * change);
}

}  // namespace

Probe& View::probe(const std::string& expression) {
  if (std::exchange(probed_, session_.sharedModel()) != session_.sharedModel()) probes_.clear();
  if (probes_.size() >= maxProbes + items_.size()) {
    std::erase_if(probes_, [&](const auto& entry) { return std::ranges::count(items_, entry.first) == 0; });
  }
  return probes_.try_emplace(expression, session_, expression).first->second;
}

bool View::isInResult(const std::string& item) const {
  try {
    return plot::isPlotName(session_.model(), item);
  } catch (const Failure&) {
    return false;  // it may be a formula, such as R[dose + 1]
  }
}

void View::select(const std::vector<std::string>& items) {
  for (const std::string& item : items) {
    if (!isInResult(item)) probe(item);
  }
  items_ = items;
}

std::vector<std::string> View::items() {
  // What the model no longer has is dropped.
  std::vector<std::string> valid = items_;
  std::erase_if(valid, [&](const std::string& item) {
    try {
      if (!isInResult(item)) probe(item);
      return false;
    } catch (const Failure&) {
      return true;
    }
  });
  items_ = valid;
  if (!items_.empty()) return items_;
  const Model& model = session_.model();
  std::vector<std::string> main = plot::mainSeries(model, plot::panelsOnTerminal);
  for (const Group& population : groupsOf(populationsOf(model))) {
    if (main.size() < plot::panelsOnTerminal) main.push_back(population.name);
  }
  return main;
}

plot::Figure View::probedFigure(const std::string& expression, Probe& probe, std::size_t room) {
  const NamedList& strata = probe.strata();
  plot::Figure figure;
  if (probe.axis() == nullptr) {
    const std::vector<Column> columns = probe.series(session_);
    const auto result = session_.finishedResult();
    plot::Bundle bundle{.name = expression, .x = {"t"}};
    for (std::size_t i = 0; i < columns.size(); ++i)
      bundle.strands.push_back({&strata[i], result->times, columns[i].values});
    addBundle(figure, bundle, room);
    return figure;
  }
  std::vector<Density> profiles = probe.profiles(session_);
  std::vector<const Named*> names;
  std::vector<const Density*> densities;
  for (std::size_t i = 0; i < profiles.size(); ++i) {
    names.push_back(&strata[i]);
    densities.push_back(&profiles[i]);
  }
  addDistributions(figure, *probe.axis(), expression, names, densities, room);
  for (plot::Panel& panel : figure.panels) {
    if (!panel.heat && !panel.x.mirrored) panel.y = {};
    if (!session_.hasEnd()) panel.title.erase(panel.title.rfind(" at t = "));
  }
  return figure;
}

plot::Figure View::figureOf(const Shown& shown, const std::string& item, std::size_t room) {
  if (const auto probed = shown.figures.find(item); probed != shown.figures.end()) return probed->second;
  plot::Figure figure;
  try {
    if (shown.result) addNamedPanels(figure, *shown.model, *shown.result, item, room);
  } catch (const Failure&) {
    return {};  // that run had other labels
  }
  return figure;
}

/// Of a family only the total, or there would be no telling the lines apart.
void View::addEarlier(plot::Figure& figure, const std::string& item, std::size_t room) const {
  const plot::Figure earlier = figureOf(before_, item, room);
  for (std::size_t i = 0; i < earlier.panels.size() && earlier.panels.size() == figure.panels.size(); ++i) {
    const auto& curves = earlier.panels[i].curves;
    for (const plot::Curve& curve : curves) {
      if (earlier.panels[i].x.label != figure.panels[i].x.label ||
          (curves.size() > 1 && curve.style != plot::Style::total))
        continue;
      figure.panels[i].curves.push_back({"previous run", curve.x, curve.y, plot::Style::faint});
    }
  }
}

void View::update() {
  const auto result = session_.result();
  if (result == now_.result) return;
  // A run that failed is nothing to compare with.
  if (now_.result && now_.result->complete()) before_ = std::move(now_);
  now_ = {session_.sharedModel(), result, {}};
}

plot::Figure View::figureOf(const Result& result) {
  plot::Figure figure = plot::runFigure(session_.model(), result, {}, 0);
  const auto shown = items();
  const std::size_t room = plot::roomForEach(plot::panelsOnPaper, shown.size());
  for (const std::string& item : shown) {
    isInResult(item) ? addNamedPanels(figure, session_.model(), result, item, room)
                     : append(figure, probedFigure(item, probe(item), room));
  }
  return figure;
}

/// Of a series, or the sum of a family that has one.
std::optional<double> View::lastValue(const Shown& shown, const std::string& item) {
  if (!shown.result || shown.result->times.empty()) return std::nullopt;
  const NamedList series = seriesOf(*shown.model, *shown.result);
  try {
    const std::vector<std::size_t> members = groupNamed(series, item).members;
    if (members.empty() || (members.size() > 1 && !series[members.front()].adds)) return std::nullopt;
    double sum = 0;
    for (const std::size_t s : members) sum += shown.result->series[s].values.back();
    return sum;
  } catch (const Failure&) {
    return std::nullopt;
  }
}

std::string View::effects(const std::vector<std::string>& items) const {
  std::vector<std::string> parts;
  for (const std::string& item : items) {
    const auto now = lastValue(now_, item);
    if (!now) continue;
    parts.push_back(fmt::format("{} {:.6g}", item, *now));
    const auto before = lastValue(before_, item);
    if (before && before_.result->times.back() == now_.result->times.back())
      parts.back() += fmt::format(" ({})", effect(*before, *now));
  }
  return parts.empty() ? "" : fmt::format("At t = {:g}: {}", now_.result->times.back(), fmt::join(parts, ", "));
}

void View::draw(const std::string& change) {
  update();
  const auto shown = items();
  std::erase_if(now_.figures, [&](const auto& entry) { return std::ranges::count(shown, entry.first) == 0; });
  plot::Figure figure{.note = now_.result->failure ? "The run is incomplete." : ""};
  const std::size_t room = plot::roomForEach(plot::panelsOnTerminal, shown.size());
  for (const std::string& item : shown) {
    if (!isInResult(item) && !now_.figures.contains(item) && now_.result->complete()) {
      reportFailures([&] { now_.figures.emplace(item, probedFigure(item, probe(item), room)); });
    }
    plot::Figure own = figureOf(now_, item, room);
    addEarlier(own, item, room);
    append(figure, std::move(own));
  }
  if (hasStrata(seriesOf(session_.model()))) reserveColours(figure);
  printFigure(figure);
  const std::string line = change + (change.empty() ? "" : ". ") + effects(shown);
  for (const std::string& part : plot::wrapped(line, screen().columns)) print(part + '\n');
}

void View::draw(const std::string& expression, Probe& probe) {
  const std::size_t room = plot::roomForEach(plot::panelsOnTerminal, 1);
  const bool isDensity = probe.strata().size() > 1 && isInResult(expression) && session_.hasEnd();
  plot::Figure figure = isDensity ? figureOf({session_.sharedModel(), session_.finishedResult()}, expression, room)
                                  : probedFigure(expression, probe, room);
  if (isInResult(expression)) addEarlier(figure, expression, room);
  printFigure(figure);
}

}  // namespace popc::cli::repl
