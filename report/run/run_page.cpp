#include "report/run/run_page.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "report/plot/page.h"
#include "report/plot/svg.h"
#include "report/run/density_figures.h"
#include "report/run/run_figure.h"
#include "report/strata/brief.h"
#include "report/strata/panels.h"
#include "report/text/display.h"
#include "runtime/problem/parameters.h"
#include "support/text.h"

namespace popc::plot {
namespace {

constexpr std::size_t maxSeries = 60;

/// Every frame is drawn already; this only chooses the one to show.
constexpr std::string_view sliderScript = R"(<script>
const slider = document.getElementById("time");
const play = document.getElementById("play");
const frames = document.querySelectorAll("#frames template");
let timer = 0;
function show() {
  const frame = frames[slider.value];
  document.getElementById("distribution").replaceChildren(frame.content.cloneNode(true));
  document.getElementById("now").textContent = frame.dataset.label;
  slider.setAttribute("aria-valuetext", frame.dataset.label);
}
function stop() {
  clearInterval(timer);
  timer = 0;
  play.textContent = "Play";
}
function advance() {
  slider.value = (slider.valueAsNumber + 1) % frames.length;
  show();
  if (slider.value === slider.max) stop();
}
slider.addEventListener("input", () => { stop(); show(); });
play.addEventListener("click", () => {
  if (timer) return stop();
  timer = setInterval(advance, 80);
  play.textContent = "Pause";
});
show();
</script>
)";

std::string aside(std::string_view text) { return fmt::format("<p class=\"aside\">{}</p>\n", escaped(text)); }

std::string alerts(const Result& result) {
  std::string html;
  const auto add = [&](std::string_view kind, const Diagnostic& diagnostic) {
    html += alert(fmt::format("{} ({}): {}", kind, codeName(diagnostic.code), diagnostic.message));
  };
  if (result.failure) add("Incomplete", *result.failure);
  for (const Diagnostic& warning : result.warnings) add("Warning", warning);
  return html;
}

/// The page tells of a failure at its top.
Figure unalarmedFigure(const Model& model, const Result& result, const std::vector<std::string>& names) {
  constexpr std::size_t usualPanels = 24;
  Figure figure{titleOf(model)};
  for (const std::string& name : names) {
    addNamedPanels(figure, model, result, name, std::clamp<std::size_t>(usualPanels / names.size(), 2, panelsOnPaper));
  }
  if (hasStrata(seriesOf(model))) reserveColours(figure);
  return figure;
}

/// The slider has one panel for each family, which cannot show many strata.
std::string strataSection(const Model& model, const Result& result) {
  const NamedList populations = populationsOf(model);
  std::vector<std::string> names;
  for (const Group& group : groupsOf(populations)) {
    if (group.members.size() > 2 && names.size() < panelsOnPaper) names.push_back(group.name);
  }
  const Figure figure = unalarmedFigure(model, result, names);
  return figure.panels.empty() ? "" : section("Strata at the end", toSvg(figure));
}

std::string seriesSection(const Model& model, const Result& result) {
  auto names = mainSeries(model, maxSeries);
  for (std::size_t s = model.series.size(); s < result.series.size(); ++s) names.push_back(result.series[s].name);
  Figure figure = unalarmedFigure(model, result, names);
  if (names.size() >= maxSeries)
    addNote(figure, fmt::format("{} of {} series.", maxSeries, groupsOf(seriesOf(model)).size()));
  Table ends{{"Series", "At the start", "At the end", "Least", "Greatest"}};
  for (const auto& [name, values] : result.series) {
    if (values.empty()) continue;
    double least = std::nan("");
    double greatest = least;
    for (const double value : values) {
      least = std::fmin(least, value);
      greatest = std::fmax(greatest, value);
    }
    ends.push_back({name});
    for (const double value : {values.front(), values.back(), least, greatest}) {
      ends.back().push_back(fmt::format("{:.7g}", value));
    }
  }
  return section("Series", toSvg(figure) + htmlTable(abridged(ends, maxSeries)));
}

double pointsPerTime(const Problem& problem) {
  return static_cast<double>(problem.cells.value_or(500) * std::max<std::size_t>(1, problem.model->populations.size()));
}

/// Round times, as the rows have where they are not too few.
std::vector<double> sliderTimes(const Problem& problem) {
  // A family has several curves in each frame, and the page holds every frame.
  const double mostFrames = hasStrata(populationsOf(*problem.model)) ? 40 : 160;
  const auto most = static_cast<std::size_t>(std::clamp(2e7 / pointsPerTime(problem), 10.0, mostFrames));
  const std::size_t gaps = problem.rowTimes.size() - 1;
  std::vector<double> times;
  if (gaps < 50 && gaps <= most) {
    const std::size_t count = gaps * ((std::min<std::size_t>(most, 100) + gaps - 1) / gaps);
    times.resize(count);
    for (std::size_t i = 0; i < count; ++i)
      times[i] = nthTime(problem.start, (problem.until - problem.start) / count, i);
  } else {
    std::size_t stride = (gaps + most - 1) / most;
    if (stride > 2) stride = (stride + 4) / 5 * 5;
    for (std::size_t row = 0; row < gaps; row += stride) times.push_back(problem.rowTimes[row]);
  }
  times.push_back(problem.until);
  return times;
}

std::string sliderSection(const DensityFigures& figures, const std::vector<double>& stops) {
  const auto& times = figures.times();
  std::string frames;
  std::string label;
  std::string svg;
  int last = -1;
  for (std::size_t i = 0; i < times.size(); ++i) {
    if (!std::ranges::binary_search(stops, times[i]) && i + 1 < times.size()) continue;
    label = fmt::format("t = {:.7g}", times[i]);
    svg = toSvg(figures.distribution(i));
    frames += fmt::format("<template data-label=\"{}\">{}</template>\n", label, svg);
    ++last;
  }
  return section("Distribution", fmt::format(R"(<div class="controls"><button id="play" type="button">Play</button>
<input id="time" type="range" min="0" max="{0}" value="{0}" aria-label="Time"><output id="now">{1}</output></div>
<div id="distribution">{2}</div>
<div id="frames">{3}</div>
{4})",
                                             last, label, svg, frames, sliderScript));
}

