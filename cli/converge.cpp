#include <fmt/core.h>

#include "cli/commands.h"
#include "cli/console.h"
#include "cli/json.h"
#include "cli/load.h"
#include "cli/output.h"
#include "cli/table.h"
#include "runtime/analysis/convergence.h"

namespace popc::cli {
namespace {

std::string json(const Convergence& study) {
  Json document = newDocument();
  document.update({{"method", study.method},
                   {"complete", !study.failure},
                   {"against", study.againstExact ? "exact" : "next"},
                   {"levels", Json::array()}});
  for (const Convergence::Level& level : study.levels) {
    Json entry = level.grid ? Json{{"cells", level.grid->cells}, {"dt", level.grid->dt}} : Json{{"tol", level.tol}};
    entry.update(
        {{"error", level.error}, {"order", level.order ? Json(*level.order) : Json()}, {"seconds", level.seconds}});
    document["levels"].push_back(entry);
  }
  return toText(document);
}

std::string text(const Convergence& study, Format format) {
  if (format == Format::json) return json(study);
  const auto shown = [&](double value, std::string_view rounded) {
    return fmt::format(fmt::runtime(format == Format::csv ? "{}" : rounded), value);
  };
  Table table{study.fixedGrid ? std::vector<std::string>{"cells", "dt"} : std::vector<std::string>{"tol"}};
  table[0].insert(table[0].end(), {"error", "order", "seconds"});
  for (const Convergence::Level& level : study.levels) {
    auto& row =
        table.emplace_back(level.grid ? std::vector{std::to_string(level.grid->cells), shown(level.grid->dt, "{:g}")}
                                      : std::vector{shown(level.tol, "{:g}")});
    row.insert(row.end(), {shown(level.error, "{:.5e}"), level.order ? shown(*level.order, "{:.3f}") : "",
                           shown(level.seconds, "{:.4f}")});
  }
  if (format == Format::csv) return commaSeparated(table) + (study.failure ? "# incomplete\n" : "");
  return fmt::format("{}\n{}. The error is {}.\n", aligned(table, Align::right), study.method,
                     study.againstExact ? "that of the density, against the exact solution"
                                        : "the relative change of the series at the next finer level");
}

struct ConvergeRequest : Request {
  int levels = 5;
};

int convergeCommand(const ConvergeRequest& request) {
  const Model model = loadModel(request);
  const Output output(request, model);
  const Convergence study = [&] {
    Progress progress;
    RunOptions options = request.options;
    options.monitor = progress.monitor();
    return studyConvergence(model, options, request.levels);
  }();
  report(study.warnings);
  output.deliver([&](Format format) { return text(study, format); }, !study.failure);
  return study.failure ? report({*study.failure}) : 0;
}

void declare(Options& options, ConvergeRequest& request) {
  addModelOptions(options, request);
  addOutputFiles(options, request);
  options.add("--levels", "N", "The number of grids (5)",
              [&](const std::string& text) { request.levels = wholeNumberFor("--levels", text, 2, 20); });
}

const Registration registration("converge", Command::Group::question,
                                "Halves the grid repeatedly; shows error, observed order and time", declare,
                                convergeCommand);

}  // namespace
}  // namespace popc::cli
