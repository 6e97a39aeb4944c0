#include "runtime/simulation/negative_rates.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <span>
#include <tuple>
#include <unordered_map>

#include "compiler/ir/tabulate.h"
#include "compiler/ir/traverse.h"
#include "compiler/model/stratified.h"
#include "compiler/strata/write_out.h"

namespace popc {
namespace {

constexpr ir::Interval anyNumber{-std::numeric_limits<double>::infinity(), std::numeric_limits<double>::infinity()};
/// Of densities, and of their integrals where the rows do not have them. The ends keep 0 * inf out of the bounds.
constexpr ir::Interval anyPositive{1e-30, 1e30};

class SignSearch {
 public:
  SignSearch(const Model& model, const Problem& problem, const Result& result)
      : problem_(problem), model_(model), result_(result), bounds_(model_.graph->size(), anyNumber) {
    boundLeaves();
  }

  /// By bounds over all strata at once.
  std::vector<const StratifiedTransfer*> doubtfulTransfersOfStates() {
    const StratifiedModel& stratified = *model_.stratified;
    auto state = model_.states.begin();
    for (const auto& family : stratified.states) {
      ir::Interval& all = ofStates_.emplace_back(boundsOf(state->leaf));
      for (std::size_t s = 0; s < family.shape.family->size(); ++s, ++state)
        all = {std::min(all.lo, boundsOf(state->leaf).lo), std::max(all.hi, boundsOf(state->leaf).hi)};
    }
    std::vector<const StratifiedTransfer*> doubtful;
    for (const StratifiedTransfer& transfer : stratified.transfers) {
      if (!transfer.from.isState) continue;
      bound(ir::postorder({transfer.rate.value}));
      if (boundsOf(transfer.rate.value).lo < 0) doubtful.push_back(&transfer);
    }
    return doubtful;
  }

  Diagnostics run() {
    const std::vector<Rate> rates = listRates();
    ir::Exprs roots;
    for (const Term& term : model_.terms) std::ranges::copy(term.inputs(), std::back_inserter(roots));
    for (const Rate& rate : rates) roots.push_back(rate.formula->value);
    for (const Rate& rate : rates) {
      if (rate.source) boundsOf(rate.source).hi = std::max(boundsOf(rate.source).hi, anyPositive.lo);
    }
    bound(ir::postorder(roots), true);

    std::map<std::tuple<const Source*, int, int>, std::vector<Rate>> doubtful;
    for (Rate rate : rates) {
      rate.least = boundsOf(rate.formula->value).lo;
      const Span& span = rate.formula->span;
      if (rate.least < 0) doubtful[{span.source.get(), span.line, span.column}].push_back(rate);
    }
    Diagnostics warnings;
    for (auto& [place, strata] : doubtful) {
      constexpr std::size_t maxSampled = 20;
      std::ranges::sort(strata, {}, [](const Rate& rate) { return std::pair(rate.least, rate.formula->value->id); });
      std::optional<Diagnostic> found;
      for (std::size_t i = 0; i < std::min(strata.size(), maxSampled) && !found; ++i) found = sample(strata[i]);
      if (found) warnings.push_back(*found);
    }
    return warnings;
  }

 private:
  struct Rate {
    const Formula* formula = nullptr;
    std::optional<std::size_t> axis;
    ir::Expr source;  ///< the state of which the formula is a flux, if it is not per head
    bool isInitial = false;
    double least = 0;
  };

  /// A total or state in the rows.
  struct Recorded {
    const std::vector<double>* values = nullptr;
    double noise = 0;

    double operator[](std::size_t row) const { return std::abs((*values)[row]) <= noise ? 0 : (*values)[row]; }
  };

  ir::Interval& boundsOf(ir::Expr node) { return bounds_[node->id]; }
  double relativeNoise() const { return std::min(0.01, 100 * problem_.tol); }

  std::vector<Rate> listRates() const {
    std::vector<Rate> rates;
    for (const Population& p : model_.populations) {
      if (model_.axes[p.axis].isMemory) continue;
      if (!problem_.from) rates.push_back({.formula = &p.initial, .axis = p.axis, .isInitial = true});
      rates.push_back({&p.mortality, p.axis});
      rates.push_back({p.fertility ? &p.fertility : &p.births, p.axis});
    }
    for (const Transfer& transfer : model_.transfers)
      rates.push_back({&transfer.rate, model_.populations[transfer.from].axis});
    for (const Passage& passage : model_.passages) {
      if (passage.from->op == ir::Op::scalar) rates.push_back({.formula = &passage.flux, .source = passage.from});
    }
    return rates;
  }

