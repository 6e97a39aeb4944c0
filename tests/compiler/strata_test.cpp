#include <doctest/doctest.h>
#include <fmt/core.h>

#include <cmath>
#include <map>
#include <random>
#include <sstream>

#include "compiler/ir/traverse.h"
#include "compiler/jit/looped_kernel.h"
#include "compiler/jit/shared_kernel.h"
#include "compiler/model/stratified.h"
#include "compiler/semantics/compile.h"
#include "runtime/simulation/simulation.h"
#include "tests/support/models.h"
#include "tests/support/numbers.h"
#include "tests/support/shell.h"

namespace popc::test {
namespace {

const std::vector<std::string> everyModelMethods = {"auto", "rk4-characteristics", "tvd"};

const std::string strataPrelude = R"(
index sex = [female, male]
index site = 1..4
age a in [0, 10]
index band = classes(a, [0, 2, 5])
param n = 2
param chosen = "male"
param k[sex] = [10, 20]
param m[site, other in site] = 10 * site + other
param risk[band] = [1, 2, 4]
state x[site] { initial = site^2 }
population u[sex](a) { initial = k; births = 3 }
)";

double atStart(const std::string& formula, const std::string& more = "") {
  return series(run(strataPrelude + more + "\noutput answer = " + formula, {.until = 1e-3}), "answer").front();
}

TEST_CASE("sums and subscripts mean what the manual says") {
  const std::vector<std::pair<std::string, double>> cases = {
      {"k[male] + k[\"female\"] + k[chosen] + k[sex = male]", 70},
      {"sum(k * x)", 30 * 30},
      {"sum(sum(k * x over sex) * (site == 2))", 120},
      {"sum(1 for q in site)", 4},
      {"sum(m[p, q] * (p < q) for p in site, q in site)", 12 + 13 + 14 + 23 + 24 + 34},
      {"m[2, 3] + m[other = 2, site = 3]", 23 + 32},
      {"sum(m[site, site])", 11 + 22 + 33 + 44},
      {"sum(m * (site == 1) * x[other])", 11 + 12 * 4 + 13 * 9 + 14 * 16},
      {"x[n] + x[n + 1] + x[n + 3]", 4 + 9},
      {"sum(site * x[site - n])", 3 * 1 + 4 * 4},
      {"sum(site * x[mod(site, 4) + 1])", 4 + 2 * 9 + 3 * 16 + 4 * 1},
      {"sum(k * (sex == \"male\")) + sum(k * (sex != male)) + sum(k * (sex == chosen))", 50},
      {"sum(sum(k[q] * (q != sex) for q in sex) * (sex == female))", 20},
      {"u.total + u[female].total + u.births + sum(births(u)) + births(u[male])", 300 + 100 + 6 + 6 + 3},
      {"integral(risk[a] * u[female])", 10 * (2 * 1 + 3 * 2 + 5 * 4)},
      {"integral(band[a] * u[female])", 10 * (3 * 2 + 5 * 5)},
      {"sum(risk * integral(u[female] for a in band))", 10 * (2 * 1 + 3 * 2 + 5 * 4)},
      {"integral(sum(k[q] * b for q in sex) for b in [0, 1])", 15},
      {"integral(exp(sum(k[q] * b for q in sex) / 30) for b in [0, 1])", std::expm1(1)},
      {"sum(if chosen == \"female\" then x else 1)", 4},
  };
  for (const auto& [formula, expected] : cases) {
    INFO(formula);
    CHECK(atStart(formula) == near(expected, 1e-9));
  }
  CHECK(atStart("integral(count[a] * u[female])", "let count = integral(u[male] for a in band)") ==
        near(200 * (4 + 9 + 25), 1e-9));
  CHECK(atStart("sum(row(site) * (site == 2))", "fn row(r) = sum(m[site = r])") == near(21 + 22 + 23 + 24, 1e-12));
  CHECK(atStart("sum(w)", "let w[sex, site] = [1, [1, 2, 3, n]]") == near(4 + 8, 1e-12));
  CHECK(atStart("met[male](1)",
                "let met = integral(sum(exp(-k[q] * a * b / 100) * u[q](b) for q in sex) * k for b in [0, 10])") ==
        near(20 * 100 * (2 - std::exp(-1) - std::exp(-2)), 1e-7));
}

TEST_CASE("a mistake with strata names the index, the label and the remedy") {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"output y = k[mael]", "did you mean 'male'"},
      {"output y = x[5]", "site has 1, 2, 3 and 4"},
      {"output y = x[n + 0.5]", "no label of site"},
      {"output y = m[2]", "more than one place"},
      {"output y = k[male, male]", "too many"},
      {"output y = k[site]", "no place for the index site"},
      {"output y = k[sex + 1]", "nothing can be added"},
      {"output y = risk[band + 1]", "nothing can be added"},
      {"output y = x[t]", "cannot change during a run"},
      {"output y = 2 * sex", "sex == \"female\""},
      {"output y = sex == \"Male\"", "sex has no label 'Male'"},
      {"output y = sex == 1", "sex has female and male"},
      {"output y = sum(n)", "cumulative"},
      {"output y = sum(x over sex)", "nothing to add over sex"},
      {"output y = sum(x for q in site)", "x[q]"},
      {"output y = sum(u over a)", "integral"},
      {"output y = integral(u for b in sex)", "no classes"},
      {"output y = k(male)", "S[male]"},
      {"output y = flow(x, u)", "no transfer from x to u"},
      {"output y = cumulative(u)", "integral"},
      {"output y = x.total", "sum(x)"},
      {"let y = 1 + delay(y, 1)\noutput z = y", "BEFORE"},
      {"output y = delay(x, -1)", "0 or more"},
      {"index twice = [p, q, p]", "'p' twice"},
      {"index none = 3..n", "no label"},
      {"index vast = 1..1e9", "limit is 250000"},
      {"index wide = 1..1000\nstate z[wide, w2 in wide] { initial = 0 }", "1000000 strata"},
      {"param p[sex, sex] = 1", "other in sex"},
      {"at 1 { x = 0; x[2] = 1 }", "'x[2]' is given twice"},
      {"transfer x -> u at 1", "which sex"},
      {"transfer x -> x[site + 1] at a", "varies along a"},
      {"population v(a) { survival = if a < 1 then 1 else 0.5; initial = 1 }\noutput y = deaths(v)",
       "steps down at a = 1"},
      // What users bring from elsewhere.
      {"output y = integral(x for t in [0, t])", "cumulative"},
      {"output y = integral(x for s in [t - 7, t])", "cumulative"},
      {"output y = ifelse(t < 1, 1, 2)", "if CONDITION then"},
      {"output y = dnorm(t, 1, 2)", "sqrt(2 * pi)"},
      {"param p = c(1, 2)", "param k[sex]"},
      {"param p = true", "1 for true"},
      {"let mu(a) = 0.1 * a", "fn mu(x)"},
      {"R0 <- 2", "param R0 = "},
      {"index stage = 1:5", "1..5"},
      {"output y = x(t - 1)", "x[...]"},
  };
  for (const auto& [text, words] : cases) {
    const Diagnostics errors = errorsOf(strataPrelude + text, {.until = 1});
    REQUIRE_MESSAGE(!errors.empty(), text);
    const std::string said = errors[0].message + "\n" + errors[0].hint;
    INFO(text, "\n", said);
    CHECK(has(said, words));
    CHECK(errors[0].span.line > 12);
  }
}

