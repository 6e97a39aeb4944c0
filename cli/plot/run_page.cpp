#include "cli/plot/run_page.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cli/plot/density_figures.h"
#include "cli/plot/page.h"
#include "cli/plot/run_figure.h"
#include "cli/plot/svg.h"
#include "cli/plot/text.h"

namespace popc::cli::plot {
namespace {

constexpr std::size_t mostSeries = 60;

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

std::string seriesSection(const Model& model, const Result& result) {
  const auto names = mainSeries(model, mostSeries);
  Figure figure = runFigure(model, result, names, mostSeries);
  figure.note = names.size() == mostSeries ? fmt::format("{} of {} series.", mostSeries, model.series.size()) : "";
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
  return section("Series", toSvg(figure) + htmlTable(ends));
}

std::string sliderSection(const DensityFigures& figures) {
  const auto& times = figures.times();
  const auto label = [](double time) { return fmt::format("t = {:.7g}", time); };
  std::string html = fmt::format(
      R"(<div class="controls"><button id="play" type="button">Play</button>
<input id="time" type="range" min="0" max="{0}" value="{0}" aria-label="Time"><output id="now">{1}</output></div>
<div id="distribution">{2}</div>
<div id="frames">)",
      times.size() - 1, label(times.back()), toSvg(figures.distribution(times.size() - 1)));
  for (std::size_t i = 0; i < times.size(); ++i) {
    html += fmt::format("<template data-label=\"{}\">{}</template>\n", label(times[i]), toSvg(figures.distribution(i)));
  }
  return section("Distribution", fmt::format("{}</div>\n{}", html, sliderScript));
}

std::string parameterSection(const Result& result) {
  Table table{{"Name", "Value"}};
  for (const auto& [name, value] : result.parameters) {
    table.push_back({name, std::visit([](const auto& held) { return fmt::format("{}", held); }, value)});
  }
  return table.size() == 1 ? "" : section("Parameters", htmlTable(table));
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

RunOptions withDensitiesForPage(const Model& model, RunOptions options) {
  const Problem problem = makeProblem(model, options);
  // Each frame holds a whole grid for each population.
  const double points =
      static_cast<double>(problem.cells.value_or(1000) * std::max<std::size_t>(1, model.populations.size()));
  const auto most = static_cast<std::size_t>(std::clamp(2e7 / points, 10.0, 150.0));
  const std::size_t gaps = problem.rowTimes.size() - 1;
  if (gaps < std::min<std::size_t>(most, 20)) {
    const std::size_t frames = std::min<std::size_t>(most, 100);
    for (std::size_t i = 0; i < frames; ++i) {
      options.densityTimes.push_back(nthTime(problem.start, (problem.until - problem.start) / frames, i));
    }
    return options;
  }
  const std::size_t stride = (gaps + most - 1) / most;
  for (std::size_t row = 0; row < gaps; row += stride) options.densityTimes.push_back(problem.rowTimes[row]);
  return options;
}

std::string runPage(const Problem& problem, const Result& result) {
  const Model& model = *problem.model;
  std::string html =
      aside(fmt::format("A run from t = {} to {} by the method {}.", problem.start, problem.until, result.method));
  html += alerts(result) + seriesSection(model, result);
  const DensityFigures figures(model, result);
  if (figures.times().size() > 1) html += section("Density over time", toSvg(figures.heatMaps()));
  if (!figures.times().empty()) html += sliderSection(figures);
  return page(titleOf(model), html + parameterSection(result) + methodSection(problem, result) + modelSection(model));
}

}  // namespace popc::cli::plot