  void boundLeaves() {
    boundsOf(model_.time) = {problem_.start, problem_.until};
    for (std::size_t a = 0; a < model_.axes.size(); ++a) boundsOf(model_.axes[a].position) = rangeOf(a);
    for (const Population& p : model_.populations)
      boundsOf(p.density) = model_.axes[p.axis].isMemory ? anyNumber : anyPositive;
    for (const Term& term : model_.terms) termOf_.emplace(term.leaf, &term);
    for (const State& state : model_.states) {
      const double value = result_.times.empty() ? problem_.value(state.initial) : 0;
      boundsOf(state.leaf) = result_.times.empty() ? ir::Interval{value, value} : anyNumber;
    }
    // A method may add series of its own after the model's.
    const std::size_t count = result_.times.empty() ? 0 : std::min(result_.series.size(), model_.series.size());
    for (std::size_t s = 0; s < count; ++s) {
      const ir::Expr leaf = model_.series[s].value.value;
      if (!isLeaf(leaf->op) || !leaf.dependsOn(ir::on::totals)) continue;
      const auto [least, most] = std::ranges::minmax(result_.series[s].values);
      const double noise = relativeNoise() * std::max(most, 0.0);
      recorded_[leaf] = {&result_.series[s].values, least < 0 ? noise : 0};
      boundsOf(leaf) = {least < 0 && least >= -noise ? 0 : least, most};
    }
  }

  /// As far as anyone gets in most runs.
  ir::Interval rangeOf(std::size_t axis) const {
    const auto [lo, hi] = problem_.ranges[axis];
    return {lo, std::isfinite(hi) ? hi : lo + (model_.axes[axis].isAge ? problem_.until - problem_.start : 1)};
  }

  ir::Interval boundsOfTerm(const Term& term) {
    if (term.isPointValue()) return boundsOf(model_.populations[term.population].density);
    return term.isSum() ? boundsOf(term.sum) : boundsOfIntegral(term.integrand);
  }

  ir::Interval boundsOfIntegral(ir::Expr integrand) {
    const ir::Interval part = boundsOf(integrand);
    if (part.lo > 0) return anyPositive;
    return part.lo == 0 ? ir::Interval{part.hi > 0 ? anyPositive.lo : 0, anyPositive.hi} : anyNumber;
  }

  void bound(const ir::Exprs& nodes, bool withTerms = false) {
    for (const ir::Expr node : nodes) {
      ir::Interval& result = boundsOf(node);
      if (node->op == ir::Op::constant) {
        result = {node->value, node->value};
      } else if (node->op == ir::Op::scalar && node.dependsOnlyOn(ir::on::parameters)) {
        if (node->index < problem_.frame.scalars.size()) result = {problem_.frame[node], problem_.frame[node]};
      } else if (node->op == ir::Op::stratum) {
        result = {0, node->value - 1};
      } else if (isLeaf(node->op)) {
        const auto term = withTerms ? termOf_.find(node) : termOf_.end();
        if (term != termOf_.end() && !recorded_.contains(node)) result = boundsOfTerm(*term->second);
      } else {
        result = boundsOfOperation(node);
      }
    }
  }

  ir::Interval boundsOfOperation(ir::Expr node) {
    switch (node->op) {
      case ir::Op::quadrature:
      case ir::Op::memory:
      case ir::Op::vector:
        return anyNumber;
      case ir::Op::field:
        return anyPositive;
      case ir::Op::state:
        return ofStates_[node->index];
      case ir::Op::integral: {
        const ir::Expr integrand = model_.stratified->integrands[node->index].formula;
        bound(ir::postorder({integrand}));
        return boundsOfIntegral(integrand);
      }
      case ir::Op::sum:
        return {node[1]->value * boundsOf(node[0]).lo, node[1]->value * boundsOf(node[0]).hi};
      case ir::Op::dot:
        return boundsOfProduct(ir::List::numbers(boundsOf(node[0]).lo).subspan(node->index), node[1]->operands);
      default:
        break;
    }
    const auto operand = [&](std::size_t i) { return i < node->operands.size() ? boundsOf(node[i]) : ir::Interval{}; };
    return ir::enclose(node->op, operand(0), operand(1), operand(2));
  }

  ir::Interval boundsOfProduct(std::span<const double> weights, const ir::Exprs& parts) {
    ir::Interval sum;
    for (std::size_t i = 0; i < parts.size(); ++i) {
      if (weights[i] == 0) continue;
      const ir::Interval part = boundsOf(parts[i]);
      sum.lo += weights[i] * (weights[i] > 0 ? part.lo : part.hi);
      sum.hi += weights[i] * (weights[i] > 0 ? part.hi : part.lo);
    }
    return sum;
  }

