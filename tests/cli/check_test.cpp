#include "runtime/simulation/simulation.h"
#include "tests/support/models.h"
#include "tests/support/shell.h"

namespace popc::test {
namespace {

std::string warningsOf(const std::string& text, Code code, const RunOptions& options = {}) {
  const Model model = compile(text);
  std::string messages;
  for (const Diagnostic& warning : Simulation(model).check(options)) {
    messages += warning.code == code ? warning.message : "";
  }
  return messages;
}

TEST_CASE("both compatibility conditions are checked") {
  const auto missed = [](const std::string& amplitude) {
    return warningsOf(knownModel("incompatible"), Code::incompatibleStart,
                      {.parameters = {{"amplitude", amplitude}}, .method = "tvd"});
  };
  CHECK(has(missed("1"), "first"));
  CHECK(has(missed("2.0203969826928008"), "second"));
  CHECK(missed("0.50169018091").empty());
  for (const std::string name : {"crowded", "stable_growth", "sis_contact", "size_exact", "size_nonlinear"}) {
    CHECK(warningsOf(knownModel(name), Code::incompatibleStart, {.method = "tvd"}).empty());
  }
  CHECK(warningsOf(R"(age a in [0, 100]; run { until = 1 }
    population u(a) { fertility = exp(-(a - 27)^2 / 20) / sqrt(20 * pi); initial = 1 })",
                   Code::incompatibleStart, {.method = "tvd"})
            .empty());
  const std::string jump = "age a in [0, 5]; run { until = 1 }; population u(a) { births = 2; initial = 1";
  CHECK(warningsOf(jump + " }", Code::incompatibleStart).empty());
  CHECK(has(warningsOf(jump + "; exact = 1 + (a < t) }", Code::incompatibleStart), "first"));
}

TEST_CASE("negative rates are found along the axis and in time") {
  const auto negative = [](const std::string& fields) {
    return warningsOf("age a in [0, 5]; population u(a) { initial = 1; " + fields + " }", Code::negativeRate,
                      {.until = 10});
  };
  CHECK(has(negative("mortality = 4 - a"), "mortality"));
  CHECK(has(negative("fertility = sin(t) + 0.5"), "fertility"));
  CHECK(negative("mortality = a; fertility = 1 + sin(t); source = -0.1").empty());
}

TEST_CASE("a run warns of a negative rate, once for all strata") {
  const auto count = [](const std::string& text) {
    return std::ranges::count(run("age a in [0, 5]; index k = 1..30\n" + text, {.until = 2}).warnings,
                              Code::negativeRate, &Diagnostic::code);
  };
  const std::string pair = "population u[k](a) { initial = 1 }; population v[k](a) { initial = 1 }\n";
  CHECK(count(pair + "transfer u -> v at 0.01 * (25 - k)") == 1);
  CHECK(count(pair + "transfer u -> v at -0.001 * integral(a * u)") == 1);
  CHECK(count(pair + "transfer u -> v at 0.01 * (30 - k) * (1 + sin(t)) * (a - a^2 / 5)") == 0);
  const std::string states = "state S[k] { initial = 1 }; state R[k] { initial = 0 }\n";
  CHECK(count(states + "transfer R -> S at 0.01 * (29.5 - k)") == 1);
  CHECK(count(states + "transfer S -> R at 20 * (S - 0.5)") == 0);
  CHECK(count("state food { initial = 1; rate = -food }; population u(a) { initial = 1; fertility = food - 0.5 }") ==
        1);
}

TEST_CASE("a count that is reset at every row is pointed out") {
  const auto warnsAt = [](const std::string& event, double every) {
    return warns(run("state cases { initial = 0; rate = 1 }; state last { initial = 0; rate = 0 }\n" + event,
                     {.until = 30, .every = every})
                     .warnings,
                 Code::zeroSeries);
  };
  CHECK(warnsAt("every 7 { cases = 0 }", 7));
  CHECK(warnsAt("every 3.5 { cases = 0 }", 7));
  CHECK_FALSE(warnsAt("every 7 { cases = 0 }", 1));
  CHECK_FALSE(warnsAt("every 7 { last = cases; cases = 0 }", 7));
}

TEST_CASE("a remainder has the sign of its divisor") {
  const Result result = run(R"(param x = 1.7; age a in [0, 1]
    population u(a) { births = 1; initial = 1; mortality = 0 * sqrt(mod(x * (a > -1), 0.1)) }
    output rest = mod(x, 0.1); output below = mod(-x, -0.1); output whole = mod(7, 3); output back = mod(7, -3))",
                            {.until = 1});
  CHECK(valueAt(result, "u.total", 1) == near(1, 1e-6));
  CHECK(valueAt(result, "rest", 1) == 0);
  CHECK(valueAt(result, "below", 1) == 0);
  CHECK(valueAt(result, "whole", 1) == 1);
  CHECK(valueAt(result, "back", 1) == -2);
}

TEST_CASE("loss at the top is reported unless it is small, impossible or collected") {
  CHECK(has(
      warningsOf("age a in [0, 2]; population u(a) { mortality = 0.5; initial = 1 }", Code::lostAtTop, {.until = 1}),
      "36.8%"));
  for (const std::string name : {"blowflies", "finite_life", "harvest", "daphnia", "size_exact"}) {
    CHECK(warningsOf(knownModel(name), Code::lostAtTop).empty());
  }
}

TEST_CASE("unused names are reported") {
  CHECK(warningsOf(knownModel("crowded") + "param spare = 1", Code::unusedName) == "'spare' is never used");
}

TEST_CASE("a fixed-grid method says what costs it its order, and is quiet on smooth models") {
  const auto roughness = [](const std::string& name, const std::string& method,
                            const std::map<std::string, std::string>& parameters = {}) {
    const Result result = run(
        knownModel(name), {.parameters = parameters, .method = method + "-characteristics", .until = 1, .cells = 100});
    std::string messages;
    for (const Diagnostic& warning : result.warnings) messages += warning.message;
    return messages;
  };
  CHECK(has(roughness("incompatible", "rk2"), "miss the birth law"));
  CHECK(has(roughness("lotka", "rk4"), "unbounded at a = 1"));
  CHECK(has(roughness("rotifers", "rk4"), "a = 0.4274"));
  CHECK(has(roughness("incompatible", "rk4", {{"amplitude", "2.0203969826928008"}}), "second"));
  CHECK(roughness("incompatible", "rk2", {{"amplitude", "2.0203969826928008"}}).empty());
  for (const std::string name : {"crowded", "stable_growth", "sis_contact"}) CHECK(roughness(name, "rk4").empty());
}

TEST_CASE("a peak that falls between the nodes is not passed over in silence") {
  const std::string text = solvedModel("travelling_bump");
  CHECK(warns(run(text, {.method = "rk4-characteristics", .cells = 200}).warnings, Code::coarseGrid));
  CHECK(errorAgainstWanted(run(text, {.method = "rk4-characteristics"})) < 1e-2);
}

}  // namespace
}  // namespace popc::test
