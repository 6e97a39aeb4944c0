#include "cli/editing/draft.h"

#include <fmt/core.h>

#include "cli/load.h"

namespace popc::cli {

Draft::Draft(const Request& request) {
  try {
    model = loadModel(request);
  } catch (const Failure& failure) {
    if (failure.diagnostics().front().code != Code::emptyModel) throw;
    placeholder = "no_population_yet";
    Request padded = request;
    padded.source =
        std::make_shared<Source>(Source{request.source->name, fmt::format("{}\nstate {} {{ initial = 0; rate = 0 }}\n",
                                                                          request.source->text, placeholder)});
    model = loadModel(padded);
  }
}

Problem problemOfAnyLength(const Model& model, const Request& request) {
  return makeProblem(model, optionsWithAnyLength(request, model));
}

}  // namespace popc::cli
