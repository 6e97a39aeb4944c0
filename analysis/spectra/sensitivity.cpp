#include "analysis/spectra/sensitivity.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "analysis/steady/newton.h"
#include "analysis/steady/start.h"

namespace popc::steady {
namespace {

/// The growth rate and R0.
using Answers = std::array<double, 2>;

class Differences {
 public:
  Differences(System& system, const LifeHistory& life, const Members& invaders)
      : system_(system), life_(life), invaders_(invaders), initial_(initialData(system, life.snapshot)) {}

  /// Central differences of the quotient of the left and right modes, which needs no eigenvalue problem.
  Answers slopes(const Lever& lever, bool& kinked) {
    const double value = lever.usual;
    const Answers scales{std::max(std::abs(life_.growthRate), 1 / life_.lotka.mode.time), life_.r0};
    Answers result{};
    double step = 1e-3 * (value == 0 ? 1e-2 : std::abs(value));
    for (int attempt = 0; attempt < 3; ++attempt, step /= 50) {
      std::array<Answers, 4> found{};
      const std::array<double, 4> offsets{-2, -1, 1, 2};
      for (std::size_t i = 0; i < found.size(); ++i) found[i] = at(lever, value + offsets[i] * step);
      system_.setParameter(lever, value);
      kinked = false;
      bool settled = true;
      for (std::size_t k = 0; k < result.size(); ++k) {
        const double centre = k == 0 ? life_.growthRate : life_.r0;
        const double near = (found[2][k] - found[1][k]) / (2 * step);
        const double far = (found[3][k] - found[0][k]) / (4 * step);
        const double above = (4 * found[2][k] - found[3][k] - 3 * centre) / (2 * step);
        const double below = (3 * centre + found[0][k] - 4 * found[1][k]) / (2 * step);
        // At the edge of what makes sense, only one side is there.
        result[k] = std::isnan(near + far) ? (std::isnan(above) ? below : above) : (4 * near - far) / 3;
        const double noise = 1e-12 * scales[k] / step;
        kinked = kinked || std::abs(above - below) > 1e-3 * std::abs(near) + 1e2 * noise;
        settled = settled && !(std::abs(near - far) > 1e-4 * std::abs(near) + noise);
        if (std::abs(result[k]) < 0.2 * noise) result[k] = 0;
        if (!std::isfinite(centre)) result[k] = undefined;
      }
      if (settled && (!kinked || attempt > 0)) break;
    }
    return result;
  }

 private:
  Answers at(const Lever& lever, double value) {
    system_.setParameter(lever, value);
    if (wakesMemory()) return {undefined, undefined};
    try {
      const auto forGrowth = moved(life_.lotka.mixed.value_or(life_.snapshot));
      if (!forGrowth) return {undefined, undefined};
      if (forGrowth->layout != life_.snapshot.layout) {
        // A break has passed another, and the modes no longer fit the mesh.
        const LifeHistory afresh(system_, *forGrowth, invaders_, life_.lotka.mode.rate);
        return {afresh.growthRate, afresh.r0};
      }
      Answers answers{undefined, life_.r0};
      Pencil whole = system_.linearise(*forGrowth);
      if (std::isfinite(life_.growthRate)) {
        answers[0] = Renewal(system_, *forGrowth, whole, invaders_, Splitting::feedback).rateNear(life_.lotka.mode);
      }
      if (!life_.cohort.mode.sound) return answers;
      const bool mixes = life_.lotka.mixed || life_.cohort.mixed;
      const auto forCohort = mixes ? moved(life_.cohort.mixed.value_or(life_.snapshot)) : forGrowth;
      if (!forCohort || forCohort->layout != life_.snapshot.layout) return {answers[0], undefined};
      if (mixes) whole = system_.linearise(*forCohort);
      answers[1] = Renewal(system_, *forCohort, whole, invaders_, Splitting::generations).ratioNear(life_.cohort.mode);
      return answers;
    } catch (const Failure& failure) {
      if (failure.diagnostics().front().code == Code::interrupted) throw;
      return {undefined, undefined};
    }
  }

  /// A delay of 0 has no part in the modes, and an axis that stands in for none.
  bool wakesMemory() const {
    const Model& model = system_.equations.model;
    for (std::size_t axis = 0; axis < model.axes.size(); ++axis) {
      if (model.axes[axis].isMemory && system_.problem().ranges[axis].hi < life_.snapshot.mesh[axis].hi() / 2)
        return true;
    }
    return false;
  }

  /// The residents at the new parameters. What they conserve follows their initial data.
  std::optional<Snapshot> moved(Snapshot snapshot) {
    const Members follows = either(snapshot.present, system_.equations.inert);
    if (any(follows)) {
      const Vector initial = initialData(system_, snapshot);
      for (std::size_t i = 0; i < initial.size(); ++i) {
        const std::size_t owner = snapshot.layout->owner[i];
        if (owner != Layout::none && follows[owner]) snapshot.z[i] += initial[i] - initial_[i];
      }
    }
    if (!settle(system_, snapshot)) return {};
    return snapshot;
  }

  System& system_;
  const LifeHistory& life_;
  const Members& invaders_;
  Vector initial_;
};

}  // namespace

std::vector<Growth::Sensitivity> sensitivities(System& system, const LifeHistory& life, const Members& invaders,
                                               Diagnostics& warnings) {
  constexpr std::size_t maxStrataInAll = 100;
  const Model& model = system.equations.model;
  Differences differences(system, life, invaders);
  std::vector<Growth::Sensitivity> all;
  std::size_t strata = 0;
  for (std::size_t i = 0; i < model.parameters.size(); ++i) {
    const Parameter& parameter = model.parameters[i];
    if (parameter.hidden || parameter.text) continue;
    std::vector<Lever> levers{leverOfWhole(model, system.problem().frame, i)};
    if (parameter.family && strata + parameter.family->size() <= maxStrataInAll) {
      strata += parameter.family->size();
      for (std::size_t s = 0; s < parameter.family->size(); ++s)
        levers.push_back(leverOfStratum(levers[0], *parameter.family, s));
    }
    const bool isStepwise = whyStepwise(model, i).has_value();
    bool warned = false;
    for (const Lever& lever : levers) {
      Growth::Sensitivity& one = all.emplace_back(lever.name, lever.usual);
      if (isStepwise || !std::isfinite(lever.usual * lever.factors.front().second)) continue;
      bool kinked = false;
      const Answers slopes = differences.slopes(lever, kinked);
      one.ofGrowthRate = slopes[0];
      one.ofR0 = slopes[1];
      if (!kinked || std::exchange(warned, true)) continue;
      warnings.emplace_back(Code::analysisCaveat, parameter.span,
                            fmt::format("raising and lowering {} have effects of different size", lever.name),
                            "it stands at a break point; the sensitivity given is the mean of the two");
    }
  }
  return all;
}

}  // namespace popc::steady
