#include <filesystem>

#include "tests/support/models.h"

namespace popc::test {
namespace {

TEST_CASE("every example runs to the default tolerance") {
  for (const auto& entry : std::filesystem::directory_iterator(POPC_ROOT "/examples")) {
    INFO(entry.path().filename().string());
    CHECK(*run(readSource(entry.path())->text).errorEstimate <= 1e-6);
  }
}

TEST_CASE("so does the model that opens the README and the language reference") {
  for (const std::string page : {"README.md", "docs/language.md"}) {
    CAPTURE(page);
    const std::string text = projectFile(page);
    const auto start = text.find("```\n") + 4;
    CHECK(*run(text.substr(start, text.find("```", start) - start)).errorEstimate <= 1e-6);
  }
}

}  // namespace
}  // namespace popc::test
