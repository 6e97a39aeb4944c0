#include <fmt/core.h>

#include <boost/algorithm/string.hpp>
#include <cmath>
#include <string>
#include <vector>

#include "runtime/start/state_file.h"
#include "tests/support/models.h"
#include "tests/support/shell.h"

namespace popc::test {
namespace {

/// It has all that a state must carry. The numbers are made up.
constexpr const char* busyModel = R"(
param lag = 1.3; param top = 12; param cull = 5; param level = 9
index sex = [female, male]
age a in [0, top]
population u[sex](a) { fertility = 0.9 * (a > 1) / (1 + delay(u.total, lag) / 40); mortality = 0.2; initial = a < 3 }
state alarms { initial = 0 }
output born = cumulative(u.births)
output lately = cumulative(u.total, 2)
at cull { u = 0.9 * u }
every 1.5 { u = 0.95 * u }
when u.total > level { alarms = alarms + 1 }
run { every = 0.5 }
)";

std::string savedIn(const Folder& folder, const std::string& model, RunOptions options) {
  options.savesState = true;
  folder.write("saved", stateAsText(*run(model, options).finalState));
  return (folder.path() / "saved").string();
}

Result lastRows(Result result, std::size_t rows) {
  result.times.erase(result.times.begin(), result.times.end() - static_cast<std::ptrdiff_t>(rows));
  for (Column& column : result.series) {
    column.values.erase(column.values.begin(), column.values.end() - static_cast<std::ptrdiff_t>(rows));
  }
  return result;
}

TEST_CASE("five years and five more equal ten, whichever methods make them") {
  const Folder folder;
  const Result whole = lastRows(run(busyModel, {.until = 10, .tol = 1e-9}), 11);
  REQUIRE(series(whole, "alarms").front() > 0);
  struct Parts {
    const char* first;
    const char* second;
    double accuracy;
  };
  for (const Parts& parts : {Parts{"auto", "auto", 1e-6},
                             {"auto", "rk4-characteristics", 1e-3},
                             {"rk4-characteristics", "tvd", 3e-3},
                             {"tvd", "tvd", 3e-3}}) {
    INFO(parts.first, " then ", parts.second);
    const std::string file = savedIn(folder, busyModel, {.method = parts.first, .until = 5, .cells = 240});
    const Result rest = run(busyModel, {.method = parts.second, .until = 10, .cells = 240, .from = file});
    CHECK(differenceOf(whole, rest) < parts.accuracy);
  }
}

TEST_CASE("a published scheme goes on from a state, but saves none") {
  const Folder folder;
  const std::string model = R"(
    age a in [0, 1]
    population u(a) { births = exp(t); initial = exp(-a) }
    output want_u_total = exp(t) * (1 - exp(-1)))";
  const std::string file = savedIn(folder, model, {.until = 0.5});
  for (const char* method : {"lax-wendroff", "ebt", "rk4-characteristics"}) {
    CHECK(errorAgainstWanted(run(model, {.method = method, .until = 1, .from = file})) < 1e-4);
  }
  CHECK(has(errorsOf(model, {.method = "ebt", .until = 1, .savesState = true}).at(0).message, "to be saved"));
}

TEST_CASE("at the saved time, only the events that are new take place") {
  const Folder folder;
  const std::string model = R"(
    param day = 9; param level = 7
    state x { initial = 0; rate = 1 }; state old { initial = 0 }; state moved { initial = 0 }; state high { initial = 0 }
    at 5 { old = old + 1 }; at day { moved = moved + t }; when x >= level { high = high + t })";
  const std::string file = savedIn(folder, model, {.until = 5});
  const RunOptions changed{.parameters = {{"day", "5"}, {"level", "2"}}, .until = 6, .from = file};
  const Result result = run(model, changed);
  CHECK(series(result, "old").back() == 1);
  CHECK(series(result, "moved").front() == 5);
  CHECK(series(result, "high").back() == 5);
  // Saved just as it fires.
  savedIn(folder, model, {.parameters = {{"level", "5"}}, .until = 5});
  CHECK(series(run(model, {.parameters = {{"level", "5"}}, .until = 6, .from = file}), "high").back() == near(5, 1e-9));
}

