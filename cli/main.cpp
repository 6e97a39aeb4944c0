#include <csignal>

#include "cli/commands.h"
#include "cli/console.h"

int main(int argc, char** argv) {
  // A limit on the size of files is then an error like a full disk, which is reported and leaves no draft behind.
  std::signal(SIGXFSZ, SIG_IGN);
  int code = 0;
  const int failed = popc::cli::reportFailures([&] { code = popc::cli::runCommandLine({argv + 1, argv + argc}); });
  return failed != 0 ? failed : code;
}
