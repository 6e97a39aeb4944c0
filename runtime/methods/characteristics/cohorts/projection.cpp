#include "runtime/methods/characteristics/cohorts/projection.h"

#include <algorithm>
#include <cmath>

#include "compiler/ir/scan.h"
#include "compiler/ir/traverse.h"
#include "runtime/problem/faults.h"

namespace popc::cohorts {
namespace {

/// Distances below this share of a cell's initial width are rounding.
constexpr double sliver = 1e-8;
/// A characteristic this close to a node, as a share of the element, is on it.
constexpr double onNode = 1e-10;

std::size_t columnOf(const Flow& flow, std::size_t population) {
  return Cohorts::firstNumber + (std::ranges::lower_bound(flow.populations, population) - flow.populations.begin());
}

/// The label at which a cell reaches `x`.
double labelAt(const double* positions, double x) {
  constexpr int maxIterations = 6;
  constexpr double tolerance = 1e-13;  // of the cell's width
  const GaussBasis& gauss = basis();
  double low = 0;
  double high = 1;
  double below = gauss.dot(gauss.left, positions) - x;
  double above = gauss.dot(gauss.right, positions) - x;
  if (below >= 0 || above <= 0) return below >= 0 ? 0 : 1;
  // A cell is nearly straight, so false position converges at once.
  double label = 0;
  for (int i = 0; i < maxIterations; ++i) {
    label = std::lerp(low, high, below / (below - above));
    const double miss = gauss.dot(gauss.at(label), positions) - x;
    if (std::abs(miss) < tolerance * (above - below)) break;
    (miss < 0 ? low : high) = label;
    (miss < 0 ? below : above) = miss;
  }
  return label;
}

}  // namespace

Projection::Projection(const Problem& problem, Evaluator& evaluator, const Layout& layout)
    : problem_(problem), model_(*problem.model), evaluator_(evaluator), layout_(layout) {
  for (const Population& population : model_.populations) {
    exact_.emplace_back(population.exact ? ir::Exprs{population.exact.value} : ir::Exprs{},
                        model_.axes[population.axis].position);
  }
}

Solution Projection::emptySolution() const {
  Solution solution{{}, std::vector<double>(model_.states.size())};
  for (const Flow& flow : evaluator_.flows()) {
    const auto& [width, bulk, reach, floor, breaks] = layout_.axes[flow.axis];
    const double lo = problem_.ranges[flow.axis].lo;
    const double cells = std::round((bulk - lo) / width);
    std::vector<double> borders;
    for (int i = 0; i <= cells; ++i) borders.push_back(std::lerp(lo, bulk, i / cells));
    // Beyond the bulk of an infinite axis the cells widen.
    while (borders.back() < reach) borders.push_back(borders.back() + 2 * width * (borders.back() - lo) / (bulk - lo));
    ir::Exprs initials;
    for (const std::size_t p : flow.populations) initials.push_back(model_.populations[p].initial.value);
    ir::Scanner scanner(initials, model_.axes[flow.axis].position, ir::on::parameters | ir::on::time);
    std::ranges::copy(scanner.breaks(problem_.frame, {lo, borders.back()}), std::back_inserter(borders));
    std::ranges::sort(borders);
    Cohorts& cohorts = solution.flows.emplace_back(flow.populations.size());
    for (std::size_t b = 0; b + 1 < borders.size(); ++b) {
      const double length = borders[b + 1] - borders[b];
      if (length > sliver * width) cohorts.insert(cohorts.cells(), borders[b], borders[b + 1], length, 0);
    }
  }
  return solution;
}

void Projection::setDensity(Solution& next, std::size_t population, const Formula& formula, const Solution& old,
                            const Level& level) const {
  ir::Frame frame = level.frame;
  ir::Interpreter interpreter({formula.value});
  const std::size_t f = evaluator_.rates(population).flow;
  const Flow& flow = evaluator_.flows()[f];
  const ir::Exprs arrays = ir::collect(
      {formula.value}, [](ir::Expr e) { return e->op == ir::Op::element && e.dependsOn(ir::on::densities); });
  std::vector<double> values(arrays.size());
  for (std::size_t k = 0; k < arrays.size(); ++k) frame.bind(arrays[k], &values[k]);
  const auto& columns = old.flows[f].columns;
  for (std::size_t node = 0; node < old.flows[f].size(); ++node) {
    double x = std::min(columns[Cohorts::position][node], problem_.ranges[flow.axis].hi);
    frame.bind(model_.axes[flow.axis].position, &x);
    const double stretch = std::max(columns[Cohorts::stretch][node], sliver * sliver * layout_.axes[flow.axis].width);
    for (std::size_t k = 0; k < arrays.size(); ++k) {
      const auto own =
          std::ranges::find(flow.populations, arrays[k], [&](std::size_t q) { return model_.populations[q].density; });
      values[k] = own == flow.populations.end() ? level.sample(arrays[k], flow.axis, x)
                                                : columns[columnOf(flow, *own)][node] / stretch;
    }
    next.flows[f].columns[columnOf(flow, population)][node] =
        stretch * requireFinite(interpreter.runAt(frame, 0), model_, formula, frame);
  }
}

void Projection::meshAxis(const Solution& solution, std::size_t axis, Level& level) {
  const auto [lo, hi] = problem_.ranges[axis];
  const double narrowest = sliver * layout_.axes[axis].width;
  borders_.assign(1, lo);
  double top = layout_.axes[axis].bulk;
  for (std::size_t f = 0; f < solution.flows.size(); ++f) {
    if (evaluator_.flows()[f].axis != axis) continue;
    for (std::size_t c = 1; c <= solution.flows[f].cells(); ++c) borders_.push_back(solution.flows[f].border(c));
    if (std::isinf(hi)) top = std::max(top, borders_.back());
  }
  if (!std::ranges::is_sorted(borders_)) std::ranges::sort(borders_);
  for (const double x : layout_.axes[axis].breaks) borders_.insert(std::ranges::upper_bound(borders_, x), x);
  std::erase_if(borders_, [&](double x) { return x < lo || x >= top - narrowest; });
  borders_.push_back(top);
  const auto repeats = std::ranges::unique(borders_, [&](double a, double b) { return b - a <= narrowest; });
  borders_.erase(repeats.begin(), repeats.end());

  evaluator_.setBorders(level, axis, borders_);
}

void Projection::deposit(const Cohorts& cohorts, const Flow& flow, Level& level) const {
  const Level::Axis& axis = level.axes[flow.axis];
  const double margin = 2 * sliver * layout_.axes[flow.axis].width;
  for (const std::size_t p : flow.populations) {
    std::fill_n(level.values(model_.populations[p].density), level.nodes(flow.axis), 0);
  }
  double start = cohorts.border(0);
  std::size_t first = 0;
  for (std::size_t c = 0; c < cohorts.cells(); ++c) {
    const double end = cohorts.border(c + 1);
    while (first > 0 && axis.borders[first] > start + margin) --first;
    while (first + 1 < axis.elements() && axis.borders[first + 1] < start + margin) ++first;
    double from = 0;
    for (std::size_t e = first; from < 1 && e < axis.elements(); ++e) {
      const double to = end <= axis.borders[e + 1] + margin
                            ? 1
                            : std::max(from, labelAt(cohorts.at(Cohorts::position, c), axis.borders[e + 1]));
      depositPart(cohorts, c, {from, to}, flow, e, level);
      from = to;
    }
    start = end;
  }
}

void Projection::depositPart(const Cohorts& cohorts, std::size_t cell, ir::Interval labels, const Flow& flow,
                             std::size_t element, Level& level) const {
  const GaussBasis& gauss = basis();
  const bool whole = labels.lo == 0 && labels.hi == 1;
  const double perWidth = 1 / level.axes[flow.axis].widths[element];
  for (std::size_t i = 0; i < nodes; ++i) {
    const auto row = whole ? GaussBasis::Values{} : gauss.at(std::lerp(labels.lo, labels.hi, gauss.nodes[i]));
    const auto read = [&](std::size_t column) {
      return whole ? cohorts.at(column, cell)[i] : gauss.dot(row, cohorts.at(column, cell));
    };
    const double place =
        std::clamp((read(Cohorts::position) - level.axes[flow.axis].borders[element]) * perWidth, 0.0, 1.0);
    for (std::size_t slot = 0; slot < flow.populations.size(); ++slot) {
      const double density = (labels.hi - labels.lo) * perWidth * read(Cohorts::firstNumber + slot);
      double* values = level.values(model_.populations[flow.populations[slot]].density, element);
      if (std::abs(place - gauss.nodes[i]) < onNode) {
        values[i] += density;
      } else if (density != 0) {
        gauss.deposit(gauss.weights[i] * density, place, values);
      }
    }
  }
}

void Projection::measure(const Solution& solution, double time, Level& level) {
  level.frame[model_.time] = time;
  for (std::size_t s = 0; s < solution.states.size(); ++s) level.frame[model_.states[s].leaf] = solution.states[s];
  for (std::size_t axis = 0; axis < model_.axes.size(); ++axis) meshAxis(solution, axis, level);
  for (std::size_t f = 0; f < solution.flows.size(); ++f) deposit(solution.flows[f], evaluator_.flows()[f], level);
  evaluator_.computeTerms(level);
}

void Projection::tidy(Solution& solution) const {
  constexpr std::size_t crowding = 4;
  constexpr double extinct = 1e-24;
  for (std::size_t f = 0; f < solution.flows.size(); ++f) {
    Cohorts& cohorts = solution.flows[f];
    const std::size_t axis = evaluator_.flows()[f].axis;
    const auto& [width, bulk, reach, floor, breaks] = layout_.axes[axis];
    const auto isGone = [&](std::size_t c) {
      if (cohorts.border(c) < reach - sliver * width) return false;
      if (std::isfinite(problem_.ranges[axis].hi)) return cohorts.border(c + 1) > reach + sliver * width;
      return std::all_of(
          cohorts.columns.begin() + Cohorts::firstNumber, cohorts.columns.end(), [&](const auto& numbers) {
            const double last = basis().largest(&numbers[c * nodes]);
            return last == 0 || std::ranges::any_of(numbers, [&](double other) { return last < extinct * other; });
          });
    };
    while (cohorts.cells() > 1 && isGone(cohorts.cells() - 1)) cohorts.erase(cohorts.cells() - 1);
    // Where individuals shrink, new cells keep the top of the axis covered.
    const double top = cohorts.border(cohorts.cells());
    if (top < reach - width / 4) cohorts.insert(cohorts.cells(), top, reach, reach - top, 0);
    while (!model_.axes[axis].isAge && cohorts.cells() > crowding * layout_.grid.cells) cohorts.joinNarrowest();
  }
}

bool Projection::isShown(const Cohorts& cohorts, std::size_t axis, std::size_t node) const {
  return cohorts.columns[Cohorts::position][node] <= problem_.ranges[axis].hi &&
         cohorts.columns[Cohorts::stretch][node] > sliver * layout_.axes[axis].width;
}

void Projection::addDensities(const Solution& solution, double time, Result& result) const {
  for (std::size_t p = 0; p < model_.populations.size(); ++p) {
    const Flow& flow = evaluator_.flows()[evaluator_.rates(p).flow];
    const Cohorts& cohorts = solution.flows[evaluator_.rates(p).flow];
    Density& density = result.densities.emplace_back(Density{model_.populations[p].name, time});
    for (std::size_t node = 0; node < cohorts.size(); ++node) {
      const double x = cohorts.columns[Cohorts::position][node];
      if (!isShown(cohorts, flow.axis, node) || (!density.x.empty() && x <= density.x.back())) continue;
      density.x.push_back(x);
      density.values.push_back(cohorts.columns[columnOf(flow, p)][node] / cohorts.columns[Cohorts::stretch][node]);
    }
  }
}

void Projection::noteExactError(const Solution& solution, const ir::Frame& frame, Result& result) {
  for (std::size_t p = 0; p < model_.populations.size(); ++p) {
    if (!model_.populations[p].exact) continue;
    const Flow& flow = evaluator_.flows()[evaluator_.rates(p).flow];
    const Cohorts& cohorts = solution.flows[evaluator_.rates(p).flow];
    const std::vector<double>& numbers = cohorts.columns[columnOf(flow, p)];
    for (std::size_t node = 0; node < cohorts.size(); ++node) {
      if (!isShown(cohorts, flow.axis, node)) continue;
      double x = cohorts.columns[Cohorts::position][node];
      const double error =
          std::abs(exact_[p].runAt(frame, x) - numbers[node] / cohorts.columns[Cohorts::stretch][node]);
      if (!std::isfinite(error)) {
        ir::Frame there = frame;
        there.bind(model_.axes[flow.axis].position, &x);
        requireFinite(error, model_, model_.populations[p].exact, there);
      }
      result.exactError = std::max(result.exactError.value_or(0), error);
    }
  }
}

}  // namespace popc::cohorts