TEST_CASE("a state that does not fit is refused with the difference") {
  const Folder folder;
  const std::string file = savedIn(folder, busyModel, {.until = 2});
  const auto refusal = [&](const std::string& model, RunOptions options = {}) {
    options.from = file;
    options.until = options.until.value_or(3);
    return errorsOf(model, options).at(0).message;
  };
  const auto edited = [](const char* from, const char* to) {
    return boost::replace_all_copy(std::string(busyModel), from, to);
  };
  const std::string labels = refusal(edited("female", "hen"));
  CHECK(has(labels, "only it has the population u[female] by age a; only this model has the population u[hen]"));
  CHECK(has(refusal(edited("alarms", "bells")), "the state bells"));
  CHECK(has(refusal(edited("output born", "#")), "cumulative"));
  CHECK(has(refusal(busyModel, {.parameters = {{"lag", "1.4"}}}), "looks back 1.4"));
  CHECK(has(refusal(busyModel, {.parameters = {{"top", "4"}}}), "would be lost"));
  CHECK(has(refusal(busyModel, {.start = 1}), "was saved at t = 2"));
  CHECK(has(refusal(busyModel, {.until = 2}), "later than the time of the saved state"));

  // By then nobody is older than 5, and no delay has looked back.
  const RunOptions other{.parameters = {{"top", "6"}}, .until = 2.5};
  RunOptions goingOn = other;
  goingOn.from = file;
  CHECK(differenceOf(lastRows(run(busyModel, other), 2), run(busyModel, goingOn)) < 1e-6);
  goingOn.parameters = {{"lag", "0"}, {"top", "inf"}};
  CHECK(run(busyModel, goingOn).complete());
}

TEST_CASE("a state of the first format still opens, and a damaged or newer one does not") {
  const std::string text = projectFile("tests/models/format1.state");
  const auto faultIn = [](const std::string& changed) -> std::string {
    try {
      parseState(makeSource("s", changed));
    } catch (const Failure& failure) {
      return failure.what();
    }
    return "";
  };
  CHECK(faultIn(boost::replace_all_copy(text, "\n", "\r\n")).empty());
  CHECK(has(faultIn(boost::replace_first_copy(text, "state 1", "state 2")), "format 2"));
  CHECK(has(faultIn(boost::replace_first_copy(text, "time 1", "time 2")), "checksum"));
  CHECK(has(faultIn("t,x\n0,1\n"), "not a saved state"));
  for (std::size_t length = 0; length + 1 < text.size(); ++length) CHECK_FALSE(faultIn(text.substr(0, length)).empty());

  // It holds u = 3 + 2 a on [0, 1], and x = 4.
  const Result result = run("age a in [0, 1]\npopulation u(a) { initial = 0 }\nstate x { initial = 0 }\nat 1 { x = 9 }",
                            {.until = 1.5, .from = POPC_ROOT "/tests/models/format1.state"});
  CHECK(valueAt(result, "u.total", 1.5) == near(1.75, 1e-9));
  CHECK(valueAt(result, "x", 1.5) == 4);
}

TEST_CASE("a state is replaced only by that of a run that succeeds") {
  const Folder folder;
  folder.write("m.pop", "state x { initial = 1; rate = x^2 }");
  folder.output(
      "popc m.pop --until 0.25 --save-state s && popc m.pop --from s --until 0.5 --save-state s -o page.html");
  const std::string good = folder.read("s");
  CHECK(has(good, "time 0.5\n"));
  CHECK(has(folder.mustExit(3, "popc m.pop --from s --until 2 --save-state s").err, "no state is saved"));
  folder.mustExit(2, "popc m.pop --from s --until 0.6 --density s");
  folder.mustExit(2, "popc m.pop --until 0.6 --save-state m.pop");
  CHECK(folder.read("s") == good);
  // A model looks for its state beside itself, and an analysis not at all.
  folder.write("sub/m.pop", "state x { initial = 1; rate = 1 - x }\nrun { from = \"t\"; until = 1; every = 1 }");
  CHECK(has(folder.mustExit(1, "popc sub/m.pop").err, "cannot read the saved state"));
  folder.output("popc equilibrium sub/m.pop; cp s sub/t");
  CHECK(has(folder.output("popc sub/m.pop"), "\n0.5,"));
}

