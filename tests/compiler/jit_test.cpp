#include "compiler/jit/jit.h"

#include <array>
#include <nlohmann/json.hpp>
#include <random>

#include "compiler/ir/interpreter.h"
#include "compiler/ir/known_integral.h"
#include "compiler/ir/list.h"
#include "compiler/ir/traverse.h"
#include "compiler/passes/differentiate.h"
#include "compiler/passes/separate.h"
#include "compiler/passes/specialise.h"
#include "runtime/simulation/simulation.h"
#include "tests/support/models.h"
#include "tests/support/shell.h"

namespace popc::test {
namespace {

using ir::Expr;
using ir::Op;

/// Random formulas of a parameter, a total, the axis and a density.
class Formulas {
 public:
  static constexpr std::size_t cells = 45;

  explicit Formulas(unsigned seed) : random_(seed) {
    frame.fit(graph);
    frame[parameter] = uniform();
    frame[total] = uniform();
    for (auto* values : {&xs_, &us_}) std::ranges::generate(*values, [&] { return uniform(); });
    frame.bind(x, xs_.data());
    frame.bind(u, us_.data());
  }

  std::size_t below(std::size_t limit) { return random_() % limit; }

  /// Operands are squashed to moderate sizes, so that rounding is not amplified.
  Expr any(int depth) {
    if (depth == 0) return std::array{parameter, total, x, u, graph.constant(uniform())}[below(5)];
    const Expr a = any(depth - 1);
    const Expr b = any(static_cast<int>(below(depth)));
    const Expr positive = 0.5 + a * a / (1.0 + a * a);
    const Expr leaf = any(0);
    switch (below(9)) {
      case 0:
        return call(pick(Op::add, Op::multiply), a, b);
      case 1:
        return b / positive;
      case 2:
        return call(Op::power, positive, leaf);
      case 3:
        return call(pick(Op::minimum, Op::maximum), a, -b);
      case 4:
        return select(call(pick(Op::less, Op::notEqual), leaf, any(0)), a, b);
      case 5:
        return call(Op::floor, 3.0 * leaf) + call(Op::abs, a);
      case 6:
        return a * b;
      default: {
        const Op op = pick(Op::sqrt, Op::digamma);
        return op == Op::gammaQ ? call(op, positive, 0.1 + b * b) : call(op, positive);
      }
    }
  }

  ir::Graph graph;
  Expr parameter = graph.newScalar("p", ir::on::parameters);
  Expr total = graph.newScalar("P", ir::on::totals);
  Expr x = graph.newArray("x", ir::on::axis);
  Expr u = graph.newArray("u", ir::on::densities);
  ir::Frame frame;

 private:
  double uniform() { return static_cast<double>(random_() % 4001) / 1000.3 - 2; }
  Op pick(Op first, Op last) {
    return static_cast<Op>(static_cast<std::size_t>(first) +
                           below(static_cast<std::size_t>(last) - static_cast<std::size_t>(first) + 1));
  }

