#include "runtime/level/term_solver.h"

#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <numeric>

#include "compiler/ir/traverse.h"
#include "compiler/passes/differentiate.h"
#include "compiler/passes/switches.h"

namespace popc {

TermSolver::TermSolver(const Model& model, const Term& term, ir::Expr weight, const ArrayRequest& request,
                       jit::Program& program)
    : model_(model), term_(term), operands_(term.inputs()) {
  if (term.isIntegral()) operands_.erase(operands_.begin());
  if (term.target) {
    for (ir::Expr& operand : operands_) operand = request(*term.target, operand);
  } else {
    scalarOperands_ = ir::Interpreter(operands_);
  }
  if (!term.isIntegral()) return;

  const ir::Expr position = model.axes[term.axis].position;
  atPoint_ = ir::Interpreter({term.integrand}, position);
  arraysRead_ = ir::collect({term.integrand}, [&](ir::Expr e) { return e->op == ir::Op::element && e != position; });
  pointValues_.resize(arraysRead_.size());
  savedArrays_.resize(arraysRead_.size());
  if (term.captures.empty()) {
    integrand_ = request(term.axis, term.integrand);
    return;
  }
  sum_ = model.graph->newScalar("sum", ir::on::totals);
  // What does not depend on the target position is computed once for all of them.
  ir::Substitution shared;
  for (const ir::Expr part :
       ir::collectOutermost({term.integrand}, [](ir::Expr e) { return !e.dependsOn(ir::on::outer); })) {
    if (part.dependsOn(ir::on::cell)) shared[part] = request(term.axis, part);
  }
  kernel_ = program.add({.name = "kernel_integral", .sums = {{sum_, weight * substitute(term.integrand, shared)}}});
  for (const passes::Switch& change : passes::findSwitches({term.integrand})) {
    const ir::Expr distance = change.distance;
    if (distance.dependsOn(ir::on::outer) && distance.dependsOn(ir::on::axis) &&
        !distance.dependsOn(ir::on::densities)) {
      switches_.emplace_back(ir::Exprs{distance}, position);
      switchesAreStraight_ &= passes::differentiate(passes::differentiate(distance, position), position).is(0);
    }
  }
}

void TermSolver::compute(Level& level, jit::Program& program) {
  const Level::Axis& axis = level.axes[term_.axis];
  if (integrand_) {
    parts_.resize(axis.elements());
    for (std::size_t e = 0; e < parts_.size(); ++e) {
      parts_[e] = axis.widths[e] * level.basis->dot(level.basis->weights, level.values(integrand_, e));
    }
    if (term_.isPlainTotal()) {
      level.frame[term_.leaf] = std::accumulate(parts_.begin(), parts_.end(), 0.0);
      return;
    }
    running_.assign(parts_.size() + 1, 0);
    if (term_.target) std::partial_sum(parts_.rbegin(), parts_.rend(), running_.rbegin() + 1);
  }
  double* results = term_.target ? level.values(term_.leaf) : &level.frame[term_.leaf];
  for (std::size_t node = 0; node < (term_.target ? level.nodes(*term_.target) : 1); ++node) {
    const auto asBefore = [&](ir::Expr operand) {
      return level.values(operand)[node] == level.values(operand)[node - 1];
    };
    if (node > 0 && std::ranges::all_of(operands_, asBefore)) {
      // So a kernel from a table of classes costs one integral for each class, not for each node.
      results[node] = results[node - 1];
    } else if (term_.isIntegral()) {
      aimAt(level, node);
      double sum = 0;
      for (std::size_t i = 0; i + 1 < cuts_.size(); ++i) sum += integrate(level, program, cuts_[i], cuts_[i + 1]);
      results[node] = sum;
    } else {
      const double x = term_.target ? level.values(operands_[0])[node] : scalarOperands_.runAt(level.frame, 0);
      results[node] = level.sample(model_.populations[term_.population].density, term_.axis, x);
    }
  }
}

ir::Interval TermSolver::support(const Level& level) {
  scalarOperands_.run(level.frame);
  return {scalarOperands_[0], scalarOperands_[term_.isIntegral() ? 1 : 0]};
}

const std::vector<double>& TermSolver::aimAt(Level& level, std::size_t node) {
  if (!term_.target) scalarOperands_.run(level.frame);
  const auto operand = [&](std::size_t i) {
    return term_.target ? level.values(operands_[i])[node] : scalarOperands_[i];
  };
  for (std::size_t i = 0; i < term_.captures.size(); ++i) level.frame[term_.captures[i].target] = operand(i + 2);
  const auto& borders = level.axes[term_.axis].borders;
  cuts_ = {std::max(operand(0), borders.front()), std::min(operand(1), borders.back())};
  if (!switches_.empty() && cuts_[0] < cuts_[1]) findCuts(level);
  return cuts_;
}

/// Inner switches come first, so the kink of |x - y| is a probe when the ends of |x - y| < d are sought.
void TermSolver::findCuts(const Level& level) {
  const auto& borders = level.axes[term_.axis].borders;
  for (ir::Interpreter& change : switches_) {
    probes_ = cuts_;
    if (!switchesAreStraight_) {
      std::ranges::copy_if(borders, std::back_inserter(probes_),
                           [&](double x) { return cuts_.front() < x && x < cuts_.back(); });
      std::ranges::sort(probes_);
    }
    const auto distance = [&](double x) { return change.runAt(level.frame, x); };
    double before = distance(probes_[0]);
    for (std::size_t i = 1; i < probes_.size(); ++i) {
      const double after = distance(probes_[i]);
      if (after == 0 && before != 0) cuts_.push_back(probes_[i]);
      if (before * after < 0) {
        std::uintmax_t evaluations = 60;
        cuts_.push_back(boost::math::tools::toms748_solve(distance, probes_[i - 1], probes_[i], before, after,
                                                          boost::math::tools::eps_tolerance<double>(48), evaluations)
                            .first);
      }
      before = after;
    }
    std::ranges::sort(cuts_);
  }
}

double TermSolver::integrate(Level& level, jit::Program& program, double from, double to) {
  if (std::isnan(from + to)) return from + to;
  if (to <= from) return 0;
  const auto& borders = level.axes[term_.axis].borders;
  // The whole elements are those between the borders `first` and `last`.
  const std::size_t first = std::ranges::lower_bound(borders, from - 8e-16 * std::abs(from)) - borders.begin();
  const std::size_t last = std::ranges::upper_bound(borders, to + 8e-16 * std::abs(to)) - borders.begin() - 1;
  if (first > last) return integratePart(level, last, from, to);
  double sum = 0;
  if (first > 0) sum += integratePart(level, first - 1, from, borders[first]);
  if (last + 1 < borders.size()) sum += integratePart(level, last, borders[last], to);
  if (!integrand_) {
    program.run(kernel_, level.frame, first * level.basis->size, last * level.basis->size);
    return sum + level.frame[sum_];
  }
  // Running sums make limits that vary cost the same as fixed ones. An integrand that is NaN beyond them spoils those.
  const double quick = running_[first] - running_[last];
  if (term_.target && std::isfinite(quick)) return sum + quick;
  return std::accumulate(parts_.data() + first, parts_.data() + last, sum);
}

double TermSolver::integratePart(Level& level, std::size_t element, double from, double to) {
  if (to - from <= 8e-16 * std::abs(to)) return 0;
  const GaussBasis& basis = *level.basis;
  const Level::Axis& axis = level.axes[term_.axis];
  for (std::size_t k = 0; k < arraysRead_.size(); ++k) {
    savedArrays_[k] = level.frame.data(arraysRead_[k]);
    level.frame.bind(arraysRead_[k], &pointValues_[k]);
  }
  double sum = 0;
  for (std::size_t i = 0; i < basis.size; ++i) {
    const double offset = (to - from) * basis.nodes[i];
    const auto row = basis.at((from - axis.borders[element] + offset) / axis.widths[element]);
    for (std::size_t k = 0; k < arraysRead_.size(); ++k) {
      pointValues_[k] = basis.dot(row, savedArrays_[k] + element * basis.size);
    }
    sum += basis.weights[i] * atPoint_.runAt(level.frame, from + offset);
  }
  for (std::size_t k = 0; k < arraysRead_.size(); ++k) level.frame.bind(arraysRead_[k], savedArrays_[k]);
  return (to - from) * sum;
}

}  // namespace popc
