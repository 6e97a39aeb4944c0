#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "compiler/modules/shipped.h"
#include "tests/support/models.h"
#include "tests/support/shell.h"

namespace popc::test {
namespace {

using Json = nlohmann::json;

Json runExample(const Folder& folder, const std::string& name, const std::string& options = "") {
  const Outcome outcome =
      folder.shell(fmt::format("popc new mine --from {} >&2 && popc mine.pop --format json {}", name, options));
  INFO(outcome.err);
  REQUIRE(outcome.exitCode == 0);
  return Json::parse(outcome.out);
}

TEST_CASE("every example is listed, says where it comes from, and runs to the default tolerance from a copy") {
  const std::string list = Folder().output("popc examples");
  const std::string manual = projectFile("docs/library.md");
  REQUIRE(shippedModels("examples").size() > 10);
  for (const auto& example : shippedModels("examples")) {
    const std::string& name = example.first;
    const std::string text(example.second);
    CAPTURE(name);
    CHECK(has(list, name));
    CHECK(has(manual, '`' + name + '`'));
    CHECK((has(text, "# Source") || has(text, "made up")));
    if (name == "projection") continue;
    const Json result = runExample(Folder(), name);
    CHECK(result["error"].at("estimate").get<double>() <= 1e-6);
    CHECK(result["error"].value("exact", 0.0) <= 1e-5);
    CHECK(result.at("warnings") == Json::array());
  }
}

TEST_CASE("the epidemic with an infection age reaches the final size that its comment gives") {
  const double infected = runExample(Folder(), "infection_age")["series"]["ever_infected"].back();
  CHECK(1 - infected == near(std::exp(-2.5 * infected), 1e-3));
}

TEST_CASE("the projection reads files laid out like the UN's") {
  const Folder folder;
  // Made-up rates that are the same at all ages up to 200, so that the numbers grow exponentially.
  const auto write = [&](const std::string& file, const std::string& header, const std::vector<std::string>& rows) {
    std::string text = "country_code\tname\t" + header + '\n';
    for (const std::string& row : rows) text += fmt::format("900\tWorld\t{0}\n8\tNew Land\t{0}\n", row);
    folder.write("un/" + file, text);
  };
  const std::string periods = "2020-2060\t2060-2100";
  for (const std::string sex : {"F", "M"}) {
    write("pop" + sex + ".txt", "age\t2015\t2020", {"0-49\t1\t600", "50+\t1\t400"});
    write("mx" + sex + ".txt", "age\t" + periods, {"0\t0.01\t0.02", "100\t0.01\t0.02"});
  }
  write("percentASFR.txt", "age\t" + periods, {"0-99\t50\t50", "100-199\t50\t50"});
  write("tfrprojMed.txt", periods, {"8.2\t4.1"});
  write("sexRatio.txt", periods, {"1.05\t1.05"});
  const Json result = runExample(folder, "projection", "--data-dir un --set 'place=New Land'");
  CHECK(result["series"]["people[female].total"].back() == near(1000 * std::exp(40 * 0.01 - 40 * 0.01), 1e-6));
  CHECK(result["series"]["people[female].total"][8] == near(1000 * std::exp(40 * 0.01), 1e-6));
}

TEST_CASE("popc new replaces nothing") {
  const Folder folder;
  CHECK(folder.shell("popc new first").exitCode == 0);
  CHECK(folder.read("first.pop") == folder.output("popc examples crowding"));
  folder.write("first.pop", "mine");
  folder.write("sheep.csv", "mine");
  CHECK(folder.shell("popc new first.pop").exitCode == 2);
  CHECK(folder.shell("popc new second --from sheep").exitCode == 2);
  CHECK(folder.read("first.pop") + folder.read("sheep.csv") == "minemine");
  CHECK_FALSE(folder.holds("second.pop"));
  CHECK(has(folder.mustExit(2, "popc new second --from shep").err, "did you mean 'sheep'"));
  CHECK(folder.shell("popc new new/one --from sheep && popc new new/two --from sheep && popc new/two.pop").exitCode ==
        0);
}

}  // namespace
}  // namespace popc::test
