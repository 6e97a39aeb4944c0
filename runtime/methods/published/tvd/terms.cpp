#include "runtime/methods/published/tvd/terms.h"

#include <algorithm>
#include <cmath>

namespace popc::tvd {
namespace {

using ir::Expr;

/// The cell that holds `x`, and how far through it that lies. On a border it is the cell below.
std::pair<std::size_t, double> locate(const std::vector<double>& borders, double x) {
  // Most integrals have one limit at an end of the axis, which needs no search.
  if (x >= borders.back()) return {borders.size() - 2, 1.0};
  if (x <= borders.front()) return {0, 0.0};
  const std::size_t cell = std::lower_bound(borders.begin() + 1, borders.end() - 1, x) - borders.begin() - 1;
  return {cell, std::clamp((x - borders[cell]) / (borders[cell + 1] - borders[cell]), 0.0, 1.0)};
}

}  // namespace

Terms::Terms(const Model& model, const Symbols& symbols, jit::Program& program)
    : model_(model),
      symbols_(symbols),
      program_(program),
      plan_(model, Staging::inOrder),
      stages_(plan_.stages().size()),
      above_(newArray("above")),
      lower_(model.graph->newScalar("lower", ir::on::outer)),
      upper_(model.graph->newScalar("upper", ir::on::outer)),
      sum_(model.graph->newScalar("sum", ir::on::totals)) {
  std::vector<ir::Kernel> drafts(stages_.size());
  for (const PlannedTerm& term : plan_) add(term, drafts[term.stage]);
  for (std::size_t stage = 0; stage < stages_.size(); ++stage)
    stages_[stage].kernel = program.add(std::move(drafts[stage]));
}

Expr Terms::newArray(const std::string& name) {
  return arrays_.emplace_back(model_.graph->newArray(name, ir::on::densities));
}

void Terms::add(const PlannedTerm& term, ir::Kernel& draft) {
  if (term.target) arrays_.push_back(term.leaf);
  ir::Kernel fill{"operands"};
  store_.add(term,
             [&](Expr value) { return fill.stores.emplace_back(ir::Assignment{newArray("operand"), value}).target; });
  if (term.isSum()) {
    draft.name = "sums";
    return (term.target ? draft.stores : draft.after).push_back({term.leaf, term.sum});
  }
  if (term.target) stages_[term.stage].operandKernel = program_.add(std::move(fill));

  const nodes::Quadrature& cell = symbols_.axes[term.axis].cell;
  draft.name = term.kind == TermKind::integral ? "integrals" : "varying_integral";
  if (term.kind == TermKind::integral) {
    draft.sums.push_back({term.leaf, cell.summand(model_, term)});
  } else if (term.kind == TermKind::varyingIntegral) {
    draft.stores = {{above_, cell.weight * term.integrand}};
  } else if (term.kind == TermKind::kernel) {
    const auto limit = [](Expr written, Expr copy) { return written->op == ir::Op::constant ? written : copy; };
    draft.sums = {{sum_, cell.between(limit(term.lower, lower_), limit(term.upper, upper_), term.integrand)}};
  }
}

/// The cells' rule for the driver of terms.
class Terms::MidpointRule {
 public:
  MidpointRule(Terms& terms, ir::Frame& frame, const Borders& borders)
      : own_(terms), frame_(frame), borders_(borders) {}

  void beginStage(std::size_t stage) {
    const PlannedTerm& first = own_.plan_[own_.plan_.stages()[stage].front()];
    if (first.kind == TermKind::integral) runKernel(first);
    if (first.isSum())
      own_.program_.run(own_.stages_[stage].kernel, frame_, 0, first.target ? cells(*first.target) : 0);
  }
  void total(const PlannedTerm& /*term*/) {}
  bool covers(const PlannedTerm& term, double x) const {
    return borders_[term.axis].front() <= x && x <= borders_[term.axis].back();
  }
  double densityAt(const PlannedTerm& term, double x) const {
    const auto [cell, share] = locate(borders_[term.axis], x);
    return frame_.data(own_.model_.populations[term.population].density)[cell] +
           (2 * share - 1) * frame_.data(own_.symbols_.populations[term.population].rise)[cell];
  }

  std::size_t beginVarying(const PlannedTerm& term) {
    own_.program_.run(own_.stages_[term.stage].operandKernel, frame_, 0, cells(*term.target));
    if (term.kind == TermKind::varyingIntegral) {
      // Sums from the top make limits that move cost the same as fixed ones.
      runKernel(term);
      double* above = frame_.data(own_.above_);
      above[cells(term.axis)] = 0;
      for (std::size_t cell = cells(term.axis); cell > 0; --cell) above[cell - 1] += above[cell];
    }
    return cells(*term.target);
  }
  double integral(const PlannedTerm& term, double lower, double upper) {
    if (term.kind == TermKind::varyingIntegral) return upper <= lower ? 0 : beyond(term, lower) - beyond(term, upper);
    frame_[own_.lower_] = lower;
    frame_[own_.upper_] = upper;
    runKernel(term);
    return frame_[own_.sum_];
  }
  /// Growth reads the term at the borders of the cells, so it goes on for one more.
  void endVarying(const PlannedTerm& term) {
    double* end = frame_.data(term.leaf) + cells(*term.target);
    end[0] = 2 * end[-1] - end[-2];
  }

 private:
  std::size_t cells(std::size_t axis) const { return borders_[axis].size() - 1; }
  void runKernel(const PlannedTerm& term) {
    own_.program_.run(own_.stages_[term.stage].kernel, frame_, 0, cells(term.axis));
  }
  double beyond(const PlannedTerm& term, double x) const {
    const auto [cell, share] = locate(borders_[term.axis], x);
    const double* above = frame_.data(own_.above_);
    return std::lerp(above[cell], above[cell + 1], share);
  }

  Terms& own_;
  ir::Frame& frame_;
  const Borders& borders_;
};

void Terms::compute(ir::Frame& frame, const Borders& borders) {
  MidpointRule rule(*this, frame, borders);
  computeTerms(plan_, store_.in(frame), rule);
}

}  // namespace popc::tvd