TEST_CASE("a test that holds only for an instant is pointed to events, unless it guards a pole") {
  CHECK(warns(run("state I { initial = 1; rate = 5 * (t == 10) }", {.until = 20}).warnings, Code::noEffect));
  CHECK(!warns(run("state I { initial = 1; rate = 5 * (floor(t) == 10) }", {.until = 20}).warnings, Code::noEffect));
  CHECK(!warns(run("state I { initial = 1; rate = if t == 0 then 1 else sin(t) / t }", {.until = 2}).warnings,
               Code::noEffect));
}

TEST_CASE("models with strata and reports have their known answers in every general method") {
  struct Answer {
    std::string series;
    double time = 0;
    double value = 0;
    double within = 0;
  };
  std::map<std::string, std::vector<Answer>> answers;
  std::istringstream lines(projectFile("tests/models/strata/answers.txt"));
  std::string name;
  std::getline(lines, name);
  for (Answer answer; lines >> name >> answer.series >> answer.time >> answer.value >> answer.within;)
    answers[name].push_back(answer);
  REQUIRE(answers.size() > 20);
  for (const auto& [file, expected] : answers) {
    const Model model = compileModel(readSource(fmt::format("{}/tests/models/strata/{}.pop", POPC_ROOT, file)));
    Simulation simulation(model);
    for (const std::string& method : everyModelMethods) {
      const Result result = run(simulation, {.method = method});
      for (const auto& [series, time, value, within] : expected) {
        INFO(file, " ", method, " ", series);
        CHECK(std::abs(valueAt(result, series, time) - value) <= within * (method == "auto" ? 1 : 1e4));
      }
    }
  }
}

