#include "cli/load.h"

#include <cmath>

#include "compiler/semantics/compile.h"

namespace popc::cli {

SourcePointer modelSource(const Request& request) {
  return request.source ? request.source : readSource(request.modelFile);
}

Model loadModel(const Request& request) { return compileModel(modelSource(request), {}, request.dataFolders); }

RunOptions optionsWithAnyLength(const Request& request, const Model& model) {
  RunOptions options = request.options;
  if (options.until || model.run.until) return options;
  const double start = startOf(model, options);
  options.until = start + 1 + 1e-6 * std::abs(start);
  return options;
}

}  // namespace popc::cli
