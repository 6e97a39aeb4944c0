#include "compiler/semantics/declarations/transfers.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "compiler/ir/tabulate.h"

namespace popc::semantics {
namespace {

using ir::Expr;
using ir::Exprs;
using ir::Op;

/// Works out where an arrow leads from each stratum of its source, and from that what each stratum of the target gains.
class ArrowLowering {
 public:
  ArrowLowering(Lowering& lowering, const ast::Declaration& declaration, const ast::Arrow& arrow)
      : lowering_(lowering),
        expressions_(lowering.expressions),
        graph_(*lowering.model.graph),
        arrow_(arrow),
        source_(valueOf(arrow.from)),
        zero_(graph_.constant(0)),
        happens_(graph_.constant(1)),
        transfer_{.from = compartmentOf(source_),
                  .to = compartmentOf(valueOf(arrow.to)),
                  .written = &arrow,
                  .declaration = &declaration},
        from_(lowering.stratified.shapeOf(transfer_.from)),
        to_(lowering.stratified.shapeOf(transfer_.to)) {}

  StratifiedTransfer run() {
    const ast::Declaration& declaration = *transfer_.declaration;
    lowering_.scope = {lowering_.scope.module};
    lowering_.enter(from_);
    transfer_.loops = expressions_.bindLoops(declaration.places, lowering_.scope);
    const auto axis = axisOf(transfer_.from);
    transfer_.alongAxis = axis && axis == axisOf(transfer_.to);
    Exprs allowed = from_.variables;
    allowed.insert(allowed.end(), transfer_.loops.begin(), transfer_.loops.end());
    const std::string role = fmt::format("the transfer from {} to {}", arrow_.from.text, arrow_.to.text);
    transfer_.rate = lowering_.formula(declaration.values[0], {role, anyValue, axis, allowed, arrow_.from.text});
    restrictSource();
    findTarget();
    const Expr rate = substitute(transfer_.rate.value, loopsInSource_);
    const Expr flux = axis && !transfer_.alongAxis
                          ? expressions_.readings.total(rate * source_, *axis, transfer_.rate.span)
                          : rate * source_;
    transfer_.rate.value = select(happens_, rate, zero_);
    transfer_.flux = select(happens_, flux, zero_);
    transfer_.loss = expressions_.variables.sum(transfer_.rate.value, transfer_.loops);
    transfer_.gain = gathered(transfer_.flux);
    return transfer_;
  }

 private:
  [[noreturn]] static void refuse(const Span& span, std::string message, std::string hint) {
    throw Failure({Code::wrongIndex, span, std::move(message), std::move(hint)});
  }

  Expr valueOf(const ast::Expression& end) const {
    using Kind = ast::Declaration::Kind;
    return expressions_.valueOf(
        lowering_.named({end.text, end.span}, {Kind::population, Kind::state}, "a population or a state"));
  }

  std::optional<std::size_t> axisOf(Compartment end) const {
    return end.isState ? std::nullopt : std::optional(lowering_.stratified.populations[end.index].axis);
  }

  Fillings fillingsOf(const ast::Expression& end, const Shape& shape) {
    Fillings fillings = expressions_.fill(end.text, shape.variables, end.subscripts, lowering_.scope);
    for (const Filling& filling : fillings) {
      if (!filling.location) continue;
      refuse(filling.span, "an end of a transfer cannot have a position as its subscript",
             "send each class to its stratum: transfer u -> D[q] at RATE * (band[a] == q) for q in band");
    }
    return fillings;
  }

  /// A subscript of the source is a condition on its stratum, or else settles its variable.
  void restrictSource() {
    for (const Filling& filling : fillingsOf(arrow_.from, from_)) {
      const bool isLoop = std::ranges::count(transfer_.loops, filling.variable) > 0;
      if (isLoop || filling.variable == filling.place) {
        const Expr position = filling.place - filling.shift;
        happens_ = happens_ * isWithin(position, filling.place);
        settled_[filling.variable] = clampedTo(position, filling.place);
        if (isLoop) loopsInSource_[filling.variable] = settled_[filling.variable];
        std::erase(transfer_.loops, filling.variable);
      } else {
        happens_ = happens_ * call(Op::equal, filling.place, filling.position);
      }
    }
    happens_ = substitute(happens_, loopsInSource_);
    requireOwnIndices(happens_, arrow_.from.span);
  }

  void requireOwnIndices(Expr position, const Span& span) const {
    for (const Expr variable : position.indices()) {
      if (std::ranges::count(from_.variables, variable) + std::ranges::count(transfer_.loops, variable) > 0) continue;
      const std::string& name = expressions_.variables.nameOf(variable);
      refuse(span,
             fmt::format("the transfer does not say which {} the target {} gets: {} has no such index", name,
                         arrow_.to.text, arrow_.from.text),
             fmt::format(
                 "give a subscript, as in {0}[{1}], or send some to each: transfer {2} -> {0}[q] at RATE for q in {3}",
                 arrow_.to.text, expressions_.variables.indexOf(variable).labels().front(), arrow_.from.text,
                 expressions_.variables.indexOf(variable).name));
    }
  }