TEST_CASE("each form of a transfer moves what it takes") {
  // One unit starts in the first stratum, and leaves at rate 1.
  const double moved = 1 - std::exp(-1);
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"A -> A[i + 2] at i == 1", "A[3]"},
      {"A[q] -> B[q + 1, right] at 1 for q in i", "B[2,right]"},
      {"A[i - 1] -> B[i, left] at i == 1", "B[2,left]"},
      {"A[1] -> B[4 - i, q] at q == \"right\" for q in j", "B[3,right]"},
      {"A -> B[j = left], B[left] -> B[left] at 1", "B[1,left]"},
      {"A -> A[q] at q <= 2 * (i == 1) for q in i", "A[2]"},
  };
  for (const auto& [arrow, target] : cases) {
    for (const bool fromState : {true, false}) {
      for (const bool toState : {true, false}) {
        const auto declared = [](bool isState, const std::string& head, const std::string& initial) {
          return isState ? fmt::format("state {} {{ initial = {} }}\n", head, initial)
                         : fmt::format("population {}(a) {{ initial = ({}) * (a < 1) }}\n", head, initial);
        };
        const std::string text = "index i = 1..3\nindex j = [left, right]\nage a in [0, 9]\n" +
                                 declared(fromState, "A[i]", "i == 1") + declared(toState, "B[i, j]", "0") +
                                 "transfer " + arrow;
        INFO(text);
        const Result result = run(text, {.until = 1});
        CHECK(valueAt(result, fromState ? "A[1]" : "A[1].total", 1) == near(1 - moved, 1e-6));
        CHECK(valueAt(result, target + ((target[0] == 'A' ? fromState : toState) ? "" : ".total"), 1) ==
              near(moved, 1e-6));
      }
    }
  }
}