  std::mt19937 random_;
  std::vector<double> xs_ = std::vector<double>(cells);
  std::vector<double> us_ = std::vector<double>(cells);
};

std::vector<int> widths() {
  std::vector<int> lanes;
  for (int width = 2; width <= jit::hostLanes(); width *= 2) lanes.push_back(width);
  return lanes;
}

TEST_CASE("specialised kernels agree with the interpreter on random formulas, at every vector width") {
  for (unsigned seed = 0; seed < 150; ++seed) {
    CAPTURE(seed);
    Formulas f(seed);
    const Expr out = f.graph.newArray("out", ir::on::densities);
    ir::Exprs results;
    for (const char* name : {"sum", "largest", "after"}) results.push_back(f.graph.newScalar(name, ir::on::totals));
    const ir::Kernel kernel{"random",
                            {{out, f.any(4)}},
                            {{results[0], f.any(seed % 4)}},
                            {{results[1], f.any(2)}},
                            {{results[2], results[0] * call(Op::exp, f.total) + f.parameter}}};
    const auto special = passes::specialise({kernel}, seed % 2 == 0 ? passes::Cells::fixed : passes::Cells::moving);
    const std::size_t begin = f.below(4);
    const std::size_t end = begin + f.below(Formulas::cells - 3);

    f.frame.fit(f.graph);
    ir::Frame oracle = f.frame;
    std::vector<double> expected(Formulas::cells, 7);
    oracle.bind(out, expected.data());
    interpret(kernel, oracle, begin, end);

    std::vector tables(special.tables.size(), std::vector<double>(Formulas::cells));
    for (std::size_t i = 0; i < tables.size(); ++i) f.frame.bind(special.tables[i].target, tables[i].data());
    interpret({.stores = special.tables, .after = special.constants}, f.frame, 0, Formulas::cells);
    for (const int lanes : widths()) {
      CAPTURE(lanes);
      ir::Frame frame = f.frame;
      std::vector<double> got(Formulas::cells, 7);
      frame.bind(out, got.data());
      jit::CompiledKernel(special.kernels[0], lanes)(frame, begin, end);
      for (std::size_t j = 0; j < got.size(); ++j) CHECK(got[j] == doctest::Approx(expected[j]).epsilon(1e-11));
      for (const Expr result : results) CHECK(frame[result] == doctest::Approx(oracle[result]).epsilon(1e-10));
    }
  }
}

TEST_CASE("the inlined exponential is right to about the last place, over the whole range, at every vector width") {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  std::vector<double> xs = {0,    -0.0,  1e-300, 709.78,   709.79,    -745,
                            -746, 1e300, -1e300, infinity, -infinity, std::nan("")};
  std::mt19937 random(1);
  for (int i = 0; i < 200'000; ++i)
    xs.push_back(std::uniform_real_distribution(-1.0, 1.0)(random) * (i % 2 == 0 ? 750 : 2));
  Formulas f(1);
  std::vector<double> got(xs.size());
  f.frame.bind(f.x, xs.data());
  f.frame.bind(f.u, got.data());
  for (const int lanes : widths()) {
    CAPTURE(lanes);
    jit::CompiledKernel({.name = "exp", .stores = {{f.u, call(Op::exp, f.x)}}}, lanes)(f.frame, 0, xs.size());
    long double worst = 0;
    for (std::size_t i = 0; i < xs.size(); ++i) {
      const double rounded = std::exp(xs[i]);
      if (std::isfinite(rounded)) {
        const long double miss = std::abs(got[i] - std::exp(static_cast<long double>(xs[i])));
        if (!(miss <= worst * (std::nextafter(rounded, infinity) - rounded)))
          worst = miss / (std::nextafter(rounded, infinity) - rounded);
        REQUIRE(std::isfinite(got[i]));
      } else {
        REQUIRE(std::fpclassify(got[i]) == std::fpclassify(rounded));
      }
    }
    CHECK(got[0] == 1);
    // Half a place for the table, half for the last product, and a quarter for the polynomial.
    CHECK(worst < 1.25);
  }
}

TEST_CASE("a long kernel, compiled in pieces, agrees with the interpreter at every vector width") {
  for (unsigned seed = 0; seed < 3; ++seed) {
    Formulas f(seed);
    const ir::List list(std::vector<double>{-1, 0, 0.5, 1.5});
    const Expr handle = f.graph.newScalar("list", ir::on::parameters);
    const Expr copy = f.graph.newArray("copy", ir::on::densities);
    const auto result = [&] { return f.graph.newScalar("result", ir::on::totals); };
    // The last has a light loop, which takes two vectors at a time, after a long prologue.
    const bool light = seed == 2;
    Expr factor = f.total;
    for (int i = 0; i < 400 && light; ++i) factor = f.parameter + call(Op::sin, factor);
    ir::Kernel kernel{"long", {{f.u, light ? factor * f.x : f.any(3)}, {copy, f.u}}, {{result(), factor * f.u}}};
    for (int i = 0; i < 40 && !light; ++i) {
      kernel.sums.push_back({result(), f.any(3) + (i % 8 == 0 ? call(Op::search, handle, f.any(0)) : f.u)});
      kernel.maxima.push_back({result(), f.any(2)});
      kernel.after.push_back({result(), kernel.sums.back().target * f.total + kernel.maxima.back().target});
    }
    CHECK(has(jit::llvmText(kernel), ".piece"));
    f.frame.fit(f.graph);
    f.frame[handle] = list.handle();
    // All scalars, and then both arrays.
    const auto resultsOf = [&](const auto& run) {
      ir::Frame frame = f.frame;
      std::vector<double> arrays(frame.data(f.u), frame.data(f.u) + Formulas::cells);
      arrays.resize(2 * Formulas::cells);
      frame.bind(f.u, arrays.data());
      frame.bind(copy, &arrays[Formulas::cells]);
      run(frame, 1, Formulas::cells - seed);
      frame.scalars.insert(frame.scalars.end(), arrays.begin(), arrays.end());
      return frame.scalars;
    };
    const auto wanted =
        resultsOf([&](ir::Frame& frame, auto begin, auto end) { interpret(kernel, frame, begin, end); });
    for (const int lanes : widths()) {
      const auto got = resultsOf(jit::CompiledKernel(kernel, lanes));
      for (std::size_t i = 0; i < got.size(); ++i) CHECK(got[i] == doctest::Approx(wanted[i]).epsilon(1e-10));
    }
  }
}

TEST_CASE("whole runs are as accurate with AVX2 and with SSE2") {
  const Folder folder;
  folder.write("m.pop", projectFile("examples/gurtin_maccamy.pop"));
  folder.write("size.pop", knownModel("size_nonlinear"));
  folder.write("linear.pop", knownModel("stable_growth"));
  for (const auto& [lanes, widest] : {std::pair{"2", "xmm"}, {"4", "ymm"}}) {
    if (std::stoi(lanes) > jit::hostLanes()) continue;
    const std::string popc = std::string("POPC_LANES=") + lanes + " popc ";
    const std::string assembly = folder.output(popc + "emit asm m.pop --method rk4-characteristics");
    CHECK((has(assembly, widest) && !has(assembly, "zmm") && has(assembly, "vfmadd") == (lanes[0] == '4')));
    for (const auto& [arguments, bound] : {std::pair{"m.pop --tol 1e-10", 1e-9},
                                           {"size.pop --tol 1e-9", 1e-7},
                                           {"m.pop --method rk4-characteristics --cells 1280", 1e-9},
                                           {"size.pop --method tvd --cells 1000", 1e-3},
                                           {"linear.pop --method renewal-hybrid --cells 2400 --until 1", 1e-8}}) {
      INFO(popc, arguments);
      const auto result = nlohmann::json::parse(folder.output(popc + arguments + " --format json"));
      CHECK(result.at("error").at("exact").get<double>() < bound);
    }
  }
}

TEST_CASE("NaN passes through min, max and reductions, but not out of a branch that is not taken") {
  Formulas f(1);
  const Expr root = call(Op::sqrt, f.x);
  const ir::Exprs values{call(Op::minimum, root, 1.0), call(Op::maximum, 1.0, root),
                         select(call(Op::less, 0.0, f.x), root, f.u)};
  ir::Kernel kernel{"nan"};
  for (const Expr value : values) {
    kernel.sums.push_back({f.graph.newScalar("sum", ir::on::totals), value});
    kernel.maxima.push_back({f.graph.newScalar("largest", ir::on::totals), value});
  }
  f.frame.fit(f.graph);
  for (const int lanes : widths()) {
    jit::CompiledKernel(kernel, lanes)(f.frame, 0, Formulas::cells);
    for (std::size_t i = 0; i < values.size(); ++i) {
      CHECK(std::isnan(f.frame[kernel.sums[i].target]) == (i < 2));
      CHECK(std::isnan(f.frame[kernel.maxima[i].target]) == (i < 2));
    }
  }
}

TEST_CASE("a kernel can hold the integral of a known function") {
  Formulas f(2);
  const Expr y = f.graph.newArray("y", ir::on::axis);
  const Expr area = ir::makeQuadrature(f.u * call(Op::cos, y), y, f.graph.constant(-3), f.x);
  const Expr miss = f.graph.newScalar("miss", ir::on::totals);
  f.frame.fit(f.graph);
  jit::CompiledKernel(
      {.name = "area", .maxima = {{miss, call(Op::abs, area - f.u * (call(Op::sin, f.x) + std::sin(3)))}}})(
      f.frame, 0, Formulas::cells);
  CHECK(f.frame[miss] < 1e-13);
}

TEST_CASE("a known integral follows a list that takes the place of another") {
  ir::Graph graph;
  const Expr y = graph.newArray("y", ir::on::axis);
  const Expr table = graph.newScalar("table", ir::on::parameters);
  ir::KnownIntegral area(
      ir::makeQuadrature(call(Op::entry, table, call(Op::floor, y)), y, graph.constant(0), graph.constant(2)));
  for (const double height : {1.0, 2.0, 3.0, 4.0}) {
    const ir::List steps({height, 2 * height});
    const std::array operands{0.0, 2.0, steps.handle()};
    CHECK(area(operands.data()) == near(3 * height, 1e-12));
  }
}

TEST_CASE("derivatives agree with central differences") {
  int compared = 0;
  for (unsigned seed = 0; seed < 300; ++seed) {
    CAPTURE(seed);
    Formulas f(seed);
    const Expr formula = f.any(3);
    if (!ir::collect({formula}, [](Expr e) { return e->op == Op::digamma; }).empty()) continue;
    const double slope = ir::evaluate(passes::differentiate(formula, f.x), f.frame);
    ir::Interpreter curve({formula}, f.x);
    const double at = f.frame.data(f.x)[0];
    CHECK(slope ==
          doctest::Approx((curve.runAt(f.frame, at + 1e-6) - curve.runAt(f.frame, at - 1e-6)) / 2e-6).epsilon(1e-5));
    ++compared;
  }
  CHECK(compared > 200);
}

TEST_CASE("separating an integrand keeps its value") {
  for (unsigned seed = 0; seed < 300; ++seed) {
    CAPTURE(seed);
    Formulas f(seed);
    const Expr integrand = f.any(3) * f.u;
    double sum = 0;
    for (const auto& product : passes::separate(integrand)) {
      CHECK_FALSE(product.outside.dependsOn(ir::on::cell));
      sum += ir::evaluate(product.outside * product.inside, f.frame);
    }
    CHECK(sum == doctest::Approx(ir::evaluate(integrand, f.frame)).epsilon(1e-11));
  }
}

TEST_CASE("interval bounds hold every sampled value") {
  for (unsigned seed = 0; seed < 300; ++seed) {
    CAPTURE(seed);
    Formulas f(seed);
    ir::Interpreter curve({f.any(3)}, f.x);
    const double lo = f.frame.data(f.x)[0];
    const ir::Interval bounds = curve.enclose(f.frame, {lo, lo + 0.5});
    for (int i = 0; i <= 10; ++i) {
      CHECK(ir::Interval{bounds.lo - 1e-12, bounds.hi + 1e-12}.holds(curve.runAt(f.frame, lo + 0.05 * i)));
    }
  }
}

std::string stepKernel(const std::string& text) {
  const Model model = compile(text);
  const std::string all = Simulation(model).show({.method = "rk4-characteristics"}, jit::Stage::llvm);
  const auto start = all.find("@rk4_step");
  return all.substr(start, all.find("\n}", start) - start);
}

TEST_CASE("an entangled rate is evaluated with vector math, and a separable one not in the loop at all") {
  const std::string lanes = std::to_string(jit::hostLanes());
  const std::string inlinedExp = "fcmp contract ogt <" + lanes + " x double> <double -7.500000e+02";
  std::string entangled = knownModel("entangled");
  CHECK(has(stepKernel(entangled), inlinedExp));
  CHECK_FALSE(has(stepKernel(entangled), "@exp"));
  entangled.replace(entangled.find("exp(0.3"), 3, "cosh");
  CHECK(has(stepKernel(entangled), "call contract <" + lanes + " x double> @Sleef_coshd" + lanes));
  for (const std::string name : {"incompatible", "stable_growth"}) {
    const std::string kernel = stepKernel(knownModel(name));
    CHECK_FALSE(has(kernel, "exp"));
    CHECK_FALSE(has(kernel, "-7.500000e+02"));
    CHECK_FALSE(has(kernel, "fdiv contract <"));
    CHECK(has(kernel, "fmul contract <"));
  }
}

}  // namespace
}  // namespace popc::test
