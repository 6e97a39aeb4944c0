// The part of Expressions that lowers what is reported: fluxes, flows, deaths, delays and cumulative sums.

#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "compiler/ir/tabulate.h"
#include "compiler/semantics/formulas/expressions.h"
#include "compiler/syntax/print.h"

namespace popc::semantics {
namespace {

using ir::Expr;
using ir::Exprs;
using ir::Op;
using Kind = ast::Declaration::Kind;
using Form = ast::Expression::Kind;

/// A value of a memory is one number in each stratum.
void requireNumber(Readings& readings, Expr value, const ast::Expression& call, const Span& span) {
  const Exprs along = readings.variablesOf(value);
  if (along.empty()) return;
  throw Failure(
      {Code::wrongAxis, span,
       fmt::format("'{}' needs a number, but this varies along {}", call.text, value.graph().nameOf(along[0])),
       fmt::format("add it up first, as in {0}(integral(...), 7), or by class: {0}(integral(... for a in band), 7)",
                   call.text)});
}

}  // namespace

Expr Expressions::lowerReport(const ast::Expression& call, const Scope& scope) {
  if (const Definition* part = names_.flux(scope.module, call)) {
    const Expr flux = part->part == Definition::Part::births ? valueOf(*part) : outflow(*part);
    const Exprs places = placesOf(*part->reads.front());
    return withSubscripts(spreadOver(flux, places), places, call.operands[0], scope);
  }
  if (call.text == "sum") return lowerSum(call, scope);
  if (call.text == "flow") return lowerFlow(call, scope);
  return call.text == "deaths" ? lowerDeaths(call, scope) : lowerMemory(call, scope);
}

Expr Expressions::outflow(const Definition& growth) {
  const Expr density = valueOf(*growth.reads.front());
  const Axis& axis = model_.axes[stratified_.populations[density->index].axis];
  const Expr hi = axis.hi.value;
  // The speed on arrival: growth may be written to stop at exactly `hi`.
  const Expr speed = substitute(valueOf(growth), {{axis.position, hi - 4e-16 * call(Op::abs, hi)}});
  const Expr flux = call(Op::maximum, speed, 0.0) * substitute(density, {{axis.position, hi}});
  return select(call(Op::less, hi, std::numeric_limits<double>::infinity()), flux, model_.graph->constant(0));
}

Expr Expressions::lowerMember(const Definition& definition, const ast::Expression& name, const Scope& scope) {
  if (name.member.text != "total" && name.member.text != "births") {
    misuse(name, fmt::format("a population has no series '{}'", name.member.text),
           fmt::format("it has {0}.total and {0}.births; see also deaths({0}) and outflow({0})", name.text));
  }
  const Expr density = valueOf(definition);
  const Expr value =
      name.member.text == "total" ? stratified_.populations[density->index].total : valueOf(*definition.births);
  Exprs open = placesOf(definition);
  const Fillings fillings = fill(name.text, open, name.subscripts, scope);
  for (const Filling& filling : fillings) std::erase(open, filling.place);
  return subscripted(variables, variables.sum(value, open), fillings);
}

const Definition& Expressions::compartment(const ast::Expression& call, std::size_t operand, const Scope& scope) const {
  const ast::Expression& name = call.operands[operand];
  const Definition* found =
      name.kind == Form::name && name.member.text.empty() ? names_.find(scope.module, name.text) : nullptr;
  const bool isFlow = call.text == "flow";
  if (found != nullptr && (found->births != nullptr || (isFlow && found->kind() == Kind::state))) return *found;
  misuse(name,
         isFlow ? "'flow' takes the names of two populations or states" : "'deaths' takes the name of one population",
         isFlow ? "write flow(S, I)"
                : "write deaths(u); a state has no mortality, so move its dead with a transfer and read flow(I, D)");
}

Expr Expressions::lowerFlow(const ast::Expression& call, const Scope& scope) {
  checkArity(call, 2, 2);
  const Definition& from = compartment(call, 0, scope);
  const Definition& to = compartment(call, 1, scope);
  const std::vector<Definition*> declared = names_.transfersBetween(&from, &to);
  if (declared.empty()) {
    misuse(call, fmt::format("there is no transfer from {} to {}", from.name, to.name),
           names_.transfersBetween(&to, &from).empty()
               ? fmt::format("'flow' reads what is declared as: transfer {} -> {} at RATE", from.name, to.name)
               : fmt::format("the source comes first: flow({}, {})", to.name, from.name));
  }
  for (const Definition* transfer : declared) valueOf(*transfer);
  // The source's subscripts must not reach those of the target, which stand for themselves until then.
  const Exprs targetPlaces = placesOf(to);
  Fillings arrivals = fill(to.name, targetPlaces, call.operands[1].subscripts, scope);
  std::vector<std::size_t> dimensions;
  for (Filling& arrival : arrivals) {
    dimensions.push_back(std::ranges::find(targetPlaces, arrival.place) - targetPlaces.begin());
    arrival.place = variables.fresh(arrival.place, variables.nameOf(arrival.place));
  }
  Expr perHead = model_.graph->constant(0);
  for (const StratifiedTransfer& transfer : stratified_.transfers) {
    if (transfer.from != compartmentOf(valueOf(from)) || transfer.to != compartmentOf(valueOf(to))) continue;
    Expr rate = transfer.rate.value;
    for (std::size_t i = 0; i < arrivals.size(); ++i) {
      rate = select(ir::call(Op::equal, transfer.place[dimensions[i]], arrivals[i].place), rate,
                    model_.graph->constant(0));
    }
    perHead = perHead + (arrivals.empty() ? transfer.loss : variables.sum(rate, transfer.loops));
  }
  return subscripted(variables, withSubscripts(perHead * valueOf(from), placesOf(from), call.operands[0], scope),
                     arrivals);
}

Expr Expressions::lowerDeaths(const ast::Expression& call, const Scope& scope) {
  checkArity(call, 1, 1);
  const Definition& whole = compartment(call, 0, scope);
  const Expr density = valueOf(whole);
  Stratified<Population>& population = stratified_.populations[density->index];
  population.deathsReadAt = call.span;
  // Where survival has fallen to 0 nobody is left to die.
  const Expr mortality = valueOf(*whole.mortality);
  const Expr isOver = ir::call(Op::lessEqual, population.survival.value, 0.0);
  const Expr deaths =
      readings.total(select(isOver, model_.graph->constant(0), mortality * density), population.axis, call.span);
  return withSubscripts(deaths, placesOf(whole), call.operands[0], scope);
}

Expr Expressions::lowerMemory(const ast::Expression& call, const Scope& scope) {
  const bool isDelay = call.text == "delay";
  const std::size_t given = call.operands.size();
  if (isDelay ? given != 2 && given != 3 : given != 1 && given != 2) {
    misuse(call, fmt::format("'{}' cannot take {} argument{}", call.text, given, given == 1 ? "" : "s"),
           isDelay ? "write delay(x, D) for x at t - D, or delay(x, D, BEFORE)"
                   : "write cumulative(x), or cumulative(x, D) for the last D");
  }
  const Formula described{{}, syntax::print(call), call.span};
  Memory memory{.kind = isDelay      ? Memory::Kind::delay
                        : given == 2 ? Memory::Kind::window
                                     : Memory::Kind::cumulative,
                .value = described};
  if (given > 1) {
    const ast::Expression& length = call.operands[1];
    memory.length = {lower(length, scope), isDelay ? "the length of a delay" : "the span of 'cumulative'", length.span};
    if (!memory.length.value.dependsOnlyOn(ir::on::parameters)) {
      throw Failure({Code::wrongDependence, length.span, fmt::format("{} must be a constant", memory.length.role),
                     "it may read only parameters; for a delay that changes, let a population grow along a size axis"});
    }
  }
  if (given > 2) {
    const ast::Expression& before = call.operands[2];
    memory.before = {lower(before, scope), "the value of a delay before the start", before.span};
    requireNumber(readings, memory.before.value, call, before.span);
    if (memory.before.value.dependsOn(ir::on::solution)) {
      throw Failure({Code::wrongDependence, before.span,
                     fmt::format("{} cannot depend on the solution", memory.before.role),
                     "leave it out for the starting value"});
    }
  }
  Exprs candidates = variables.places();
  for (const auto& [name, local] : scope.locals) {
    for (const Expr variable : local.text ? Exprs() : (local.index ? local.index : local.number).indices()) {
      if (std::ranges::count(candidates, variable) == 0) candidates.push_back(variable);
    }
  }
  const std::size_t index = stratified_.memories.size();
  if (memoryIndices_.assumed.size() <= index) memoryIndices_.assumed.emplace_back();
  Exprs along;
  for (const std::size_t i : memoryIndices_.assumed[index]) {
    if (i < candidates.size()) along.push_back(candidates[i]);
  }
  memory.shape = variables.shape(described.role, along);
  stratified_.memories.push_back(std::move(memory));
  remembered_.push_back({&call, scope, std::move(candidates)});
  return model_.graph->reading(Op::memory, index, {ir::stratumAt(*model_.graph, along)});
}

void Expressions::completeMemory(std::size_t index) {
  const Remembered& site = remembered_[index];
  const ast::Expression& written = site.call->operands[0];
  const Expr value = lower(written, site.scope);
  requireNumber(readings, value, *site.call, written.span);
  Memory& memory = stratified_.memories[index];
  memory.value.value = value;
  std::vector<std::size_t>& assumed = memoryIndices_.assumed[index];
  for (std::size_t i = 0; i < site.candidates.size(); ++i) {
    const auto varies = [&](const Formula* part) { return *part && part->value.variesAlong(site.candidates[i]); };
    if (std::ranges::count(assumed, i) > 0 ||
        std::ranges::none_of(std::array{&memory.value, &memory.length, &memory.before}, varies))
      continue;
    assumed.insert(std::ranges::upper_bound(assumed, i), i);
    memoryIndices_.haveGrown = true;
  }
}

}  // namespace popc::semantics