TEST_CASE("a mixing matrix is a matrix product, with the answer of a plain loop") {
  constexpr int count = 40;
  const auto moves = [](int from, int to) { return from == to ? 0 : 0.02 * (1 + std::sin(from + 2.0 * to)); };
  std::vector<double> expected(count);
  for (int i = 0; i < count; ++i) expected[i] = i + 1;
  // The series of the matrix exponential.
  std::vector<double> term = expected;
  for (int order = 1; order < 40; ++order) {
    std::vector<double> next(count);
    for (int from = 0; from < count; ++from) {
      for (int to = 0; to < count; ++to) {
        next[to] += moves(from + 1, to + 1) * term[from] / order;
        next[from] -= moves(from + 1, to + 1) * term[from] / order;
      }
    }
    term = next;
    for (int i = 0; i < count; ++i) expected[i] += term[i];
  }
  const std::string head =
      "index g = 1..40\nparam m[g, o in g] = if g == o then 1 / 0 else 0.02 * (1 + sin(g + 2 * o))\n";
  const std::string onAxis =
      "age a in [0, 6]\npopulation u[g](a) { initial = g * exp(-4 * (a - 2)^2) / sqrt(pi / 4) }\noutput y = "
      "integral(u)\n";
  const std::vector<std::string> bodies = {
      "state y[g] { initial = g }\ntransfer y -> y[q] at m[g, q] for q in g",
      "state y[g] { initial = g; rate = sum(if q == g then 0 else m[q, g] * y[q] - m[g, q] * y for q in g) }",
      onAxis + "transfer u -> u[q] at m[g, q] * 2 * t for q in g",
  };
  for (const std::string& body : bodies) {
    const Model model = compile(head + body);
    INFO(body);
    CHECK(ir::collect(model.dynamics(), [](ir::Expr e) { return e->op == ir::Op::dot; }).size() == count);
    CHECK(model.transfers.size() <= count);
    Simulation simulation(model);
    for (const std::string& method : everyModelMethods) {
      const Result result = run(simulation, {.method = method, .until = 1});
      for (const int i : {0, 17, count - 1}) {
        CHECK_MESSAGE(
            valueAt(result, fmt::format("y[{}]", i + 1), 1) == near(expected[i], method == "tvd" ? 1e-3 : 3e-6),
            method);
      }
    }
  }
}

TEST_CASE("the machine code does not grow with the strata") {
  const auto source = makeSource("m.pop", R"(param n = 10
index g = 1..n
param m[g, o in g] = exp(-abs(g - o))
age a in [0, 10]
population S[g](a) { births = 1; mortality = 0.01 * exp(g * a / n); initial = 1 }
population I[g](a) { mortality = 0.2; initial = 0.001 }
transfer S -> I at sum(m[g, q] * integral(I[q]) for q in g) * a
run { until = 1 })");
  const Model few = compileModel(source);
  const Model many = recompiledFor(few, {{"n", "300"}}).value();
  CHECK(!recompiledFor(many, {{"n", "300"}, {"m[3,4]", "0"}}));
  CHECK(many.graph->size() < 60 * 300);
  for (const std::string& method : everyModelMethods) {
    const auto code = [&](const Model& model, const char* n) {
      return Simulation(model).show({.parameters = {{"n", n}}, .method = method}, jit::Stage::llvm).size();
    };
    CHECK_MESSAGE(code(many, "300") < 2 * code(few, "10"), method);
  }
  CHECK(errorsOf(source->text, {.parameters = {{"n", "11"}}}).at(0).message ==
        "the strata depend on n, which cannot change once the model is compiled");
}

TEST_CASE("the indices of a memory that reads itself are found") {
  // dC/dt = k (1 - C), so C = 1 - exp(-k t).
  const Result result = run(R"(index j = [p, q]
param k[j] = [1, 2]
state idle { initial = 0 }
output C = cumulative(k * (1 - C))
output both = cumulative(sum(C) - C[q])
output late = sum(delay(C[r], k[r] / 4) for r in j))",
                            {.until = 1});
  CHECK(valueAt(result, "C[q]", 1) == near(1 - std::exp(-2), 1e-6));
  CHECK(valueAt(result, "both", 1) == near(std::exp(-1), 1e-6));
  CHECK(valueAt(result, "late", 1) == near(2 - std::exp(-0.75) - std::exp(-1), 1e-6));
}

TEST_CASE("options set all strata, some or one") {
  const auto sumWith = [](const std::map<std::string, std::string>& given) {
    return series(run(strataPrelude + "output answer = sum(m)", {.parameters = given, .until = 1e-3}), "answer")
        .front();
  };
  CHECK(sumWith({{"m", "1"}}) == 16);
  CHECK(sumWith({{"m", "1"}, {"m[other=2]", "2"}, {"m[3, 2]", "10"}}) == 12 + 6 + 10);
  CHECK(sumWith({{"m", "0"}, {"m[site=1]", "[1, 2, 3, 4]"}}) == 10);
  for (const char* name : {"m[5,1]", "m[2]", "m[1,1,1]", "m[1,1", "n[1]", "k[mael]"}) {
    CHECK_MESSAGE(errorsOf(strataPrelude, {.parameters = {{name, "1"}}, .until = 1}).at(0).code == Code::badOption,
                  name);
  }
}

