#include <fmt/core.h>

#include <numbers>

#include "analysis/bifurcation.h"
#include "analysis/equilibrium.h"
#include "analysis/growth.h"
#include "tests/support/analyses.h"

// Strata, transfers with states, and memories. All numbers are made up.
namespace popc::test {
namespace {

using Names = std::vector<std::string>;

Growth invasionOf(const std::string& text, const Names& invaders = {}, bool sensitivities = false) {
  CAPTURE(text);
  const Model model = compile(text);
  Growth growth =
      GrowthAnalysis(model).run({}, {.invaders = invaders, .sensitivities = sensitivities, .distributions = false});
  requireComplete(growth);
  return growth;
}

Equilibrium restOf(const std::string& text) {
  CAPTURE(text);
  const Model model = compile(text);
  Equilibrium found = EquilibriumAnalysis(model).run({});
  requireComplete(found);
  return found;
}

Diagram::Point pointOf(const std::string& text, const ParameterRange& range, Diagram::Kind kind) {
  const Model model = compile(text);
  const Diagram diagram = traceDiagram(model, range, {});
  requireComplete(diagram);
  REQUIRE(std::ranges::count(diagram.points, kind, &Diagram::Point::kind) == 1);
  return *std::ranges::find(diagram.points, kind, &Diagram::Point::kind);
}

/// Each letter of `forms` makes one of S, E, I and R a state (s), or a population on the axis a or b.
std::string seir(const std::string& forms) {
  std::string text = "age a in [0, inf]; age b in [0, inf]\n";
  for (std::size_t i = 0; i < forms.size(); ++i) {
    const char name = std::string("SEIR")[i];
    const double births = name == 'S' ? 0.1 : 0;
    text += forms[i] == 's'
                ? fmt::format("state {0} {{ initial = 0.2; rate = {1} - 0.1 * {0} }}; let all{0} = {0}\n", name, births)
                : fmt::format(
                      "population {0}({2}) {{ initial = 0.2 * exp(-{2}); births = {1}; mortality = 0.1 }}; let all{0} "
                      "= integral({0})\n",
                      name, births, forms[i]);
  }
  return text + "transfer S -> E at 2 * allI; transfer E -> I at 0.5; transfer I -> R at 0.3\n";
}

TEST_CASE("an epidemic has the same answers whether its compartments are states or populations") {
  const double r = (-1 + std::sqrt(0.04 + 4)) / 2;  // (r + 0.6) (r + 0.4) = 2 * 0.5
  for (const std::string forms : {"ssss", "aaaa", "sass", "ssas", "asss", "abab", "saba", "saas"}) {
    CAPTURE(forms);
    const Growth growth = invasionOf(seir(forms), {"I"});
    CHECK(growth.r0 == near(1 / 0.24, 1e-8));
    CHECK(growth.growthRate == near(r, 1e-8));
    CHECK(growth.generationTime == near(1 / (r + 0.6) + 1 / (r + 0.4), 1e-8));
    CHECK(growth.lifeExpectancy == near(1 / 0.6 + 0.5 / 0.24, 1e-8));
    CHECK(number(growth.shares, "I") == near(0.5 / (r + 0.9), 1e-7));
    CHECK(number(restOf(seir(forms)).values, forms[0] == 's' ? "S" : "S.total") == near(0.24, 1e-8));
  }
}

TEST_CASE("stages of infection are one generation, however the infection is written") {
  const std::string stages =
      "index k = 1..40; state S { initial = 1; rate = 0.1 * (1 - S) }\ntransfer I -> I[k + 1] at 8\n";
  for (const std::string infection :
       {"state I[k] { initial = 0.01; rate = -8 * (k == 40) * I }; transfer S -> I[1] at 0.4 * sum(I)",
        "state I[k] { initial = 0.01; rate = (k == 1) * 0.4 * S * sum(I) - 8 * (k == 40) * I }"}) {
    const Growth growth = invasionOf(stages + infection, {"I"});
    CHECK(growth.r0 == near(2, 1e-8));
    CHECK(growth.lifeExpectancy == near(5, 1e-8));
    CHECK(growth.growthRate ==
          near(bisect([](double r) { return 0.4 * (1 - std::pow(1 + r / 8, -40)) - r; }, 0.01, 1), 1e-8));
  }
  const Growth cycle = invasionOf(
      "state J { initial = 1; rate = 3 * A - J }; state A { initial = 1; rate = -0.5 * A }; transfer J -> A at 1");
  CHECK(cycle.r0 == near(3, 1e-9));
  CHECK(cycle.lifeExpectancy == near(1.5, 1e-9));
}

constexpr const char* twoGroups = R"(
  index g = [young, old]
  param risk[g] = [0.5, 0.2]; param scale = 1; param beta[g] = scale * risk
  param mix[g, other in g] = [[1, 0.5], [0.25, 1]]
  state S[g] { initial = 1; rate = 0.1 * (1 - S) }
  state I[g] { initial = 0.01; rate = -0.4 * I }
  transfer S -> I at sum(beta[g] * mix[g, q] * I[q] for q in g))";

double r0OfTwoGroups(double young, double old) {
  return (young + old + std::sqrt((young - old) * (young - old) + 0.5 * young * old)) / 0.8;
}

TEST_CASE("a parameter has a sensitivity in each stratum, and one as a whole") {
  const Growth growth = invasionOf(twoGroups, {"I"}, true);
  CHECK(growth.r0 == near(r0OfTwoGroups(0.5, 0.2), 1e-9));
  const double slope = (r0OfTwoGroups(0.5, 0.20001) - r0OfTwoGroups(0.5, 0.19999)) / 2e-5;
  CHECK(number(growth.derivatives(true, false), "risk[old]") == near(slope, 1e-6));
  for (const std::string name : {"risk", "scale", "beta", "mix"})
    CHECK(number(growth.derivatives(true, true), name) == near(1, 1e-7));
}

TEST_CASE("a parameter is varied in one stratum or in all") {
  const double old = bisect([](double x) { return r0OfTwoGroups(x, 0.2) - 1; }, 0, 1);
  CHECK(pointOf(twoGroups, {"risk[young]", 0.1, 1}, Diagram::Kind::branch).parameter == near(old, 1e-8));
  CHECK(pointOf(twoGroups, {"risk", 0.1, 1}, Diagram::Kind::branch).parameter == near(1 / r0OfTwoGroups(1, 1), 1e-8));
  const Model stages = compile("param n = 3; index k = 1..n; state X[k] { initial = 1; rate = n - X }");
  CHECK(refusal([&] { traceDiagram(stages, {"n", 2, 5}, {}); }) == Code::analysisDoesNotFit);
}

TEST_CASE("a chain of patches has the growth rate of its matrix, and too many are refused") {
  const auto chain = [](int patches) {
    return fmt::format(R"(index k = 1..{0}; age a in [0, inf]
      population u[k](a) {{ initial = exp(-a); fertility = 2; mortality = 1 + 0.1 * (k == 1 or k == {0}) }}
      transfer u -> u[k + 1], u -> u[k - 1] at 0.1)",
                       patches);
  };
  const double loss = 0.2 * (1 - std::cos(std::numbers::pi / 41));
  const Growth growth = invasionOf(chain(40));
  CHECK(growth.growthRate == near(1 - loss, 1e-9));
  CHECK(growth.r0 == near(2 / (1 + loss), 1e-9));
  CHECK(refusal([&] { invasionOf(chain(401)); }) == Code::analysisDoesNotFit);
}

