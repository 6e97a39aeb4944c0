#include "compiler/semantics/compile.h"

#include "compiler/semantics/declarations/completion.h"
#include "compiler/semantics/declarations/definitions.h"
#include "compiler/semantics/declarations/instants.h"
#include "compiler/strata/write_out.h"

namespace popc {
namespace {

/// `model` has only its folders. Returns the errors.
Diagnostics lowerInto(Model& model, const semantics::Names& names, const Overrides& overrides,
                      semantics::MemoryIndices& memoryIndices) {
  for (const auto& module : names.modules()) {
    model.sources.push_back(module.file->source);
    model.files.push_back(module.file);
  }
  model.time = model.graph->newScalar("t", ir::on::time);
  model.lastTime = model.graph->newScalar("until", ir::on::parameters);
  model.advice = names.advice();
  const auto stratified = std::make_shared<StratifiedModel>();
  model.stratified = stratified;
  semantics::Lowering lowering(names, model, *stratified, overrides, memoryIndices);
  semantics::lowerDefinitions(lowering);
  semantics::completeDeclarations(lowering);
  return std::move(lowering.errors);
}

}  // namespace

Model compileModel(const SourcePointer& source, const std::vector<std::filesystem::path>& libraryFolders,
                   const std::vector<std::filesystem::path>& dataFolders, const Overrides& overrides) {
  // Each round settles one more level of memories that read one another.
  constexpr int maxRounds = 100;
  const semantics::Names names(semantics::loadModules(source, libraryFolders));
  semantics::MemoryIndices memoryIndices;
  Model model;
  for (int round = 1;; ++round) {
    model = {.libraryFolders = libraryFolders, .dataFolders = dataFolders};
    memoryIndices.haveGrown = memoryIndices.wereWanting = false;
    Diagnostics errors = lowerInto(model, names, overrides, memoryIndices);
    if (!memoryIndices.haveGrown && !memoryIndices.wereWanting) {
      Failure::throwIfAny(std::move(errors));
      break;
    }
    memoryIndices.areTentative = memoryIndices.haveGrown;
    if (round < maxRounds) continue;
    throw Failure({Code::tooComplex,
                   {source},
                   "delays and cumulative sums with indices are nested about 100 deep",
                   "join some of them"});
  }
  if (model.stratified->populations.empty() && model.stratified->states.empty()) {
    throw Failure({Code::emptyModel,
                   {model.source(), 1, 1, 1},
                   "the model has no population",
                   "start with: age a in [0, 5]; population u(a) { mortality = 0.1; births = 1; initial = 0 }"});
  }
  std::ranges::move(semantics::findInstants(model, *model.stratified), std::back_inserter(model.warnings));
  writeOut(model, Detail::compact);
  return model;
}

std::optional<Model> recompiledFor(const Model& model, const Overrides& overrides) {
  if (brokenPremise(model, overrides) == nullptr) return std::nullopt;
  return compileModel(model.source(), model.libraryFolders, model.dataFolders, overrides);
}

}  // namespace popc
