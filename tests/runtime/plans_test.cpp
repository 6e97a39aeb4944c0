// The plans of terms and events, driven with stand-ins for a method.
#include <fmt/core.h>

#include "runtime/events/timeline.h"
#include "runtime/problem/event_plan.h"
#include "runtime/problem/term_driver.h"
#include "tests/support/models.h"

namespace popc::test {
namespace {

using Indices = std::vector<std::size_t>;

Model modelWith(const std::string& declarations, const std::string& fields = "") {
  return compile("age a in [0, 4]\npopulation u(a) { initial = 1; " + fields + " }\n" + declarations);
}

/// The term that an output or a rate is.
const PlannedTerm& termOf(const TermPlan& plan, ir::Expr leaf) {
  const auto term = std::ranges::find(plan, leaf, &Term::leaf);
  REQUIRE(term != plan.end());
  return *term;
}

const PlannedTerm& termOf(const TermPlan& plan, const Model& model, const std::string& series) {
  return termOf(plan, std::ranges::find(model.series, series, &Series::name)->value.value);
}

TEST_CASE("the plan knows each term's kind") {
  const std::vector<std::pair<std::string, TermKind>> cases{
      {"integral(u for a in [1, 2])", TermKind::integral},
      {"integral(u(b) for b in [a, 4])", TermKind::varyingIntegral},
      {"integral(u(b) / (1 + a * b) for b in [0, 4])", TermKind::kernel},
      {"u(1)", TermKind::pointValue},
      {"u(a / 2)", TermKind::varyingPointValue}};
  for (const auto& [formula, kind] : cases) {
    CAPTURE(formula);
    const Model model = modelWith("", "mortality = " + formula);
    const TermPlan plan(model);
    const PlannedTerm& term = termOf(plan, model.populations[0].mortality.value);
    CHECK(term.kind == kind);
    CHECK(term.sharedParts.empty() == (kind != TermKind::kernel));
  }
}

TEST_CASE("terms are staged after those that they read, and the births' cycle holds only what it must") {
  const Model model = modelWith(R"(
    weight P = integral(u)
    weight B = integral(u / (1 + a * P))
    output C = integral(u / (2 + a * B))
    output D = integral(u / (3 + a * P))
    output E = integral(a * u))",
                                "births = B");
  const TermPlan plan(model);
  const auto index = [&](const char* name) { return termOf(plan, model, name).index; };
  const auto [p, b, c, d, e] = std::array{index("P"), index("B"), index("C"), index("D"), index("E")};
  REQUIRE(Indices{p, b, c, d, e} == Indices{0, 1, 2, 3, 4});

  CHECK(plan.stages() == std::vector<TermStage>{{p, e}, {b, d}, {c}});
  CHECK(TermPlan(model, Staging::inOrder).stages() == std::vector<TermStage>{{p}, {b}, {c, d, e}});
  CHECK(plan.neededFor({plan[c].leaf}) == Indices{p, b, c});
  CHECK(plan.neededFor({model.time}).empty());

  const BirthCycle cycle = plan.cycleThrough({model.populations[0].births.value});
  CHECK(cycle.plain == Indices{p, e});
  CHECK(cycle.inside == std::vector<TermStage>{{b}});
  CHECK(cycle.after == std::vector<TermStage>{{c, d}});
}

/// The density is u(a) = a on [0, 4], and every integrand is the density. Terms that vary are wanted at `ages`.
struct ExactRule {
  explicit ExactRule(const Model& model) : plan(model), arrays(model.graph->arrayCount() + 8, std::vector<double>(4)) {
    for (const PlannedTerm& term : plan) {
      store.add(term, [&](ir::Expr value) {
        return fill.stores.emplace_back(ir::Assignment{model.graph->newArray("operand", ir::on::axis), value}).target;
      });
    }
    frame.fit(*model.graph);
    for (std::size_t i = 0; i < frame.arrays.size(); ++i) frame.arrays[i] = arrays.at(i).data();
    frame.bind(model.axes[0].position, ages.data());
    computeTerms(plan, store.in(frame), *this);
  }