  /// Returns the time. The times are uneven, so that they do not all fall in one season.
  double moveTo(double share, const ir::Exprs& nodes) {
    const double part = std::pow(share, 1.3);
    double time = std::lerp(problem_.start, result_.times.empty() ? problem_.until : result_.times.back(), part);
    for (const ir::Expr node : nodes) {
      const auto recorded = isLeaf(node->op) ? recorded_.find(node) : recorded_.end();
      if (recorded == recorded_.end()) continue;
      const auto row = static_cast<std::size_t>(std::lround(part * static_cast<double>(result_.times.size() - 1)));
      boundsOf(node) = {recorded->second[row], recorded->second[row]};
      time = result_.times[row];
    }
    boundsOf(model_.time) = {time, time};
    return time;
  }

  std::optional<Diagnostic> sample(const Rate& rate) {
    constexpr int gapsInTime = 24;
    constexpr int gapsOnAxis = 24;
    const ir::Expr value = rate.formula->value;
    const ir::Exprs nodes = ir::postorder({value});
    const Axis* axis = rate.axis && value.dependsOn(ir::on::axis) ? &model_.axes[*rate.axis] : nullptr;
    const ir::Interval range = rate.axis ? rangeOf(*rate.axis) : ir::Interval{};
    const bool changes = !rate.isInitial && value.dependsOn(ir::on::time | ir::on::totals);
    double largest = 0;
    ir::Interval lowest;
    std::string place;
    for (int i = 0; i <= (changes ? gapsInTime : 0); ++i) {
      const double time = moveTo(static_cast<double>(i) / gapsInTime, nodes);
      if (rate.source && !(boundsOf(rate.source).lo > 0)) boundsOf(rate.source) = {anyPositive.lo, anyPositive.lo};
      const double heads = rate.source ? boundsOf(rate.source).lo : 1;
      // The whole axis comes first, and may clear it.
      for (int j = -1; j < (axis != nullptr ? gapsOnAxis : 0); ++j) {
        const double x = std::lerp(range.lo, range.hi, (j + 0.5) / gapsOnAxis);
        if (axis != nullptr) boundsOf(axis->position) = j < 0 ? range : ir::Interval{x, x};
        bound(nodes);
        const ir::Interval found{boundsOf(value).lo / heads, boundsOf(value).hi / heads};
        if (std::isfinite(found.lo)) largest = std::max(largest, found.lo);
        if (j < 0 && found.lo >= 0) break;
        if (!(found.hi < lowest.hi) || std::isinf(found.hi) || (j < 0 && axis != nullptr)) continue;
        lowest = found;
        place = fmt::format("t = {:g}", time) + (axis != nullptr ? fmt::format(", {} = {:.4g}", axis->name, x) : "");
      }
    }
    const double noise = value.dependsOn(ir::on::solution) ? relativeNoise() : 1e-12;
    if (!(lowest.hi < -noise * largest)) return std::nullopt;
    return negativeRate(*rate.formula, lowest.isPoint() ? std::optional(lowest.hi) : std::nullopt, place);
  }

  const Problem& problem_;
  const Model& model_;
  const Result& result_;
  std::vector<ir::Interval> bounds_;    ///< by the id of each node
  std::vector<ir::Interval> ofStates_;  ///< over the strata of each declaration
  std::unordered_map<ir::Expr, const Term*> termOf_;
  std::unordered_map<ir::Expr, Recorded> recorded_;
};

}  // namespace

Diagnostics NegativeRates::find(const Problem& problem, const Result& result) {
  constexpr std::size_t maxWrittenInFull = 300;
  SignSearch search(*problem.model, problem, result);
  const auto doubtful = search.doubtfulTransfersOfStates();
  Diagnostics warnings = search.run();
  if (!doubtful.empty() && model_.populations.size() + model_.states.size() <= maxWrittenInFull) {
    if (!full_) full_ = writtenOutInFull(model_);
    return SignSearch(*full_, problem, result).run();
  }
  // Of a large model, only those at constant rates are looked at.
  for (const StratifiedTransfer* transfer : doubtful) {
    const ir::Expr rate = transfer->rate.value;
    if (!rate.dependsOnlyOn(ir::on::parameters) || ir::combinationsOf(rate.indices()) > ir::maxTabulated) continue;
    const double least = std::ranges::min(ir::tabulate(rate, rate.indices(), problem.frame));
    if (least < 0) warnings.push_back(negativeRate(transfer->rate, least, fmt::format("t = {:g}", problem.start)));
  }
  return warnings;
}

Diagnostic negativeRate(const Formula& formula, std::optional<double> value, const std::string& place) {
  return {Code::negativeRate, formula.span,
          fmt::format("{} is negative{} at {}", formula.role, value ? fmt::format(": {:.4g}", *value) : "", place),
          "if that is not meant, write max(0, ...)"};
}

}  // namespace popc
