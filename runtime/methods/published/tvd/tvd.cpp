// Finite volumes with limited slopes and Heun's method, which is a mean of Euler stages and so keeps their properties.
// Individuals are conserved to rounding. Densities stay non-negative while a step carries nobody further than half a
// cell, less the share that transfers take in it.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "numerics/polynomials/gauss_basis.h"
#include "runtime/methods/grid/fixed_grid.h"
#include "runtime/methods/grid/grid_limits.h"
#include "runtime/methods/grid/initial_data.h"
#include "runtime/methods/nodes/stretches.h"
#include "runtime/methods/published/families.h"
#include "runtime/methods/published/tvd/jump_watch.h"
#include "runtime/methods/published/tvd/kernels.h"
#include "runtime/problem/axis_features.h"
#include "runtime/problem/faults.h"
#include "runtime/start/state_builder.h"

namespace popc {
namespace tvd {
namespace {

constexpr int order = 2;

class Run : public nodes::OneStepRun {
 public:
  Run(Kernels& kernels, Trial& trial, Result& result)
      : OneStepRun(trial, result),
        kernels_(kernels),
        levels_(frame_, kernels.symbols.neighbours),
        savedStates_(model_.states.size()) {}

 private:
  struct Barrier {
    std::size_t population;
    SurvivalJumps jumps;
    std::vector<double> places;
  };

  std::size_t cells(std::size_t axis) const { return borders_[axis].size() - 1; }
  double* density(std::size_t p) const { return frame_.data(model_.populations[p].density); }
  double inflow(std::size_t p) const { return *frame_.data(kernels_.symbols.populations[p].flux); }
  double* saved(std::size_t p) const { return frame_.data(kernels_.symbols.populations[p].saved); }
  std::size_t expose(std::size_t population) override { return cells(model_.populations[population].axis); }

  void setInitialDensities() override {
    result_.grid = trial_.chooseGrid(courant, 3);
    std::size_t longest = 1;
    for (std::size_t a = 0; a < model_.axes.size(); ++a) {
      longest = std::max(longest, borders_.emplace_back(trial_.axis(a).borders(trial_.cellsOn(a, courant))).size());
    }
    checkGridSize(problem_, static_cast<double>(longest), result_.grid->dt);
    result_.grid->costPerCell = std::max(1.0, 10.0 * static_cast<double>(longest) / result_.grid->cells);
    // Tables are as long on every axis as on the longest.
    for (std::size_t a = 0; a < model_.axes.size(); ++a) placeCells(a, longest);
    const std::vector<double> zeros(longest);
    for (const ir::Expr array : kernels_.terms.arrays()) levels_.hold(array, zeros);
    for (std::size_t p = 0; p < model_.populations.size(); ++p) populate(p, zeros);
    for (const Term& term : model_.terms) {
      if (!term.isPointValue() || !model_.axes[term.axis].isMemory) continue;
      const double* history = density(term.population);
      delays_.emplace_back(model_, term.population, problem_.start, history[0] + (history[0] - history[1]) / 2);
    }
    kernels_.program.setConstants(frame_);
    tables_ = kernels_.program.makeTables(frame_, longest);
  }

  void placeCells(std::size_t axis, std::size_t length) {
    std::vector<double> borders = borders_[axis];
    std::vector<double> middles(length);
    std::vector<double> widths(length);
    std::vector<double> shares(length, 0.25);
    for (std::size_t j = 0; j < length; ++j) {
      const std::size_t cell = std::min(j, cells(axis) - 1);
      middles[j] = std::midpoint(borders[cell], borders[cell + 1]);
      widths[j] = borders[cell + 1] - borders[cell];
    }
    for (std::size_t j = 1; j + 1 < cells(axis); ++j) shares[j] = widths[j] / (2 * (middles[j + 1] - middles[j - 1]));
    borders.resize(length, borders_[axis].back());
    const Symbols::Axis& symbols = kernels_.symbols.axes[axis];
    levels_.hold(model_.axes[axis].position, middles);
    levels_.hold(symbols.cell.weight, widths);
    levels_.hold(symbols.cell.left, borders);
    levels_.hold(symbols.centralShare, shares);
  }

