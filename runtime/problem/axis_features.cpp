#include "runtime/problem/axis_features.h"

#include <algorithm>
#include <cmath>
#include <unordered_set>
#include <utility>

#include <fmt/core.h>

#include "compiler/ir/traverse.h"
#include "compiler/passes/switches.h"

namespace popc {

namespace {

/// The edge of a kernel, as in |x - y| < d, leaves a kink where it passes an end of the range of y.
void addKernelEdges(const Model& model, const Term& term, ir::Exprs& rates) {
  const Axis& along = model.axes[term.axis];
  ir::Substitution atEnd;
  for (const auto& [leaf, value] : term.captures) atEnd[leaf] = value;
  for (const passes::Switch& change : passes::findSwitches({term.integrand})) {
    if (!change.distance.dependsOn(ir::on::outer) || change.distance.dependsOn(ir::on::densities)) continue;
    for (const ir::Expr end :
         {call(ir::Op::maximum, term.lower, along.lo.value), call(ir::Op::minimum, term.upper, along.hi.value)}) {
      if (std::isinf(end->value)) continue;
      atEnd[along.position] = end;
      rates.push_back(substitute(change.node, atEnd));
    }
  }
}

}  // namespace

ir::Exprs cohortRates(const Model& model, std::size_t axis) {
  ir::Exprs rates;
  for (std::size_t p = 0; p < model.populations.size(); ++p) {
    const Population& population = model.populations[p];
    if (population.axis != axis) continue;
    rates.insert(rates.end(), {population.growth.value, population.mortality.value, population.survival.value,
                               population.source.value, model.transfersOut(p)});
  }
  for (const Term& term : model.terms) {
    if (term.target != axis) continue;
    const ir::Exprs operands = term.operands();
    rates.insert(rates.end(), operands.begin(), operands.end());
    if (term.isSum()) continue;
    // Where a limit or a position passes an end of its axis, it starts to be clipped.
    for (const ir::Expr moving : term.isIntegral() ? ir::Exprs{term.lower, term.upper} : operands) {
      for (const Formula* end : {&model.axes[term.axis].lo, &model.axes[term.axis].hi}) {
        rates.push_back(call(ir::Op::less, moving, end->value));
      }
    }
    if (!term.captures.empty()) addKernelEdges(model, term, rates);
  }
  return rates;
}

ir::Exprs markedPositions(const Model& model, std::size_t axis) {
  ir::Exprs marks;
  for (const Term& term : model.terms) {
    if (term.axis != axis) continue;
    for (const ir::Expr mark : {term.lower, term.upper, term.position}) {
      if (mark && !mark.dependsOn(ir::on::cell)) marks.push_back(mark);
    }
  }
  return marks;
}

namespace {

ir::Exprs everythingAlong(const Model& model, std::size_t axis) {
  ir::Exprs all = model.dynamics();
  std::ranges::copy(cohortRates(model, axis), std::back_inserter(all));
  return all;
}

}  // namespace

AxisFeatures::AxisFeatures(const Problem& problem, std::size_t axis)
    : problem_(problem),
      range_(problem.ranges[axis]),
      all_(everythingAlong(*problem.model, axis), problem.model->axes[axis].position),
      local_(cohortRates(*problem.model, axis), problem.model->axes[axis].position) {
  for (const ir::Expr mark : markedPositions(*problem.model, axis)) {
    if (mark.dependsOnlyOn(ir::on::parameters)) marks_.push_back(ir::evaluate(mark, problem.frame));
  }
}

std::vector<AxisFeatures::Point> AxisFeatures::breaks(double from, double to) {
  const ir::Interval window{from, std::min(range_.hi, to + 1e-9 * (to - from))};
  std::vector<Point> points;
  for (const double x : local_.breaks(problem_.frame, window)) points.push_back({x, true});
  for (const double x : all_.breaks(problem_.frame, window)) points.push_back({x, false});
  for (const double x : marks_) points.push_back({x, false});
  std::erase_if(points, [&](const Point& point) { return !(from < point.x && point.x <= to && point.x < range_.hi); });
  std::ranges::sort(points, {}, &Point::x);
  std::vector<Point> distinct;
  for (const Point& point : points) {
    if (distinct.empty() || point.x - distinct.back().x > 1e-14 * std::abs(point.x)) distinct.push_back(point);
    distinct.back().shapesDensity |= point.shapesDensity;
  }
  return distinct;
}

double AxisFeatures::beyondBreaks() {
  constexpr std::size_t endless = 300;
  constexpr double farthest = 1e7;
  double last = range_.lo;
  std::size_t count = 0;
  for (double from = 0, to = 1; to < farthest; from = std::exchange(to, 4 * to)) {
    const auto points = breaks(range_.lo + from, range_.lo + to);
    count += points.size();
    if (count > endless) return range_.lo;
    if (!points.empty()) last = points.back().x;
  }
  return last + (last - range_.lo) / 4;
}

std::vector<double> AxisFeatures::narrowFeatures(double from, double to) {
  constexpr double narrow = 1.0 / 20;
  const auto cuts = all_.pieces(problem_.frame, {from, to});
  const auto isNarrow = [&](std::size_t piece) {
    // The elements that could be there are as wide as half the axis, or where it spans decades, as their position.
    const double span = std::isinf(range_.hi) ? cuts[piece] - range_.lo : range_.hi - range_.lo;
    return cuts[piece + 1] - cuts[piece] < narrow * (range_.lo > 0 ? std::min(span, widestRatio * cuts[piece]) : span);
  };
  std::vector<double> points;
  for (std::size_t i = 1; i + 1 < cuts.size(); ++i) {
    if (isNarrow(i - 1) || isNarrow(i)) points.push_back(cuts[i]);
  }
  return points;
}

std::vector<double> breaksAlong(const Problem& problem, std::size_t axis, ir::Expr expression) {
  ir::Interval range = problem.ranges[axis];
  if (std::isinf(range.hi)) {
    range.hi = std::max(range.lo + problem.until - problem.start, AxisFeatures(problem, axis).beyondBreaks());
  }
  return ir::Scanner({expression}, problem.model->axes[axis].position).breaks(problem.frame, range);
}

std::vector<double> survivalBreaks(const Problem& problem, std::size_t population) {
  const Population& own = problem.model->populations[population];
  return breaksAlong(problem, own.axis, own.survival.value);
}

bool mayJumpAlongAxis(ir::Expr expression) {
  const auto isStep = [](ir::Expr e) { return isStepwise(e->op) && e.dependsOn(ir::on::axis); };
  return !ir::collect({expression}, isStep).empty();
}

bool isDeadlyAt(const Problem& problem, std::size_t population, double x) {
  double one = 1;
  const Model& model = *problem.model;
  const ir::Expr rate = model.populations[population].mortality.value;
  ir::Interpreter mortality({rate}, model.axisOf(population).position);
  // A rough frame costs as much as the model is large, so it is not made for each of many strata.
  if (!rate.dependsOn(ir::on::solution)) return std::isinf(mortality.runAt(problem.frame, x));
  return std::isinf(mortality.runAt(problem.roughFrame(one), x));
}

double firstReadablePosition(const Problem& problem, std::size_t axis, double cellWidth) {
  const double lo = problem.ranges[axis].lo;
  for (std::size_t p = 0; p < problem.model->populations.size(); ++p) {
    // There Simpson's rule is right for an inverse square root.
    if (problem.model->populations[p].axis == axis && isDeadlyAt(problem, p, lo)) return lo + cellWidth / 28.5;
  }
  return lo;
}

void requireCountableDeaths(const Problem& problem) {
  constexpr double smallestJump = 1e-9;
  const Model& model = *problem.model;
  std::unordered_set<ir::Expr> seen;
  for (std::size_t p = 0; p < model.populations.size(); ++p) {
    const Population& own = model.populations[p];
    if (!own.deathsReadAt.source || !seen.insert(own.survival.value).second) continue;
    SurvivalJumps jumps(model, p);
    ir::Interpreter survival({own.survival.value}, model.axisOf(p).position);
    for (const double x : jumps.any() ? survivalBreaks(problem, p) : std::vector<double>()) {
      const double before = survival.runAt(problem.frame, x - 1e-12 * std::abs(x));
      if (before * (1 - jumps.shareCrossing(problem.frame, x)) <= smallestJump) continue;
      throw Failure({Code::unsupported, own.deathsReadAt,
                     fmt::format("{} steps down at {} = {:g}, and 'deaths' cannot count those who die all at once",
                                 own.survival.role, model.axisOf(p).name, x),
                     "make it continuous, as with 'interpolation = linear' in a table, or give 'mortality' instead"});
    }
  }
}

SurvivalJumps::SurvivalJumps(const Model& model, std::size_t population)
    : any_(!passes::findSwitches({model.populations[population].survival.value}).empty()),
      survival_({model.populations[population].survival.value}, model.axisOf(population).position) {}

double SurvivalJumps::shareCrossing(const ir::Frame& frame, double x) {
  const double offset = 1e-13 * std::abs(x) + 1e-100;
  const double before = survival_.runAt(frame, x - offset);
  const double share = before > 0 ? survival_.runAt(frame, x + offset) / before : 0;
  return std::abs(share - 1) < 1e-11 ? 1 : share;
}

}  // namespace popc
