#include <new>

#include "cli/commands.h"
#include "cli/console.h"

int main(int argc, char** argv) {
  using namespace popc;
  try {
    return cli::runCommandLine({argv + 1, argv + argc});
  } catch (const Failure& failure) {
    return cli::report(failure.diagnostics());
  } catch (const std::bad_alloc&) {
    return cli::report({{Code::internal, {}, "out of memory", "ask for fewer cells or rows"}});
  } catch (...) {
    return cli::report(
        {{Code::internal, {}, "popc met a fault of its own", "please report it, with the model and the command"}});
  }
}