  void populate(std::size_t p, const std::vector<double>& zeros) {
    const auto& [rise, flux, copy, passing] = kernels_.symbols.populations[p];
    for (const ir::Expr array : {model_.populations[p].density, rise, flux, copy}) levels_.hold(array, zeros);
    const std::vector<double>& borders = borders_[model_.populations[p].axis];
    const InitialCells initial(problem_, p, borders);
    for (std::size_t j = 0; j < expose(p); ++j) density(p)[j] = initial.numbers[j] / (borders[j + 1] - borders[j]);
    if (!passing) return;
    levels_.hold(passing, zeros);
    barriers_.push_back({p, SurvivalJumps(model_, p), survivalBreaks(problem_, p)});
    setPassing(barriers_.back());
  }

  /// A jump of survival acts at the nearest border.
  void setPassing(Barrier& barrier) {
    const std::size_t axis = model_.populations[barrier.population].axis;
    double* passing = frame_.data(kernels_.symbols.populations[barrier.population].passing);
    const double* middles = frame_.data(model_.axes[axis].position);
    std::fill_n(passing, cells(axis) + 1, 1.0);
    for (const double x : barrier.places) {
      passing[std::lower_bound(middles, middles + cells(axis), x) - middles] *= barrier.jumps.shareCrossing(frame_, x);
    }
  }

  void measure() override {
    // Beyond each end the density goes on with the slope that it has one cell inside.
    for (std::size_t p = 0; p < model_.populations.size(); ++p) {
      double* first = density(p);
      double* last = first + expose(p) - 1;
      first[-1] = first[0] - (first[2] - first[1]);
      last[1] = last[0] + (last[-1] - last[-2]);
      if (!model_.axisOf(p).isMemory) last[1] = std::max(0.0, last[1]);
    }
    for (std::size_t a = 0; a < borders_.size(); ++a)
      kernels_.program.run(kernels_.axes[a].slopes, frame_, 0, cells(a));
    kernels_.terms.compute(frame_, borders_);
  }

  void advance(double time, double step) override {
    frame_[kernels_.step] = step;
    for (std::size_t p = 0; p < model_.populations.size(); ++p) {
      const Population& population = model_.populations[p];
      trial_.checkCut(population.axis, density(p)[expose(p) - 1], frame_[population.total]);
      std::copy_n(density(p), expose(p), saved(p));
    }
    for (std::size_t s = 0; s < savedStates_.size(); ++s) savedStates_[s] = frame_[model_.states[s].leaf];
    for (Barrier& barrier : barriers_) {
      if (model_.populations[barrier.population].survival.value.dependsOn(ir::on::time)) setPassing(barrier);
    }
    stage(time, step, 0);
    for (JumpWatch& delay : delays_) delay.beginStep(inflow(delay.population()));
    setTime(time + step);
    measure();
    stage(time, step, 0.5);
    for (JumpWatch& delay : delays_) delay.endStep(time, step, inflow(delay.population()), result_);
    for (std::size_t p = 0; p < model_.populations.size(); ++p) {
      noteStrain(result_, model_.populations[p], frame_[kernels_.strains[p]], frame_, time, step);
    }
  }

  /// One Euler stage, mixed with the share `keep` of the level at which the step began.
  void stage(double time, double step, double keep) {
    frame_[kernels_.keep] = keep;
    double sum = 0;
    for (std::size_t a = 0; a < borders_.size(); ++a) sum += transport(a, time, step);
    if (!savedStates_.empty()) kernels_.program.run(kernels_.stateKernel, frame_);
    for (const ir::Expr rate : kernels_.stateRates) sum += frame_[rate];
    if (!std::isfinite(sum)) {
      for (std::size_t p = 0; p < model_.populations.size(); ++p) std::copy_n(saved(p), expose(p), density(p));
      findFault();
      throw Failure(overflow(model_, time));
    }
    for (std::size_t s = 0; s < savedStates_.size(); ++s) {
      double& state = frame_[model_.states[s].leaf];
      state = keep * savedStates_[s] + (1 - keep) * (state + step * frame_[kernels_.stateRates[s]]);
    }
  }

