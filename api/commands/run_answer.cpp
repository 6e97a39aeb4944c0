#include "api/commands/run_answer.h"

#include <algorithm>

#include "api/call/output.h"
#include "report/run/result_text.h"
#include "report/run/run_figure.h"
#include "report/run/run_page.h"
#include "support/files.h"

namespace popc::api {

bool wantsOnlyFigures(const Request& request) {
  return !request.outputFiles.empty() && std::ranges::all_of(request.outputFiles, isFigureFile) && !request.format;
}

RunOptions optionsForFiles(const Request& request, const Model& model) {
  const RunOptions options =
      wantsOnlyFigures(request) ? plot::withRowsForFigure(model, request.options) : request.options;
  const bool wantsPage = std::ranges::count(request.outputFiles, ".html", extensionOf) > 0;
  return wantsPage ? plot::withDensitiesForPage(model, options) : options;
}

Answer runAnswer(const std::shared_ptr<const Model>& model, const RunOptions& options,
                 const std::shared_ptr<const Result>& result, const std::vector<std::string>& series) {
  const auto figure = [model, result, series](plot::Medium medium) {
    return plot::runFigure(*model, *result, series, panelsOn(medium));
  };
  return {.text = [model, result, series](Format format) { return asText(*model, *result, series, format); },
          .figure = figure,
          .page = [model, options, result] { return plot::runPage(makeProblem(*model, options), *result); },
          .failure = listed(result->failure)};
}

}  // namespace popc::api
