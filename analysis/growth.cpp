#include "analysis/growth.h"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/attempt.h"
#include "analysis/branches/search.h"
#include "analysis/spectra/invaders.h"
#include "analysis/spectra/sensitivity.h"
#include "analysis/spectra/stable_population.h"
#include "analysis/steady/newton.h"

namespace popc {
namespace {

using namespace steady;

class Analysis {
 public:
  Analysis(System& system, const AnalysisOptions& options, Growth& result)
      : system_(system), equations_(system.equations), options_(options), result_(result) {}

  void run() {
    Snapshot coarse = residents();
    Refiner refiner(system_, system_.aim());
    std::optional<LifeHistory> life;
    double guess = 0;
    do {
      resettle(system_, coarse);
      const LifeHistory rough(system_, coarse, invaders_, guess);
      if (!std::isnan(rough.growthRate)) guess = rough.growthRate;
      Snapshot fine = system_.lifted(coarse);
      if (any(fine.present)) {
        refuseInfinite(system_, weighState(system_, refiner, fine, system_.linearise(fine), Goals::driving));
      }
      if (!settle(system_, fine) || elementCount(fine.mesh) != elementCount(coarse.mesh)) fine = system_.lifted(coarse);
      life.emplace(system_, std::move(fine), invaders_, guess);
      life->weigh(system_, refiner, rough);
      watchStablePopulation(system_, refiner, *life, invaders_);
    } while (refiner.refine(coarse));

    result_.errorEstimate = refiner.error();
    report(*life);
    if (options_.sensitivities) result_.sensitivities = sensitivities(system_, *life, invaders_, result_.warnings);
    describeStablePopulation(system_, std::move(coarse), *life, invaders_, options_, result_);
    judgeAccuracy(system_, result_);
  }

 private:
  void caveat(const Span& span, std::string message, std::string hint) {
    result_.warnings.emplace_back(Code::analysisCaveat, span, std::move(message), std::move(hint));
  }

  Snapshot residents() {
    Members named = namedInvaders(equations_, options_.invaders);
    // A memory of their own births would keep up without them.
    for (const auto& [population, leaf] : equations_.recalledBirths) {
      for (const std::size_t m : equations_.membersRead({equations_.model.populations[population].births.value}))
        named[m] = named[m] || (named[population] && equations_.memories[m]);
    }
    Relaxed outcome = findResidents(system_, named);
    if (outcome.runaway && (!outcome.steady || !outcome.steady->present[*outcome.runaway])) {
      throw Failure({Code::analysisDoesNotFit, equations_.span(*outcome.runaway),
                     fmt::format("without the invaders, {} grows without bound", equations_.name(*outcome.runaway)),
                     "the invaders need a steady state to invade"});
    }
    if (!outcome.steady) throw Failure(whyNoSteadyState(system_, outcome));
    const Snapshot& state = *outcome.steady;
    const Pencil whole = system_.linearise(state);
    if (whole.fault) throw Failure(*whole.fault);
    invaders_ = Descent(equations_, whole, absentees(system_, state)).withStages(named);
    arriving_ = without(named, system_.removable(state, named));
    result_.invaders = equations_.names(invaders_);
    return std::move(*outcome.steady);
  }

  void report(const LifeHistory& life) {
    const Span file{equations_.model.source()};
    if (any(arriving_)) reportArrivals(life);
    result_.r0 = life.r0;
    result_.growthRate = life.growthRate;
    result_.generationTime = life.generationTime;
    result_.lifeExpectancy = life.lifeExpectancy;
    Members vanished(invaders_.size());
    for (std::size_t m = 0; m < invaders_.size(); ++m) {
      if (equations_.memories[m]) continue;
      const double amount = life.snapshot.amount(m);
      if (!invaders_[m] && !equations_.tallies[m]) {
        result_.residents.push_back({equations_.name(m) + (equations_.isPopulation(m) ? ".total" : ""),
                                     std::abs(amount) < negligible ? 0 : amount});
        vanished[m] = equations_.isPopulation(m);
      } else if (equations_.isPopulation(m) && !equations_.model.populations[m].births.value.is(0) &&
                 std::isfinite(life.lifeExpectancy) && life.newborn[life.snapshot.layout->scalar(m)] > 1e-12) {
        result_.lifeExpectancies.push_back({equations_.name(m), life.lifetimes[life.snapshot.layout->scalar(m)]});
      }
    }
    if (any(vanished) && !any(without(life.snapshot.present, equations_.memories))) {
      caveat(file, fmt::format("without the invaders, nobody is left of {}", equations_.inWords(vanished)),
             "so they invade an empty state");
    }

    if (life.r0 == 0 && std::isnan(life.growthRate)) {
      caveat(file, "while they are rare the invaders have no offspring who go on to reproduce",
             "so R0 is 0, and Lotka's equation has no root");
    } else if (std::isnan(life.growthRate)) {
      caveat(file, "Lotka's equation has no root", "the invaders decline as fast as the longest-lived of them die");
    }
    if (std::isnan(life.r0)) {
      caveat(
          file, "R0 is not defined, as the invaders have no generations to count",
          "a state multiplies by itself, or the offspring of one individual have no finite sum; the growth rate holds");
    } else if (std::isinf(life.r0) || std::isinf(life.lifeExpectancy)) {
      caveat(file, fmt::format("{} is infinite", std::isinf(life.r0) ? "R0" : "the life expectancy"),
             "mortality does not outweigh the length of the axis");
    }
  }

  /// An inflow that does not depend on the invaders is no part of their growth rate.
  void reportArrivals(const LifeHistory& life) {
    const std::size_t member = std::find(arriving_.begin(), arriving_.end(), true) - arriving_.begin();
    const std::string names = equations_.inWords(arriving_);
    const Model& model = equations_.model;
    const auto readsSolution = [](const Formula& rate) { return rate.value.dependsOn(ir::on::solution); };
    const bool interacts = std::ranges::any_of(model.transfers, readsSolution, &Transfer::rate) ||
                           std::ranges::any_of(model.populations, readsSolution, &Population::mortality) ||
                           std::ranges::any_of(equations_.compartments.links, &Compartments::Link::isContagious);
    if (life.r0 == 0 && interacts) {
      throw Failure({Code::analysisDoesNotFit, equations_.span(member),
                     fmt::format("there is no state without {}: newcomers arrive even when there are none", names),
                     options_.invaders.empty() ? std::string(adviceToNameInvaders) + ", or try 'popc equilibrium'"
                                               : "try 'popc equilibrium'"});
    }
    caveat(equations_.span(member), fmt::format("newcomers join {} even when there are none, and are left out", names),
           options_.invaders.empty() && result_.invaders.size() > 1 ? adviceToNameInvaders : "");
  }

  System& system_;
  const Equations& equations_;
  const AnalysisOptions& options_;
  Growth& result_;
  Members invaders_;
  Members arriving_;
};

}  // namespace

GrowthAnalysis::GrowthAnalysis(const Model& model) : system_(std::make_unique<System>(model)) {}
GrowthAnalysis::~GrowthAnalysis() = default;

Growth GrowthAnalysis::run(const RunOptions& options, const AnalysisOptions& analysis) {
  Growth result;
  system_->configure(options, analysis, result);
  attempt(system_->equations.model, result, [&] { Analysis(*system_, analysis, result).run(); });
  return result;
}

}  // namespace popc