  /// Returns the sum of the new densities.
  double transport(std::size_t axis, double time, double step) {
    const Kernels::ForAxis& own = kernels_.axes[axis];
    kernels_.program.run(own.inflow, frame_, 0, 1);
    kernels_.program.run(own.fluxes, frame_, 1, cells(axis) + 1);
    const Population* first = nullptr;
    for (std::size_t p = 0; p < model_.populations.size(); ++p) {
      if (model_.populations[p].axis != axis) continue;
      if (first == nullptr) first = &model_.populations[p];
      double& outflow = frame_.data(kernels_.symbols.populations[p].flux)[cells(axis)];
      if (!model_.axes[axis].isMemory) outflow = std::max(outflow, 0.0);  // nothing enters at the top
    }
    kernels_.program.run(own.update, frame_, 0, cells(axis));
    if (first == nullptr) return 0;
    const double crossing = 2 * frame_[kernels_.fastestCrossing];
    const double transfer = frame_[kernels_.fastestTransfer];
    trial_.checkStep(step, 1 / (crossing + transfer), transfer > crossing ? transfers_ : movement(*first), time);
    return frame_[kernels_.newTotal];
  }

  const Formula& movement(const Population& population) const {
    return model_.axes[population.axis].isAge ? ageing_ : population.growth;
  }

  void assign(const PlannedEvent& event) override {
    for (std::size_t a = 0; a < borders_.size(); ++a) {
      kernels_.program.run(kernels_.axes[a].events[*event.index], frame_, 0, cells(a));
    }
    for (const auto& [kind, p, formula] : event.changes) {
      if (kind != Change::Kind::density) continue;
      const double sum = std::accumulate(saved(p), saved(p) + expose(p), 0.0);
      if (!std::isfinite(sum)) throwNotFinite(model_, *formula, frame_, expose(p));
    }
    for (const auto& [kind, p, formula] : event.changes) {
      if (kind == Change::Kind::density) std::copy_n(saved(p), expose(p), density(p));
    }
  }

  /// The cells, each with its limited slope.
  RunState describe() override {
    constexpr double notableJump = 0.01;
    const GaussBasis& line = GaussBasis::of(2);
    StateBuilder builder(model_, frame_, line, borders_);
    for (std::size_t p = 0; p < model_.populations.size(); ++p) {
      const double* rise = frame_.data(kernels_.symbols.populations[p].rise);
      std::vector<double> values;
      for (std::size_t j = 0; j < expose(p); ++j) {
        for (std::size_t i = 0; i < line.size; ++i) values.push_back(density(p)[j] + (2 * line.nodes[i] - 1) * rise[j]);
      }
      builder.addPopulation(p, values.data());
    }
    for (std::size_t s = 0; s < model_.states.size(); ++s) builder.addState(s, frame_[model_.states[s].leaf]);
    RunState state = builder.take();
    state.markJumps(notableJump);
    return state;
  }

  void findFault() override {
    std::vector<std::size_t> counts(borders_.size());
    for (std::size_t a = 0; a < counts.size(); ++a) counts[a] = cells(a);
    throwIfFaulty(model_, frame_, counts);
  }

  Kernels& kernels_;
  nodes::Levels levels_;
  Borders borders_;
  jit::Tables tables_;
  std::vector<Barrier> barriers_;
  std::vector<JumpWatch> delays_;
  std::vector<double> savedStates_;
  Formula ageing_{{}, "ageing", {model_.source()}};
  Formula transfers_{{}, "a transfer", model_.transfers.empty() ? Span() : model_.transfers[0].rate.span};
};

Support supported() {
  using enum Feature;
  return Support{states, noPopulation, severalPopulations, severalAxes, sizeAxis, infiniteAxis, infiniteSizeAxis}
      .with({growthChanges, severalGrowths, growthJumps, growthReadsDensities})
      .with({nonlinear, timeDependent, sources, transfers, ratesReadDensities, survivalInPieces, survivalJumps})
      .with({pointValues, limits, varyingTerms, nonlinearIntegrals, longSums})
      .with({events, generalEvents, conditions, delays, savedState});
}

std::unique_ptr<Solver> makeSolver(const Model& model) {
  return std::make_unique<nodes::OneStepSolver<Kernels, Run>>(model, order);
}

}  // namespace
}  // namespace tvd

std::vector<Method> tvdMethods() {
  return {{.name = "tvd",
           .order = tvd::order,
           .takes = everyModel,
           .source = "Sulsky (1993)",
           .engines = {{tvd::supported(), tvd::makeSolver}}}};
}

}  // namespace popc