TEST_CASE("one stratum invades the others") {
  const std::string strains = R"(
    index strain = [wild, novel]; param beta[strain] = [0.4, 0.6]
    state S { initial = 1; rate = 0.1 * (1 - S) }
    state I[strain] { initial = 0.01; rate = -0.2 * I }
    transfer S -> I[q] at beta[q] * I[q] for q in strain)";
  CHECK(invasionOf(strains, {"I[novel]"}).r0 == near(1.5, 1e-9));
  CHECK(invasionOf(strains, {"I"}).r0 == near(3, 1e-9));
  CHECK(refusal([&] { invasionOf(strains, {"I[other]"}); }) == Code::badOption);
}

TEST_CASE("a delay destabilises Hutchinson's equation at r tau = pi / 2") {
  const std::string hutchinson =
      "param r = 1; param tau = 1; state N { initial = 0.5; rate = r * N * (1 - delay(N, tau)) }";
  const Equilibrium rest = restOf(hutchinson);
  CHECK(rest.stable == true);
  CHECK(rest.present == Names{"N"});
  CHECK(rest.densities.empty());
  CHECK(rest.warnings.empty());
  CHECK(std::abs(rest.eigenvalues.at(0) + std::exp(-rest.eigenvalues.at(0))) < 1e-6);
  for (const std::string name : {"r", "tau"}) {
    const Diagram::Point hopf = pointOf(hutchinson, {name, 0.5, 3}, Diagram::Kind::hopf);
    CHECK(hopf.parameter == near(std::numbers::pi / 2, 1e-8));
  }
}

TEST_CASE("a delay lengthens a generation, and is neither one itself nor part of a life") {
  const Growth growth = invasionOf(
      "age a in [0, inf]; population u(a) { initial = exp(-a); mortality = 0.5; births = delay(2 * integral(u), 3) }");
  const double r = bisect([](double rate) { return 2 * std::exp(-3 * rate) - rate - 0.5; }, 0, 2);
  CHECK(growth.invaders == Names{"u"});
  CHECK(growth.r0 == near(4, 1e-8));
  CHECK(growth.growthRate == near(r, 1e-8));
  CHECK(growth.generationTime == near(3 + 1 / (r + 0.5), 1e-8));
  CHECK(growth.lifeExpectancy == near(2, 1e-8));
  const Growth renewal =
      invasionOf("age a in [0, 1]; population u(a) { initial = 1; births = 0.5 * cumulative(u.total, 4) }");
  CHECK(renewal.r0 == near(2, 1e-8));
  const Growth direct = invasionOf(
      "age a in [0, 1]; population u(a) { initial = 1; births = 0.5 * cumulative(u.births, 4) + 0.1 * u.total }");
  CHECK(direct.r0 == near(2.1, 1e-8));
  CHECK(direct.lifeExpectancy == near(1, 1e-8));
}

TEST_CASE("memories have steady values, also of what is negative or zero") {
  const Equilibrium rest = restOf(R"(
    state N { initial = 1; rate = 2 - N + 0.1 * delay(2 - N, 1) + 0.1 * delay(-N, 1) + 0.1 * N }
    output weekly = cumulative(N, 7); output before = delay(cumulative(-N, 7), 2)
    output ever = cumulative(N); output clock = delay(t, 1)
    when N > 5 { N = 0 })");
  CHECK(number(rest.values, "weekly") == near(14, 1e-9));
  CHECK(number(rest.values, "before") == near(-14, 1e-9));
  CHECK(std::isnan(number(rest.values, "ever")));
  CHECK(std::isnan(number(rest.values, "clock")));
  CHECK(rest.stable == true);
  CHECK(rest.warnings.size() == 2);
}

}  // namespace
}  // namespace popc::test
