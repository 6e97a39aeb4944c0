#include <new>

#include "cli/console.h"
#include "cli/request.h"

int main(int argc, char** argv) {
  using namespace popc;
  try {
    const auto request = cli::parseCommandLine({argv + 1, argv + argc});
    return request ? request->command(*request) : 0;
  } catch (const Failure& failure) {
    return cli::report(failure.diagnostics());
  } catch (const std::bad_alloc&) {
    return cli::report({{Code::internal, {}, "out of memory", "ask for fewer cells or rows"}});
  } catch (...) {
    return cli::report(
        {{Code::internal, {}, "popc met a fault of its own", "please report it, with the model and the command"}});
  }
}
