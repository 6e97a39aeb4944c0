#include "runtime/problem/features.h"

#include <map>

#include "analysis/steady/system.h"
#include "runtime/methods/registry.h"
#include "tests/support/models.h"

namespace popc::test {
namespace {

std::string byAge(const std::string& fields, const std::string& more = "") {
  return "age a in [0, 1]\npopulation u(a) { initial = 1; " + fields + " }\n" + more;
}

std::string bySize(const std::string& fields, const std::string& more = "") {
  return "size x in [0, 1]\npopulation u(x) { initial = 1; " + fields + " }\n" + more;
}

std::string plainestModel() { return byAge("mortality = 1; fertility = 1"); }

std::string reasonOf(const std::string& method, const std::string& text, RunOptions options = {}) {
  const Model model = compile(text);
  options.until = 1;
  return findMethod(method).obstacle(makeProblem(model, options)).value_or(Obstacle{}).reason;
}

TEST_CASE("every feature has a model that needs it, and the plainest model needs none") {
  using enum Feature;
  const std::string second = "population v(a) { initial = 1 }\n";
  const std::map<Feature, std::string> models{
      {delays, byAge("births = delay(integral(u), 1)")},
      {states, byAge("mortality = 1", "state R { initial = 1; rate = -R }")},
      {noPopulation, "state R { initial = 1; rate = -R }"},
      {longSums, byAge("mortality = sum(N)", "index i = 1..40\nstate N[i] { initial = i; rate = -N }")},
      {severalPopulations, byAge("mortality = 1", second)},
      {severalAxes, byAge("mortality = 1", "age b in [0, 2]\npopulation v(b) { initial = 1 }")},
      {sizeAxis, bySize("growth = 1")},
      {infiniteAxis, "age a in [0, inf]\npopulation u(a) { initial = exp(-a) }"},
      {infiniteSizeAxis, "size x in [0, inf]\npopulation u(x) { initial = exp(-x); growth = 1 }"},
      {growthChanges, bySize("growth = 1 + t")},
      {severalGrowths, bySize("growth = 1", "population v(x) { initial = 1; growth = 2 }")},
      {growthJumps, bySize("growth = if x < 0.5 then 1 else 2")},
      {pointValues, byAge("births = u(0.5)")},
      {conditions, byAge("mortality = 1", "when integral(u) < 0.5 { u = 2 * u }")},
      {events, byAge("mortality = 1", "at 0.5 { u = u / 2 }")},
      {limits, byAge("births = integral(u for a in [0.5, 1])")},
      {survivalInPieces, byAge("survival = min(1, 1.5 - a)")},
      {sources, byAge("source = 1")},
      {nonlinear, byAge("mortality = integral(u)")},
      {timeDependent, byAge("births = integral(t * a * u)")},
      {transfers, byAge("mortality = 1", second + "transfer u -> v at 1")},
      {ratesReadDensities, byAge("mortality = u")},
      {varyingTerms, byAge("mortality = u(a / 2)")},
      {survivalJumps, byAge("survival = if a < 0.5 then 1 else 0.5")},
      {growthReadsDensities, bySize("growth = 1 + u")},
      {nonlinearIntegrals, byAge("mortality = 1", "output squares = integral(u^2)")},
      {generalEvents, byAge("mortality = 1", "at 0.5 { u = u + 1 }")},
      {savedState, plainestModel()}};
  const Model plainest = compile(plainestModel());
  for (const auto& [feature, find] : knownFeatures()) {
    INFO("feature ", static_cast<int>(feature));
    REQUIRE(models.contains(feature));
    const Model model = compile(models.at(feature));
    const auto found = find(makeProblem(model, {.until = 1, .savesState = feature == savedState}));
    REQUIRE(found);
    CHECK(found->span.source == model.source());
    CHECK_FALSE(find(makeProblem(plainest, {.until = 1})));
  }
}

TEST_CASE("a feature that nobody lists is refused by every method and by the analyses") {
  std::vector<Detector> detectors(knownFeatures().begin(), knownFeatures().end());
  detectors.push_back({Feature::count, [](const Problem&) { return std::optional(Obstacle{"it diffuses", {}}); }});
  const Model model = compile(plainestModel());
  for (const SurvivalRule variant : {SurvivalRule::exact, SurvivalRule::trapezoid}) {
    const Problem problem = makeProblem(model, {.until = 1, .survival = variant});
    for (const Method& method : methods()) {
      CAPTURE(method.name);
      CHECK_FALSE(method.obstacle(problem));
      const auto choice = method.engineFor(problem, detectors);
      REQUIRE(std::holds_alternative<Obstacle>(choice));
      CHECK(std::get<Obstacle>(choice).reason == "it diffuses");
    }
    CHECK_FALSE(steady::System::supported().obstacle(problem));
    CHECK(steady::System::supported().obstacle(problem, detectors).value_or(Obstacle{}).reason == "it diffuses");
  }
}

TEST_CASE("a method says that it takes every model only if it lists every feature") {
  for (const Method& method : methods()) {
    CAPTURE(method.name);
    const auto listsAll = [](const Engine& engine) {
      return std::ranges::all_of(knownFeatures(),
                                 [&](const Detector& one) { return engine.supports().has(one.feature); });
    };
    CHECK((method.takes == everyModel) == std::ranges::any_of(method.engines, listsAll));
  }
}

TEST_CASE("a problem goes to the first engine that supports it, among those of its variant") {
  const Method& method = findMethod("rk4-characteristics");
  const auto engineFor = [&](const std::string& text) {
    const Model model = compile(text);
    return std::get<const Engine*>(method.engineFor(makeProblem(model, {.until = 1}))) - method.engines.data();
  };
  CHECK(engineFor(plainestModel()) == 0);
  CHECK(engineFor(bySize("growth = 1")) == 1);

  const std::string jump = byAge("survival = if a < 0.5 then 1 else 0.5");
  CHECK(reasonOf("survival-factored", jump).empty());
  CHECK(reasonOf("survival-factored", jump, {.survival = SurvivalRule::trapezoid}) == "its survival jumps");
}

TEST_CASE("of several obstacles a method names the first, unless it postpones that one") {
  const std::string endless = "age a in [0, inf]\npopulation u(a) { initial = exp(-a); mortality = t }";
  CHECK(reasonOf("natural-grid", endless) == "its axis is infinite");
  CHECK(reasonOf("renewal-rk4", endless) == "the mortality of u changes with time");
  const std::string both = byAge("births = u(0.5)", "at 0.5 { u = u / 2 }");
  CHECK(reasonOf("lax-wendroff", both) == "it reads a density at a point");
  CHECK(reasonOf("gauss-collocation", both) == "it has an event");
}

}  // namespace
}  // namespace popc::test
