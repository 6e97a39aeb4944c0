#include "cli/commands.h"
#include "cli/console.h"

int main(int argc, char** argv) {
  int code = 0;
  const int failed = popc::cli::reportFailures([&] { code = popc::cli::runCommandLine({argv + 1, argv + argc}); });
  return failed != 0 ? failed : code;
}