/// Lotka's equation puts the total at 100 (b - 1.3), with the density falling as exp(-(b - 1) a).
constexpr const char* crowdedStock = R"(
param b = 2
age a in [0, inf]
population u(a) { fertility = b * exp(-a); mortality = 0.3 + u.total / 100; initial = exp(-a) }
state waste { initial = 0; rate = u.total - 2 * waste }
run { from = "equilibrium"; start = 1; until = 4 }
)";

TEST_CASE("a run from equilibrium stays there, with a steady history and sums that start afresh") {
  const std::string model = std::string(crowdedStock) + R"(
    output want_u_total = 70; output want_waste = 35
    output young = integral(u for a in [0, 0.3]); output want_young = 70 * (1 - exp(-0.3))
    output before = delay(waste, 2, 0); output want_before = 35
    output plain = delay(waste, 2); output want_plain = 35
    output lately = cumulative(u.total, 2); output want_lately = 140
    output so_far = cumulative(u.total); output want_so_far = 70 * (t - 1)
    state count { initial = 5; rate = waste }; output want_count = 5 + 35 * (t - 1))";
  CHECK(errorAgainstWanted(run(model, {.tol = 1e-9})) < 1e-9);
  CHECK(errorAgainstWanted(run(model, {.method = "rk4-characteristics"})) < 1e-4);
  CHECK(errorAgainstWanted(run(model, {.method = "tvd"})) < 1e-3);
}

TEST_CASE("a run from the stable distribution grows exponentially from the total of 'initial'") {
  const std::string model = R"(
    age a in [0, inf]
    population u(a) { fertility = 2 * exp(-a); mortality = 0.3; initial = 10 * (a < 2) }
    output want_u_total = 20 * exp(0.7 * t)
    output mean_age = integral(a * u) / u.total; output want_mean_age = 1
    output lately = cumulative(u.total, 1); output want_lately = 20 / 0.7 * (exp(0.7 * t) - exp(0.7 * max(0, t - 1))))";
  CHECK(errorAgainstWanted(run(model, {.until = 3, .tol = 1e-8, .from = "stable"})) < 1e-8);
  CHECK(has(errorsOf("state x { initial = 1 }", {.until = 1, .from = "stable"}).at(0).message, "no population"));
}

TEST_CASE("every command that makes runs starts them where the model says, for each set of parameters") {
  const Folder folder;
  folder.write("m.pop", crowdedStock);
  const auto cell = [&](const std::string& command, const char* program) {
    return std::stod(folder.output(fmt::format("{} | awk -F, '{}'", command, program)));
  };
  CHECK(cell("popc sweep m.pop --vary b=2,3", "END { print $4 }") == near(170, 1e-6));  // the least total
  CHECK(cell("popc m.pop --from initial", "NR == 2 { print $2 }") == near(1, 1e-6));
  CHECK(cell("printf 'b = 3\\nwaste\\n' | popc repl m.pop", "END { print $1 }") == near(85, 1e-5));
  folder.write("d.csv", "t,waste\n1,59.9\n1.1,60\n1.2,60.1\n1.3,60.1\n1.4,59.9\n");
  CHECK(cell("popc fit m.pop --data d.csv --free b", "$1 == \"b\" { print $2 }") == near(2.5, 1e-4));
  folder.output("popc converge m.pop --levels 2 && popc compare m.pop --methods auto,tvd && popc analyze m.pop");
  CHECK_FALSE(has(folder.mustExit(0, "popc check m.pop").err, "W402"));
}

}  // namespace
}  // namespace popc::test
