#include <fmt/core.h>

#include <array>
#include <cmath>
#include <numbers>
#include <string>

#include "tests/support/models.h"
#include "tests/support/shell.h"

namespace popc::test {
namespace {

struct Way {
  const char* method;
  double accuracy;
};

/// Those that take every model, with what each reaches on the grids below.
constexpr std::array everyWay{Way{"auto", 1e-6}, Way{"rk4-characteristics", 1e-6}, Way{"tvd", 5e-3}};

double lastOf(const Result& result, const std::string& name) { return series(result, name).back(); }

TEST_CASE("events take place at listed times, in any order, and up to a last time") {
  const std::string model = R"(
    state sum { initial = 0 }; state ticks { initial = 0 }; state visits { initial = 0 }; state never { initial = 0 }
    at 4, 1, 2, 2, 99, -1 { sum = 10 * sum + t }
    every 0.1 from 0.1 until 0.3 { ticks = ticks + 1 }
    every 2 until 7 { visits = visits + t }
    every 1 from 5 until 4 { never = 1 })";
  for (const Way& way : everyWay) {
    const Result result = run(model, {.method = way.method, .until = 10});
    CHECK(lastOf(result, "sum") == 1224);
    CHECK(lastOf(result, "ticks") == 3);
    CHECK(lastOf(result, "visits") == 12);
    CHECK(lastOf(result, "never") == 0);
  }
}

TEST_CASE("a condition fires each time that it turns true, however it does and however briefly") {
  const std::string model = R"(
    state x { initial = 1; rate = -y }; state y { initial = 0; rate = x }
    state clock { initial = 0; rate = 1 }; state level { initial = 0 }
    state peaks { initial = 0 }; state corner { initial = 0 }; state brief { initial = 0 }; state raised { initial = 0 }
    state chained { initial = 0 }; state window { initial = 0 }; state laps { initial = 0 }; state late { initial = 0 }
    state fast { initial = 0 }; state outside { initial = 0 }
    at 2.5 { level = 2 }
    when raised > 1 { chained = chained + t }
    when x > 0.5 { peaks = peaks + 1 }
    when x < 0 and y < 0 { corner = t }
    when y > 0.99999 { brief = brief + 1 }
    when level == 2 { raised = raised + t }
    when 3 < clock < 3.000001 { window = window + t }
    when mod(clock, 3) < 0.001 { laps = laps + 1 }
    when t > 10 { late = late + t }
    when level * sin(50 * t) > 1.99 { fast = fast + 1 }
    when not (x > -0.9 and x < 0.9) { outside = outside + 1 })";
  for (const Way& way : everyWay) {
    CAPTURE(way.method);
    const Result result = run(model, {.method = way.method, .until = 20, .every = 1, .cells = 2000});
    CHECK(lastOf(result, "peaks") == 3);
    CHECK(lastOf(result, "corner") == near(5 * std::numbers::pi, way.accuracy));
    CHECK(lastOf(result, "brief") == 3);
    CHECK(lastOf(result, "raised") == 2.5);
    CHECK(lastOf(result, "chained") == 2.5);
    CHECK(lastOf(result, "window") == near(3, 1e-9));
    CHECK(lastOf(result, "laps") == 6);
    CHECK(valueAt(result, "late", 10) == 10);
    CHECK(lastOf(result, "late") == 10);
    CHECK(lastOf(result, "fast") == 139);  // the peaks at (k + 1/4) pi / 25, for k from 20 to 158
    CHECK(lastOf(result, "outside") == 6);
  }
}

/// The total is logistic, with rate 1/2 and capacity 100. From 10 it takes 2 log 36 to reach 80, and from 40, 2 log 6.
constexpr const char* thresholdHarvest = R"(
  age a in [0, inf]
  population u(a) { fertility = 0.6; mortality = 0.1 + u.total / 200; initial = 10 * exp(-a) }
  state last { initial = 0 }
  when u.total > 80 { u = u / 2; last = t })";

TEST_CASE("auto places a threshold to its tolerance, and fixed grids to their order") {
  const double fourth = 2 * std::log(36) + 6 * std::log(6);
  const auto missBy = [&](RunOptions options) {
    options.until = 20;
    return std::abs(lastOf(run(thresholdHarvest, options), "last") / fourth - 1);
  };
  CHECK(missBy({}) < 1e-6);
  CHECK(missBy({.tol = 1e-10}) < 1e-10);
  for (const auto& [method, gain] : {std::pair{"rk4-characteristics", 150}, {"tvd", 10}}) {
    CAPTURE(method);
    CHECK(missBy({.method = method, .cells = 200}) < missBy({.method = method, .cells = 50}) / gain);
  }
}

TEST_CASE("a value that stays on its threshold, or only nears it, fires no more than it should") {
  const std::string model = R"(
    age a in [0, inf]
    population u(a) { fertility = 1; mortality = u.total; initial = 0.5 * exp(-a) }
    state rising { initial = 0; rate = 1 + sin(t) / 2 }
    state over { initial = 0 }; state once { initial = 0 }
    when u.total > 1 { over = over + 1 }
    when u.total > 0.9 or rising > 1 { once = once + 1; u = 1 * u })";
  const Result result = run(model, {.until = 60});
  CHECK(lastOf(result, "over") == 0);
  CHECK(lastOf(result, "once") == 1);
}

TEST_CASE("a stock that runs out, and then rests on the threshold, fires once") {
  const Result result = run(R"(
    state stock { initial = 1.234; rate = if stock > 0 then -1 - sin(t) / 2 else 0 }; state used { initial = 0 }
    when stock <= 0 { used = used + t + (1 - cos(t)) / 2 })",
                            {.until = 10});
  CHECK(lastOf(result, "used") == near(1.234, 1e-6));
}