TEST_CASE("looped and shared kernels do what the interpreter does") {
  constexpr std::size_t cells = 1100;
  constexpr std::size_t strata = 40;
  std::mt19937 random(16);
  std::uniform_real_distribution<double> number(0.5, 1.5);
  ir::Graph graph;
  const ir::Expr position = graph.newArray("x", ir::on::axis);
  const ir::Expr scale = graph.newScalar("k", ir::on::totals);
  std::vector<double> entries(strata * strata);
  for (double& entry : entries) entry = number(random);
  ir::Exprs arrays;
  while (arrays.size() < strata) arrays.push_back(graph.newArray("u", ir::on::densities));
  const ir::Expr vector = graph.make(ir::Op::vector, arrays);
  ir::Kernel whole{"whole"};
  std::vector<ir::Kernel> parts;
  ir::Expr chain = graph.constant(0);
  for (std::size_t s = 0; s < strata; ++s) {
    const ir::Expr own = call(ir::Op::exp, -position * scale) * arrays[(s + 1) % strata] + number(random) * arrays[s];
    const ir::Expr total = graph.newScalar("total", ir::on::totals);
    chain = chain + own * own;
    // The rows are out of order, and each store overwrites what another stratum reads.
    whole.stores.push_back({arrays[s], own + graph.dot(graph.list(entries), s * 7 % strata * strata, vector)});
    (s % 2 == 0 ? whole.sums : whole.maxima).push_back({total, own});
    parts.push_back(
        {.name = "part", .stores = {{arrays[s], own}}, .sums = {{total, own}}, .after = {{scale, 1.0 / total}}});
  }
  whole.sums.push_back({graph.newScalar("chain", ir::on::totals), chain});
  whole.after.push_back({scale, whole.sums.back().target * scale});

  std::vector<double> start((strata + 1) * cells);
  for (double& value : start) value = number(random);
  const auto outcomeOf = [&, scalars = graph.scalarCount()](const std::function<void(ir::Frame&)>& work) {
    std::vector<double> memory = start;
    ir::Frame frame;
    frame.fit(graph);
    frame[scale] = 0.7;
    for (std::size_t a = 0; a <= strata; ++a) frame.arrays[a] = &memory[a * cells];
    work(frame);
    std::copy_n(frame.scalars.begin(), scalars, std::back_inserter(memory));
    return memory;
  };
  const auto distance = [](const std::vector<double>& a, const std::vector<double>& b) {
    double largest = 0;
    for (std::size_t i = 0; i < a.size(); ++i) largest = worseOf(largest, std::abs(a[i] - b[i]) / (1 + std::abs(b[i])));
    return largest;
  };
  const auto looped = jit::LoopedKernel::ifWorthwhile(whole);
  REQUIRE(looped);
  CHECK(looped->bodies().size() < 12);
  CHECK(distance(outcomeOf([&](ir::Frame& frame) { (*looped)(frame, 3, cells); }),
                 outcomeOf([&](ir::Frame& frame) { interpret(whole, frame, 3, cells); })) < 1e-12);
  jit::SharedKernels shared;
  const auto oneByOne = [&](const std::function<void(const ir::Kernel&, ir::Frame&)>& runPart) {
    return outcomeOf([&](ir::Frame& frame) {
      for (const ir::Kernel& part : parts) runPart(part, frame);
    });
  };
  CHECK(distance(
            oneByOne([&](const ir::Kernel& part, ir::Frame& frame) { shared.run(shared.add(part), frame, 3, cells); }),
            oneByOne([&](const ir::Kernel& part, ir::Frame& frame) { interpret(part, frame, 3, cells); })) < 1e-12);
}

}  // namespace
}  // namespace popc::test
