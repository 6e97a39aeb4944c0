#include "runtime/simulation/profile.h"

#include <algorithm>
#include <cmath>

#include <unordered_map>
#include "runtime/level/evaluator.h"

namespace popc {
namespace {

/// Points of the densities on an axis, or even ones where nobody lives on it.
std::vector<double> bordersOn(const Problem& problem, const Result& result, std::size_t axis) {
  constexpr std::size_t most = 600;
  std::vector<double> all;
  for (const Population& population : problem.model->populations) {
    const Density* density = population.axis == axis ? lastDensity(result, population.name) : nullptr;
    if (density != nullptr) all.insert(all.end(), density->x.begin(), density->x.end());
  }
  const auto [lo, hi] = problem.ranges[axis];
  const double end = std::isfinite(hi) ? hi : (all.size() < 2 ? lo + 100 : std::ranges::max(all));
  std::ranges::sort(all);
  std::vector<double> borders;
  for (std::size_t i = 0; i < all.size(); i += all.size() / most + 1) borders.push_back(all[i]);
  for (int i = 0; i <= 200; ++i) borders.push_back(std::lerp(lo, end, i / 200.0));
  std::ranges::sort(borders);
  const auto repeats = std::ranges::unique(borders, [&](double a, double b) { return b - a <= 1e-12 * std::abs(a); });
  borders.erase(repeats.begin(), repeats.end());
  return borders;
}

}  // namespace

const Density* lastDensity(const Result& result, std::string_view population) {
  const auto found =
      std::ranges::find(result.densities.rbegin(), result.densities.rend(), population, &Density::population);
  return found == result.densities.rend() ? nullptr : &*found;
}

double densityAt(const Density& density, double x) {
  if (density.x.empty() || x < density.x.front() || x > density.x.back()) return 0;
  const std::size_t next = std::ranges::lower_bound(density.x, x) - density.x.begin();
  if (density.x[next] == x) return density.values[next];
  return std::lerp(density.values[next - 1], density.values[next],
                   (x - density.x[next - 1]) / (density.x[next] - density.x[next - 1]));
}

double meanOver(const Density& density, double from, double to) {
  double sum = 0;
  double x = std::max(from, density.x.empty() ? to : density.x.front());
  for (auto next = std::ranges::upper_bound(density.x, x); x < to && next != density.x.end(); ++next) {
    const double end = std::min(to, *next);
    sum += (end - x) * densityAt(density, (x + end) / 2);
    x = end;
  }
  return sum / (to - from);
}

ir::Exprs loadRow(const Model& model, const Result& result, std::size_t row, ir::Frame& frame) {
  frame[model.time] = result.times[row];
  ir::Exprs loaded;
  std::unordered_map<std::string_view, const Column*> columns;
  for (const Column& column : result.series) columns[column.name] = &column;
  for (const Series& series : model.series) {
    const ir::Expr value = series.value.value;
    const auto column = columns.find(series.name);
    if (column == columns.end() || !isLeaf(value->op) || !value.dependsOn(ir::on::totals)) continue;
    frame[value] = column->second->values[row];
    loaded.push_back(value);
  }
  return loaded;
}

std::vector<Density> profilesOf(const Problem& problem, const Result& result, std::size_t axis,
                                const ir::Exprs& formulas) {
  const Model& model = *problem.model;
  Evaluator evaluator(model, jit::Execution::interpreted);
  Level level = evaluator.makeLevel(problem, GaussBasis::of(2));
  for (std::size_t a = 0; a < model.axes.size(); ++a) {
    evaluator.setBorders(level, a, bordersOn(problem, result, a));
  }
  for (const Population& population : model.populations) {
    const Density* density = lastDensity(result, population.name);
    const double* x = level.values(model.axes[population.axis].position);
    for (std::size_t node = 0; node < level.nodes(population.axis); ++node) {
      level.values(population.density)[node] = density == nullptr ? 0 : densityAt(*density, x[node]);
    }
  }
  const auto loadEnd = [&] {
    if (!result.times.empty()) loadRow(model, result, result.times.size() - 1, level.frame);
  };
  // Terms read the time and the states; afterwards the run's own totals replace those from the samples.
  loadEnd();
  if (!evaluator.plan().neededFor(formulas).empty()) evaluator.computeTerms(level);
  loadEnd();

  const double* x = level.values(model.axes[axis].position);
  std::vector<Density> profiles(formulas.size(), {"", level.frame[model.time], {x, x + level.nodes(axis)}});
  ir::Interpreter interpreter(formulas);
  for (std::size_t node = 0; node < level.nodes(axis); ++node) {
    interpreter.run(level.frame, node);
    for (std::size_t i = 0; i < profiles.size(); ++i) profiles[i].values.push_back(interpreter[i]);
  }
  return profiles;
}

}  // namespace popc
