#include <fmt/core.h>

#include "cli/commands.h"
#include "cli/console.h"
#include "cli/load.h"
#include "compiler/syntax/parse.h"
#include "compiler/syntax/print.h"
#include "runtime/simulation.h"

namespace popc::cli {

int emitCommand(const Request& request) {
  if (request.subject == "ast") {
    print(syntax::printTree(syntax::parse(readSource(request.modelFile))));
    return 0;
  }
  const std::map<std::string, jit::Stage> stages = {
      {"ir", jit::Stage::ir}, {"llvm", jit::Stage::llvm}, {"asm", jit::Stage::assembly}};
  const auto stage = stages.find(request.subject);
  if (stage == stages.end()) {
    throw Failure(
        {Code::badOption, {}, fmt::format("there is no stage '{}'", request.subject), "choose ast, ir, llvm or asm"});
  }
  const Model model = loadModel(request);
  print(Simulation(model).show(optionsWithAnyLength(request, model), stage->second));
  return 0;
}

}  // namespace popc::cli
