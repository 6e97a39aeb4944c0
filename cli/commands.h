#pragma once

#include "cli/request.h"

// Each returns the exit code, or throws Failure.
namespace popc::cli {

int runCommand(const Request& request);
int checkCommand(const Request& request);
int convergeCommand(const Request& request);
int methodsCommand(const Request& request);
int emitCommand(const Request& request);
int explainCommand(const Request& request);

}  // namespace popc::cli