  void findTarget() {
    const Fillings fillings = fillingsOf(arrow_.to, to_);
    Expr staysPut = graph_.constant(transfer_.from == transfer_.to ? 1 : 0);
    transfer_.target = zero_;
    for (const Expr place : to_.variables) {
      const auto given = std::ranges::find(fillings, place, &Filling::place);
      Filling& filling = targets_.emplace_back(given == fillings.end() ? Filling{place, place, place} : *given);
      if (given != fillings.end()) filling.position = substitute(filling.position, settled_);
      if (given != fillings.end() && filling.variable && settled_.contains(filling.variable))
        filling = solvedThroughSource(filling);
      requireOwnIndices(filling.position, given == fillings.end() ? arrow_.to.span : given->span);
      happens_ = happens_ * isWithin(filling.position, place);
      staysPut = ir::scaled(staysPut, call(Op::equal, filling.position, place));
      transfer_.place.push_back(filling.position);
      transfer_.target = transfer_.target * place->value + clampedTo(filling.position, place);
    }
    happens_ = happens_ * call(Op::equal, staysPut, 0.0);
    if (transfer_.from == transfer_.to && arrow_.from.subscripts.empty() && arrow_.to.subscripts.empty()) {
      lowering_.model.warnings.emplace_back(Code::noEffect, arrow_.to.span,
                                            fmt::format("a transfer from {} to itself does nothing", arrow_.to.text),
                                            "name another target, or another stratum of it, as in S[dose + 1]");
    }
  }

  /// A target's variable that the source has settled is that place of the source, shifted.
  Filling solvedThroughSource(Filling filling) {
    for (const Filling& own : fillingsOf(arrow_.from, from_)) {
      if (own.variable != filling.variable) continue;
      filling.shift -= own.shift;
      filling.variable = own.place;
      break;
    }
    return filling;
  }

  /// The sum of `flux` over all that leads to each stratum of the target. A place that is a variable plus a shift is
  /// solved for that variable, so that only the others are summed over.
  Expr gathered(Expr flux) {
    Exprs open = from_.variables;
    open.insert(open.end(), transfer_.loops.begin(), transfer_.loops.end());
    ir::Substitution inTarget;
    std::vector<const Filling*> unsolved;
    Expr reached = graph_.constant(1);
    for (const Filling& filling : targets_) {
      if (std::erase(open, filling.variable) == 0) {
        unsolved.push_back(&filling);
        continue;
      }
      const Expr position = filling.place - filling.shift;
      inTarget[filling.variable] = clampedTo(position, filling.place);
      reached = reached * isWithin(position, filling.place);
    }
    for (Expr& variable : open) {
      const Expr own = expressions_.variables.fresh(variable, expressions_.variables.nameOf(variable));
      inTarget[std::exchange(variable, own)] = own;
    }
    flux = substitute(flux, inTarget);
    for (const Filling* filling : unsolved) {
      const Expr arrives = call(Op::equal, substitute(filling->position, inTarget), filling->place);
      if (std::ranges::any_of(open, [&](Expr variable) { return arrives.variesAlong(variable); })) {
        flux = select(arrives, flux, zero_);
      } else {
        reached = reached * arrives;
      }
    }
    for (const Expr variable : open) flux = graph_.sum(flux, variable);
    return select(reached, flux, zero_);
  }

  Lowering& lowering_;
  Expressions& expressions_;
  ir::Graph& graph_;
  const ast::Arrow& arrow_;
  Expr source_;
  Expr zero_;
  Expr happens_;
  StratifiedTransfer transfer_;
  const Shape& from_;
  const Shape& to_;
  ir::Substitution settled_;        ///< the variables of the source's subscripts, by its own places
  ir::Substitution loopsInSource_;  ///< the loops among them
  Fillings targets_;                ///< for each place of the target
};

}  // namespace

void lowerTransfer(Lowering& lowering, const ast::Declaration& declaration) {
  for (const ast::Arrow& arrow : declaration.arrows) {
    StratifiedTransfer transfer = ArrowLowering(lowering, declaration, arrow).run();
    StratifiedModel& all = lowering.stratified;
    for (const Compartment end : {transfer.from, transfer.to}) {
      auto& own = end.isState ? all.states[end.index].transfers : all.populations[end.index].transfers;
      if (own.empty() || own.back() != all.transfers.size()) own.push_back(all.transfers.size());
    }
    all.transfers.push_back(std::move(transfer));
  }
}

Expr withTransfers(Expr rate, const StratifiedModel& stratified, Compartment compartment) {
  ir::Graph& graph = rate.graph();
  const Expr stratum = ir::stratumAt(graph, stratified.shapeOf(compartment).variables);
  for (const std::size_t index : stratified.transfersOf(compartment)) {
    const StratifiedTransfer& transfer = stratified.transfers[index];
    if (transfer.alongAxis) continue;
    if (transfer.to == compartment) rate = rate + transfer.gain;
    if (transfer.from == compartment && compartment.isState) {
      rate = rate - ir::scaled(transfer.loss, graph.reading(Op::state, compartment.index, {stratum}));
    }
  }
  return rate;
}

}  // namespace popc::semantics
