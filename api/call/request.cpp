#include "api/call/request.h"

#include <algorithm>
#include "compiler/semantics/compile.h"
#include "support/files.h"

namespace popc::api {

Format csvFormatOf(const Request& request) { return request.format == Format::longCsv ? Format::longCsv : Format::csv; }

bool wantsPrinting(const Request& request) {
  return request.format &&
         (request.format != Format::longCsv || std::ranges::count(request.outputFiles, ".csv", extensionOf) == 0);
}

SourcePointer modelSource(const Request& request) {
  return request.source ? request.source : readSource(request.modelFile);
}

Model loadModel(const Request& request) {
  return compileModel(modelSource(request), {}, request.dataFolders, request.options.parameters);
}

}  // namespace popc::api
