#include "cli/load.h"

#include <cmath>

#include "compiler/ir/interpreter.h"
#include "compiler/semantics/compile.h"
#include "runtime/parameters.h"

namespace popc::cli {

SourcePointer modelSource(const Request& request) {
  return request.source ? request.source : readSource(request.modelFile);
}

Model loadModel(const Request& request) { return compileModel(modelSource(request), {}, request.dataFolders); }

RunOptions optionsWithAnyLength(const Request& request, const Model& model) {
  RunOptions options = request.options;
  if (options.until || model.run.until) return options;
  ir::Frame frame;
  frame.fit(*model.graph);
  bindParameters(model, options.parameters, frame);
  const double start = options.start.value_or(model.run.start ? ir::evaluate(model.run.start.value, frame) : 0);
  options.until = start + 1 + 1e-6 * std::abs(start);
  return options;
}

}  // namespace popc::cli