  void beginStage(std::size_t /*stage*/) { interpret(fill, frame, 0, ages.size()); }
  void total(const PlannedTerm& term) {
    const auto [lower, upper] = aimIntegral(term, 0, store);
    frame[term.leaf] = area(lower, upper);
  }
  bool covers(const PlannedTerm& /*term*/, double x) const { return 0 <= x && x <= 4; }
  double densityAt(const PlannedTerm& /*term*/, double x) const { return x; }
  std::size_t beginVarying(const PlannedTerm& /*term*/) const { return ages.size(); }
  double integral(const PlannedTerm& /*term*/, double lower, double upper) {
    ++integrals;
    return area(lower, upper);
  }
  void endVarying(const PlannedTerm& /*term*/) {}

  static double area(double lower, double upper) {
    return (std::pow(std::min(upper, 4.0), 2) - std::pow(std::max(lower, 0.0), 2)) / 2;
  }
  std::vector<double> valuesOf(ir::Expr array) const { return {frame.data(array), frame.data(array) + ages.size()}; }

  TermPlan plan;
  TermsInFrame store;
  ir::Kernel fill;
  ir::Frame frame;
  std::vector<std::vector<double>> arrays;
  std::vector<double> ages{0.5, 1.5, 2.5, 3.5};
  int integrals = 0;
};

TEST_CASE("the driver gives terms fresh operands, 0 beyond the axis and NaN for NaN") {
  const Model model = modelWith(R"(
    output P = integral(u)
    output inside = u(P / 4)
    output beyond = u(P)
    output lost = u(sqrt(-P)))",
                                "mortality = u(a + inside)");
  const ExactRule rule(model);
  const auto value = [&](const char* name) { return rule.frame[termOf(rule.plan, model, name).leaf]; };
  CHECK(value("P") == 8);
  CHECK(value("inside") == 2);
  CHECK(value("beyond") == 0);
  CHECK(std::isnan(value("lost")));
  CHECK(rule.valuesOf(model.populations[0].mortality.value) == std::vector<double>{2.5, 3.5, 0, 0});
}

TEST_CASE("the driver integrates once for each class of nodes") {
  const Model model = modelWith("", "mortality = integral(u(b) for b in [2 * floor(a / 2), 4])");
  const ExactRule rule(model);
  CHECK(rule.valuesOf(model.populations[0].mortality.value) == std::vector<double>{8, 8, 6, 6});
  CHECK(rule.integrals == 2);
}

/// A run in which nothing changes between events. It writes down the states wherever a row could be written.
struct Standstill : EventfulRun {
  explicit Standstill(const Problem& posed) : problem(posed), frame(posed.newFrame()) {}

  void run() {
    const EventPlan plan(*problem.model);
    Schedule schedule(problem);
    applyEvent(*problem.model, plan.start, problem.start, *this);
    runThroughEvents(problem, plan, schedule, *this);
  }

  const ir::Frame& frameBefore(const PlannedEvent& /*event*/, double time) override {
    frame[problem.model->time] = time;
    return frame;
  }
  void setDensities(const PlannedEvent& event) override {
    if (!problem.model->populations.empty() && event.newDensity(0) != nullptr) note("u", frame[problem.model->time]);
  }
  void setState(std::size_t state, double value) override { frame[problem.model->states[state].leaf] = value; }
  bool keepsEvent() override { return takeBacks-- <= 0; }
  double advanceThrough(const Stretch& stretch, Triggers& /*triggers*/) override {
    note("from", stretch.start);
    return std::min(stretch.end, stretch.start + longestStep);
  }
  const ir::Frame& frameAt(double time, bool /*withTerms*/) override { return frameBefore({}, time); }
  void finish(double time) override { note("end", time); }

  void note(const char* what, double time) {
    log += fmt::format("{} {}:", what, time);
    for (const State& state : problem.model->states) log += fmt::format(" {}", frame[state.leaf]);
    log += "; ";
  }

