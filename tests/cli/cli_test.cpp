#include <nlohmann/json.hpp>

#include "report/text/table.h"
#include "tests/support/models.h"
#include "tests/support/shell.h"
#include "tests/support/terminal.h"

namespace popc::test {
namespace {

using nlohmann::json;

struct WithModel : Folder {
  WithModel() {
    write("m.pop", projectFile("examples/gurtin_maccamy.pop"));
    write("nan.pop",
          "age a in [0, 1]\npopulation u(a) { mortality = sqrt(2 - t); births = 1; initial = 1 }\nrun { until = 4 }");
  }

  Outcome rk4(const std::string& arguments, int exitCode = 0) const {
    return mustExit(exitCode, "popc --method rk4-characteristics " + arguments);
  }
};

TEST_CASE_FIXTURE(WithModel, "JSON and CSV hold the same numbers, exactly") {
  const json result = json::parse(rk4("m.pop --cells 40 --until 1 --every 0.5 --set A=4 --format json").out);
  CHECK(result["format"] == 1);
  CHECK(result["complete"] == true);
  CHECK(result["parameters"]["A"] == 4);
  CHECK(result["density"]["u"]["x"].size() == 41);
  CHECK(result["error"].at("exact").get<double>() < 1e-3);
  const std::string csv = rk4("m.pop --cells 40 --until 1 --every 0.5 --set A=4").out;
  CHECK(csv.starts_with("t,u.total,u.births,P\n0,"));
  CHECK(std::stod(csv.substr(csv.rfind(',') + 1)) == result["series"]["P"][2].get<double>());
}

TEST_CASE("text in CSV is never a formula, and numbers stay numbers") {
  CHECK(commaSeparated({{"=1+1", "@x", "-2+3", "+A1", "a,\"b\"", "a;=b", "-1.5e-3", "-inf", ""}}) ==
        "'=1+1,'@x,'-2+3,'+A1,\"a,\"\"b\"\"\",\"a;=b\",-1.5e-3,-inf,\n");
  CHECK(csvComment("in 'a,=b'\n=c") == "# in 'a, =b' =c\n");
}

TEST_CASE_FIXTURE(WithModel, "a grid that popc chooses is stated, and --dt fixes the cells") {
  CHECK(has(rk4("m.pop").err, "using 200 cells"));
  CHECK(has(rk4("m.pop --format table").out, "200 cells, dt = 0.025"));
  CHECK(json::parse(rk4("m.pop --dt 0.125 --format json").out)["grid"]["cells"] == 40);
}

TEST_CASE_FIXTURE(WithModel, "files are written by extension, and densities at the times asked for") {
  rk4("m.pop --cells 20 -o r.csv -o r.json --density d.csv --at 0,0.5");
  CHECK(read("r.csv") == rk4("m.pop --cells 20").out);
  CHECK(json::parse(read("r.json"))["series"]["t"].size() == 101);
  CHECK(read("d.csv").starts_with("t,population,x,density\n0,u,0,0.5016"));
  CHECK(std::ranges::count(read("d.csv"), '\n') == 1 + 2 * 21);
}

TEST_CASE_FIXTURE(WithModel, "a failed run gives what it has, marked, and damages no file") {
  write("old.csv", "precious");
  const Outcome outcome = rk4("nan.pop --format json -o old.csv", 3);
  const json result = json::parse(outcome.out);
  CHECK(result["complete"] == false);
  CHECK(result["series"]["t"].back().get<double>() >= 1.9);
  CHECK(read("old.csv") == "precious");
  CHECK(has(read("old.incomplete.csv"), "\n# incomplete: "));
  CHECK(has(rk4("m.pop --density m.pop", 2).err, "E202"));
  CHECK(has(rk4("m.pop >/dev/full", 2).err, "cannot write the output"));
}

TEST_CASE_FIXTURE(WithModel, "a wrong command line exits with 2 and names the cause") {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"", "no model"},
      {"chek m.pop", "did you mean 'check'"},
      {"run", "model"},
      {"m.pop --cels 4", "did you mean '--cells'"},
      {"m.pop m.pop", "does not take"},
      {"m.pop --method rk4", "did you mean 'rk4-characteristics'"},
      {"m.pop --set a=1", "did you mean 'A'"},
      {"m.pop --set A", "NAME=VALUE"},
      {"m.pop --cells 0", "whole number"},
      {"m.pop --cells 2.5", "whole number"},
      {"m.pop --cells 1e12", "whole number"},
      {"m.pop --dt -1", "positive"},
      {"m.pop --until nan", "finite"},
      {"m.pop --until 0", "later than"},
      {"m.pop --start 30", "before the end"},
      {"m.pop --every 1e-12", "at least"},
      {"m.pop --tol 0", "between"},
      {"m.pop --tol 1e-300", "at least 1e-20"},
      {"m.pop --tol x", "needs a number"},
      {"m.pop --method rk2-characteristics --cells 20 --dt 0.1", "only one of"},
      {"m.pop --method rk2-characteristics --dt 1e-30", "limits"},
      {"m.pop --format xml", "table, csv, json or long"},
      {"m.pop -o r.txt", ".csv and .json"},
      {"m.pop -o no/r.csv", "No such file"},
      {"m.pop --density d.csv --at 99", "between"},
      {"m.pop --at 1", "--density"},
      {"emit c m.pop", "no stage"},
      {"explain E999", "no code"}};
  for (const auto& [arguments, cause] : cases) {
    const Outcome outcome = shell("popc " + arguments);
    INFO(arguments, ": ", outcome.err);
    CHECK(outcome.exitCode == 2);
    CHECK(has(outcome.err, cause));
    CHECK(outcome.out.empty());
  }
}

