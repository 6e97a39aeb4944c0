#include "api/call/request.h"

#include "compiler/semantics/compile.h"

namespace popc::api {

SourcePointer modelSource(const Request& request) {
  return request.source ? request.source : readSource(request.modelFile);
}

Model loadModel(const Request& request) {
  return compileModel(modelSource(request), {}, request.dataFolders, request.options.parameters);
}

}  // namespace popc::api