  const Problem& problem;
  ir::Frame frame;
  double longestStep = 100;
  int takeBacks = 0;
  std::string log;
};

std::string logOf(const Model& model, double longestStep = 100, int takeBacks = 0) {
  const Problem problem = makeProblem(model, {.until = 2});
  Standstill run(problem);
  run.longestStep = longestStep;
  run.takeBacks = takeBacks;
  run.run();
  return run.log;
}

constexpr const char* twoStates = "state X { initial = 1; rate = 0 }\nstate Y { initial = 2; rate = 0 }\n";

TEST_CASE("an event reads the values before it, and events at one time follow their declarations") {
  const std::string states = twoStates;
  CHECK(logOf(compile(states + "at 1 { X = Y; Y = X }")) == "from 0: 1 2; from 1: 2 1; end 2: 2 1; ");
  CHECK(logOf(compile(states + "at 1 { X = 10 * X }\nat 1 { X = X + t }")) ==
        "from 0: 1 2; from 1: 11 2; end 2: 11 2; ");
  // The density is set while the states are still the old ones.
  CHECK(logOf(modelWith(states + "at 1 { X = 5; u = X }")) ==
        "u 0: 0 0; from 0: 1 2; u 1: 1 2; from 1: 5 2; end 2: 5 2; ");
}

TEST_CASE("events at both ends of a run take place, once each, however short the method's steps") {
  const Model model = compile(std::string(twoStates) + "every 1 from 0 { X = 2 * X }");
  CHECK(logOf(model) == "from 0: 2 2; from 1: 4 2; end 2: 8 2; ");
  CHECK(logOf(model, 0.5) == "from 0: 2 2; from 0.5: 2 2; from 1: 4 2; from 1.5: 4 2; end 2: 8 2; ");
}

TEST_CASE("an event that the method takes back is made again") {
  CHECK(logOf(modelWith(""), 100, 1) == "u 0:; u 0:; from 0:; end 2:; ");
}

TEST_CASE("a new state that is not finite is blamed on its formula") {
  const Model model = compile(std::string(twoStates) + "at 1 { X = log(X - Y) }");
  try {
    logOf(model);
    FAIL("the event was applied");
  } catch (const Failure& failure) {
    CHECK(failure.diagnostics().front().message.starts_with("the new value of X is not a number (NaN) at t = 1"));
  }
}

TEST_CASE("only an event that reads the solution asks for the terms") {
  const Model model = modelWith("at 1 { u = t * a }\nat 1 { u = integral(u) }");
  const EventPlan plan(model);
  CHECK_FALSE(plan.start.readsSolution);
  CHECK_FALSE(plan.events[0].readsSolution);
  CHECK(plan.events[1].readsSolution);
}

TEST_CASE("a stretch keeps a step that divides it but for rounding") {
  const Stretch stretch{0, 0.1 + 0.2, 0};
  CHECK(stretch.stepsOf(0.1, 1) == 3);
  CHECK(stretch.stepsOf(0.09, 1) == 4);
  CHECK(stretch.stepsOf(1, 2) == 2);
}

TEST_CASE("a run, a set-up without an end and an analysis agree on the start") {
  const Model model = compile("param first = 3\nstate X { initial = 1; rate = 0 }\nrun { start = 2 * first }");
  const RunOptions options{.parameters = {{"first", "5"}}};
  CHECK(startOf(model, options) == 10);
  CHECK(makeProblem(model, withAnyLength(model, options)).start == 10);
  CHECK(makeTimelessProblem(model, options, {}).frame[model.time] == 10);
  CHECK(makeTimelessProblem(model, options, 7).frame[model.time] == 7);
  CHECK(makeProblem(model, withAnyLength(model, {.start = 1e20})).until > 1e20);
  CHECK(withAnyLength(model, {.until = 8}).until == 8);
}

}  // namespace
}  // namespace popc::test