TEST_CASE("opposite conditions on one threshold take turns") {
  const std::string model = R"(
    state x { initial = 1; rate = -y }; state y { initial = 0; rate = x }; state ups { initial = 0 }; state downs { initial = 0 }
    when y > 0.3 { ups = ups + 1 }; when y < 0.3 { downs = downs + 1 })";
  for (const Way& way : everyWay) {
    CAPTURE(way.method);
    const Result result = run(model, {.method = way.method, .until = 20});
    CHECK(lastOf(result, "ups") == 4);
    CHECK(lastOf(result, "downs") == 3);
  }
}

TEST_CASE("a condition that fires without end stops the run there") {
  const std::string ball = R"(
    param floor = 0
    state h { initial = floor + 1; rate = v }; state v { initial = 0; rate = -2 }
    when h < floor { v = -0.5 * v })";
  const std::string chatter = R"(
    state x { initial = 0; rate = 2 * on - 1 }; state on { initial = 1 }
    when x > 1 { on = 0 }; when x < 1 { on = 1 })";
  const std::string loop = "state x { initial = 0 }; at 1 { x = 1 }; when x > 0.5 { x = 0 }; when x < 0.5 { x = 1 }";
  for (const Way& way : everyWay) {
    CAPTURE(way.method);
    const auto endOf = [&](const std::string& model, RunOptions options = {}) {
      options.method = way.method;
      options.until = 5;
      const Result result = attempt(model, options);
      REQUIRE(result.failure);
      CHECK(result.failure->code == Code::toleranceMissed);
      CHECK_FALSE(result.times.empty());
      return result.failure->message;
    };
    // The fall takes 1, and the bounces 1, 1/2, 1/4 and so on.
    CHECK(has(endOf(ball), "as t nears 3"));
    CHECK(has(endOf(ball, {.parameters = {{"floor", "10"}}}), "as t nears 3"));
    CHECK(has(endOf(chatter), "t = 1"));
    CHECK(has(endOf(loop), "without end at t = 1"));
    CHECK(lastOf(run(ball, {.method = way.method, .until = 2.25}), "h") == near(0.0625, 1e-6));
  }
}

TEST_CASE("a condition that would be missed is refused, and so is 'when' by schemes that cannot follow it") {
  const std::string model = "state x { initial = 0; rate = 1 }\n";
  CHECK(has(errorsOf(model + "when x == 1 { x = 0 }", {.until = 2}).at(0).hint, ">="));
  CHECK(has(errorsOf(model + "when t == 1 { x = 0 }", {.until = 2}).at(0).hint, "at 10"));
  CHECK(has(errorsOf(thresholdHarvest, {.method = "ebt", .until = 2}).at(0).message, "'when'"));
}

TEST_CASE("each stratum has a condition of its own") {
  const Result result = run(R"(
    index i = 1..40
    state x[i] { initial = 0; rate = i }; state n[i] { initial = 0 }
    when x > 10 { x = 0; n = n + 1 }
    output all = sum(n))",
                            {.until = 1.01, .every = 1.01});
  CHECK(lastOf(result, "all") == 10 * (1 + 2 + 3) + 4);
}

TEST_CASE("a delay brings back values of either sign, jumps and all, in each method") {
  // By steps: x is 1 - t up to 1, and gains (t - 1)^2 / 2 up to 2 and then -(t - 2)^3 / 6.
  const std::string model = R"(
    state x { initial = 1; rate = -delay(x, 1) }
    output want_x = 1 - t + max(0, t - 1)^2 / 2 - max(0, t - 2)^3 / 6
    state dose { initial = 1 }; at 0.4 { dose = -2 }
    state taken { initial = 0; rate = delay(dose, 0.73, 0) }
    output want_taken = max(0, t - 0.73) - 3 * max(0, t - 1.13)
    output recent = cumulative(cos(3 * t), 0.5)
    output want_recent = (sin(3 * t) - sin(3 * max(0, t - 0.5))) / 3)";
  for (const Way& way : everyWay) {
    CAPTURE(way.method);
    const Result result = run(model, {.method = way.method, .until = 3, .every = 0.1, .cells = 400});
    CHECK(errorAgainstWanted(result) < way.accuracy);
    CHECK(result.densities.empty());
    CHECK_FALSE(warns(result.warnings, Code::negativeDensity));
    CHECK(warns(result.warnings, Code::notSmooth) == (result.method == "tvd"));
  }
}

TEST_CASE("a fixed grid goes by the model's own axis, also beside a delay that is shorter than its step") {
  const std::string model = R"(
    param D = 0.002
    age a in [0, 10]
    population u(a) { births = 1; initial = 1 }
    output seen = delay(cos(t), D, 1); output want_seen = cos(max(0, t - D)))";
  for (const auto& [method, accuracy] : {std::pair{"rk4-characteristics", 1e-5}, {"tvd", 5e-3}}) {
    CAPTURE(method);
    for (const char* delay : {"0.002", "0", "4", "300"}) {
      CAPTURE(delay);
      const Result result = run(model, {.parameters = {{"D", delay}}, .method = method, .until = 10, .every = 0.7});
      CHECK(result.grid->cells == 200);
      CHECK(result.densities.size() == 1);
      CHECK(errorAgainstWanted(result) < accuracy);
    }
  }
  CHECK(has(errorsOf(model, {.method = "upwind", .until = 1}).at(0).message, "it has a delay"));
}

}  // namespace
}  // namespace popc::test