TEST_CASE_FIXTURE(WithModel, "what is not a model exits with 1") {
  write("empty.pop", "");
  write("binary.pop", std::string("\x7F"
                                  "ELF\0\0\1",
                                  7));
  for (const auto& [file, code] :
       {std::pair{"gone.pop", "E101"}, {"./", "E101"}, {"binary.pop", "E102"}, {"empty.pop", "E119"}}) {
    const Outcome outcome = shell(std::string("popc ") + file);
    CHECK(outcome.exitCode == 1);
    CHECK(outcome.err.starts_with(file));
    CHECK(has(outcome.err, code));
  }
}

TEST_CASE_FIXTURE(WithModel, "converge measures the order, with or without an exact solution") {
  const json exact = json::parse(output("popc converge m.pop --format json"));
  CHECK(exact["against"] == "exact");
  CHECK(exact["levels"][4]["order"].get<double>() == near(4, 0.02));
  write("plain.pop", "age a in [0, 1]; population u(a) { mortality = 1 + a; births = 1; initial = exp(-a - a^2 / 2) }");
  const json between =
      json::parse(output("popc converge plain.pop --until 2 --method rk2-characteristics --levels 3 --format json"));
  CHECK(between["against"] == "next");
  CHECK(between["levels"][2]["order"].get<double>() == near(2, 0.05));
}

TEST_CASE_FIXTURE(WithModel, "the other commands answer") {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"--version", "popc 0."},
      {"--help", "converge"},
      {"run --help", "--density"},
      {"methods", "irk3-characteristics"},
      {"check m.pop", "du/dt + du/da = -P * u"},
      {"explain e112", "cycle"},
      {"explain", "W401"},
      {"emit ast m.pop", "field mortality"},
      {"emit ir m.pop --method rk4-characteristics", "once per grid"},
      {"emit llvm m.pop", "define void"},
      {"emit asm m.pop", ".text"}};
  for (const auto& [arguments, part] : cases) {
    const Outcome outcome = shell("popc " + arguments);
    INFO(arguments, ": ", outcome.err);
    CHECK(outcome.exitCode == 0);
    CHECK(has(outcome.out, part));
  }
}

TEST_CASE_FIXTURE(WithModel, "Ctrl-C keeps the rows that are done") {
  Terminal terminal(*this, "m.pop --method rk4-characteristics --cells 4000 --until 1e6 --every 1 >rows.csv");
  // The line of progress says how far the run has come.
  double reached = 0;
  while (reached < 2) {
    terminal.await("t = ");
    reached = std::stod(terminal.await("(Ctrl-C keeps"));
  }
  terminal.type("\x03");
  terminal.await("E305");
  CHECK(terminal.exitCode() == 3);

  const std::string rows = read("rows.csv");
  const std::size_t mark = rows.find("\n# incomplete: interrupted");
  REQUIRE(mark != std::string::npos);
  const double last = std::stod(rows.substr(rows.rfind('\n', mark - 1)));
  CHECK(last > reached - 2);
  CHECK(std::ranges::count(rows, '\n') == last + 3);
  const double total = std::stod(rows.substr(rows.find("\n1,") + 3));
  CHECK(total == near((1 - std::exp(-5)) / (1 - std::exp(-5) + std::exp(-1)), 1e-9));
}

}  // namespace
}  // namespace popc::test