std::string parameterSection(const Result& result) {
  Table table{{"Name", "Value"}};
  for (const auto& [name, value] : result.parameters) {
    table.push_back({name, std::visit([](const auto& held) { return fmt::format("{}", held); }, value)});
  }
  return table.size() == 1 ? "" : section("Parameters", htmlTable(abridged(table, maxSeries)));
}

std::string methodSection(const Problem& problem, const Result& result) {
  Table table{{"Method", result.method}, {"Time", fmt::format("{} to {}", problem.start, problem.until)}};
  if (result.grid) {
    table.push_back({"Grid", fmt::format("{} cells, dt = {:g}", result.grid->cells, result.grid->dt)});
  } else {
    table.push_back({"Tolerance", fmt::format("{:g}", problem.tol)});
  }
  table.push_back({"Error estimate",
                   result.errorEstimate ? fmt::format("{:.1e} of each series' largest magnitude", *result.errorEstimate)
                                        : (result.grid ? "none on a fixed grid; popc converge measures it" : "none")});
  if (result.exactError)
    table.push_back({"Error against the exact density", fmt::format("{:.3e}", *result.exactError)});
  return section("Method and error", htmlTable(table));
}

}  // namespace

RunOptions withRowsForFigure(const Model& model, RunOptions options) {
  if (options.every || model.run.every) return options;
  const Problem problem = makeProblem(model, options);
  options.every = parseNumber(fmt::format("{:.0e}", (problem.rowTimes[1] - problem.start) / 10));
  return options;
}

RunOptions withDensitiesForPage(const Model& model, RunOptions options) {
  const Problem problem = makeProblem(model, options);
  const std::vector<double> stops = sliderTimes(problem);
  // The heat map is finer than the slider, unless each time holds a large grid.
  const int parts = pointsPerTime(problem) < 2e4 ? 3 : 1;
  for (std::size_t i = 0; i + 1 < stops.size(); ++i) {
    for (int part = 0; part < parts; ++part)
      options.densityTimes.push_back(std::lerp(stops[i], stops[i + 1], 1.0 * part / parts));
  }
  return options;
}

std::string runPage(const Problem& problem, const Result& result) {
  const Model& model = *problem.model;
  std::string html =
      aside(fmt::format("A run from t = {} to {} by the method {}.", problem.start, problem.until, result.method));
  html += alerts(result) + seriesSection(model, result);
  const DensityFigures figures(model, result);
  if (figures.times().size() > 1) html += section("Density over time", toSvg(figures.heatMaps()));
  if (!figures.times().empty()) html += sliderSection(figures, sliderTimes(problem));
  html += strataSection(model, result);
  return page(titleOf(model), html + parameterSection(result) + methodSection(problem, result) + modelSection(model));
}

}  // namespace popc::plot
