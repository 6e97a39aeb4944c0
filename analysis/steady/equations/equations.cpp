#include "analysis/steady/equations/equations.h"

#include <algorithm>

#include "compiler/passes/differentiate.h"
#include "runtime/problem/model_lists.h"
#include "support/text.h"

namespace popc::steady {
namespace {

namespace on = ir::on;

bool isStepwise(const Model& model, const Term& term, bool hasEdges) {
  if (!term.target || !term.isIntegral() || term.lower.dependsOn(on::cell) || term.upper.dependsOn(on::cell)) {
    return false;
  }
  return std::ranges::all_of(term.captures, [&](const ir::Assignment& capture) {
    if (capture.value.dependsOn(on::densities)) return false;
    if (passes::differentiate(capture.value, model.axes[*term.target].position).is(0)) return true;
    if (hasEdges || !passes::differentiate(term.integrand, capture.target).is(0)) return false;
    return std::ranges::none_of(passes::findSwitches({term.integrand}), [](const passes::Switch& change) {
      return change.distance.dependsOn(on::outer) && change.distance.dependsOn(on::cell);
    });
  });
}

/// Whether it has a term that does not vanish with the solution. Only the form `1 + ...` is recognised.
bool hasOffset(ir::Expr e) {
  const auto isNumber = [](ir::Expr term) { return term->op == ir::Op::constant; };
  return !e.dependsOn(on::solution) || (e->op == ir::Op::add && std::ranges::any_of(e->operands, isNumber));
}

bool isSingularAtZero(ir::Expr e) {
  if (e->op == ir::Op::divide) return !hasOffset(e[1]);
  if (e->op == ir::Op::sqrt || e->op == ir::Op::power || e->op == ir::Op::abs) return !hasOffset(e[0]);
  const bool compares = e->op == ir::Op::minimum || e->op == ir::Op::maximum || ir::isComparison(e->op);
  return compares && !hasOffset(e[0]) && !hasOffset(e[1]);
}

}  // namespace

Equations::Equations(const Model& from)
    : model(from),
      plan(from, Staging::inOrder),
      axes(from.axes.size()),
      terms(from.terms.size()),
      slots(from.populations.size()),
      memories(memoriesOf(from)) {
  for (const Population& population : model.populations) memberOf.emplace(population.density, memberOf.size());
  for (const State& one : model.states) memberOf.emplace(one.leaf, memberOf.size());
  std::vector<Compartments::Link> links;
  for (const Passage& passage : model.passages) {
    const std::size_t source = memberOf.at(passage.from);
    const auto isOther = [&](std::size_t member) { return member != source; };
    links.push_back({source, memberOf.at(passage.to), std::ranges::any_of(membersRead({passage.flux.value}), isOther)});
  }
  compartments = Compartments(model, std::move(links));
  const auto readsDensity = [&](const Formula& formula) {
    return formula.value.dependsOn(on::densities) && std::ranges::any_of(leavesOf({formula.value}), [&](ir::Expr leaf) {
             return leaf->op == ir::Op::element && memberOf.contains(leaf);
           });
  };
  for (std::size_t axis = 0; axis < axes.size(); ++axis) arrangeAxis(axis);
  for (std::size_t k = 0; k < terms.size(); ++k) {
    const Term& term = model.terms[k];
    if (!term.captures.empty()) terms[k].edges = findBreaks({term.integrand}, model.axes[term.axis].position, true);
    terms[k].stepwise = isStepwise(model, term, !terms[k].edges.empty());
  }

  // Positions only count as variables if something can move them.
  const bool moving =
      std::ranges::any_of(axes, [](const Along& a) { return std::ranges::any_of(a.breaks, &Break::moves); }) ||
      std::ranges::any_of(model.terms, [](const Term& term) {
        return term.target &&
               std::ranges::any_of(term.operands(), [](ir::Expr e) { return e.dependsOn(on::solution); });
      });
  const auto varies = [&](ir::Expr e) {
    return e.dependsOn(on::solution) || (moving && e.dependsOn(on::axis | on::outer));
  };

  for (Along& along : axes) {
    ir::Exprs rates;
    ir::Exprs speeds;
    for (const std::size_t p : along.populations) {
      const Population& population = model.populations[p];
      rates.insert(rates.end(), {population.growth.value, population.mortality.value, population.source.value});
      speeds.push_back(population.growth.value);
    }
    for (const std::size_t transfer : along.transfers) rates.push_back(model.transfers[transfer].rate.value);
    along.rates = LocalFunction(rates, varies);
    along.speeds = LocalFunction(speeds, varies);
  }
  for (std::size_t k = 0; k < terms.size(); ++k) {
    const PlannedTerm& term = plan[k];
    if (term.isIntegral()) {
      terms[k].integrand = LocalFunction({term.integrand}, varies);
      const ir::Exprs& fields = axes[term.axis].fields;
      for (std::size_t f = 0; f < fields.size(); ++f) {
        if (std::ranges::count(term.arrays, fields[f]) > 0) terms[k].fields.push_back(f);
      }
    }
    terms[k].operands = LocalFunction(term.operands(), varies);
  }

  arrangeScalarRates(varies);
  findInert();

  ir::Exprs driving;
  std::unordered_map<ir::Expr, std::size_t> termOf;
  for (const PlannedTerm& term : plan) {
    termOf.emplace(term.leaf, term.index);
    if (term.isPointValue() && term.position == model.axes[term.axis].hi.value) outflows.push_back(term.index);
  }
  for (std::size_t p = 0; p < model.populations.size(); ++p) {
    totalTerms.push_back(termOf.at(model.populations[p].total));
    jumps.emplace_back(model, p);
    if (!inert[p]) driving.push_back(model.populations[p].total);
    hasLocalContagion = hasLocalContagion || readsDensity(model.populations[p].source);
  }
  for (const Transfer& transfer : model.transfers) hasLocalContagion = hasLocalContagion || readsDensity(transfer.rate);
  for (std::size_t m = 0; m < memberCount(); ++m) {
    if (!(memories[m] && inert[m])) std::ranges::copy(ratesOf(m), std::back_inserter(driving));
  }
  for (const std::size_t k : plan.neededFor(driving)) terms[k].drives = true;
  mixMayMatter = !ir::collect(plan.withInputs(driving), isSingularAtZero).empty();
}

void Equations::arrangeScalarRates(const ir::Predicate& varies) {
  ir::Exprs scalars = formulasOf(model.populations, &Population::births);
  for (std::size_t p = 0; p < scalars.size(); ++p) {
    const ir::Expr births = model.populations[p].births.value;
    if (memories[p] || !any(memories)) continue;
    const ir::Expr leaf = model.graph->newScalar(model.populations[p].name + ".births", on::totals);
    for (const std::size_t memory : membersRead({births})) {
      if (!isPopulation(memory) || !memories[memory] || !ir::contains(scalars[memory], births)) continue;
      scalars[memory] = ir::substitute(scalars[memory], {{births, leaf}});
      recalledBirths.emplace_back(p, leaf);
    }
  }
  for (const State& one : model.states) scalars.push_back(one.rate.value);
  scalarRates = LocalFunction(scalars, varies);
}

void Equations::arrangeAxis(std::size_t axis) {
  Along& along = axes[axis];
  const ir::Expr position = model.axes[axis].position;
  along.fields = {position};
  ir::Exprs roots = model.dynamics();
  std::ranges::copy(cohortRates(model, axis), std::back_inserter(roots));
  for (const ir::Expr mark : markedPositions(model, axis)) roots.push_back(call(ir::Op::less, position, mark));
  for (std::size_t p = 0; p < model.populations.size(); ++p) {
    if (model.populations[p].axis != axis) continue;
    slots[p] = along.populations.size();
    along.populations.push_back(p);
    along.fields.push_back(model.populations[p].density);
    roots.push_back(call(ir::Op::less, 0.0, model.populations[p].growth.value));
  }
  for (std::size_t i = 0; i < model.transfers.size(); ++i) {
    if (model.populations[model.transfers[i].from].axis == axis) along.transfers.push_back(i);
  }
  for (std::size_t k = 0; k < terms.size(); ++k) {
    const Term& term = model.terms[k];
    if (term.target == axis) {
      terms[k].slot = along.fields.size();
      along.fields.push_back(term.leaf);
    } else if (!term.target && term.isIntegral() && term.axis == axis) {
      terms[k].slot = along.totals.size();
      along.totals.push_back(k);
    }
  }
  along.breaks = findBreaks(roots, position, false);
}

ir::Exprs Equations::ratesOf(std::size_t member) const {
  if (!isPopulation(member)) return {state(member).rate.value};
  const Population& p = model.populations[member];
  ir::Exprs rates{p.growth.value, p.mortality.value, p.source.value, p.births.value};
  for (const std::size_t transfer : p.leaving) rates.push_back(model.transfers[transfer].rate.value);
  return rates;
}

std::vector<std::size_t> Equations::membersRead(const ir::Exprs& roots) const {
  std::vector<std::size_t> read;
  for (const ir::Expr leaf : reads(roots)) {
    if (const auto member = memberOf.find(leaf); member != memberOf.end()) read.push_back(member->second);
  }
  for (const std::size_t k : plan.neededFor(roots)) {
    if (plan[k].isPointValue()) read.push_back(plan[k].population);
  }
  return read;
}

std::unordered_set<ir::Expr> Equations::followersOf(const ir::Exprs& leaves, const ir::Exprs& roots) const {
  std::unordered_map<ir::Expr, ir::Exprs> readers;
  ir::Exprs all = roots;
  const auto link = [&](ir::Expr input, ir::Expr reader) {
    readers[input].push_back(reader);
    all.push_back(input);
  };
  for (const PlannedTerm& term : plan) {
    for (const ir::Expr input : term.inputs()) link(input, term.leaf);
    if (term.isPointValue()) link(model.populations[term.population].density, term.leaf);
  }
  for (std::size_t p = 0; p < model.populations.size(); ++p) {
    if (tallies[p]) link(model.populations[p].births.value, model.populations[p].density);
  }
  for (const ir::Expr node : ir::postorder(all)) {
    for (const ir::Expr operand : node->operands) readers[operand].push_back(node);
  }
  std::unordered_set<ir::Expr> followers;
  for (ir::Exprs pending = leaves; !pending.empty();) {
    const ir::Expr node = pending.back();
    pending.pop_back();
    if (followers.insert(node).second) std::ranges::copy(readers[node], std::back_inserter(pending));
  }
  return followers;
}

void Equations::findInert() {
  // A tally is a state or memory that no rate reads, other than those of further tallies.
  tallies.assign(memberCount(), false);
  for (bool grown = true; grown;) {
    ir::Exprs roots;
    Members unread(memberCount());
    for (std::size_t m = 0; m < memberCount(); ++m) {
      if (tallies[m]) continue;
      std::ranges::copy(ratesOf(m), std::back_inserter(roots));
      unread[m] = isPopulation(m) ? memories[m] : !state(m).rate.value.is(0);
    }
    for (const std::size_t m : membersRead(roots)) unread[m] = false;
    grown = any(unread);
    tallies = either(tallies, unread);
  }
  inert = tallies;
  for (std::size_t m = model.populations.size(); m < memberCount(); ++m)
    inert[m] = inert[m] || state(m).rate.value.is(0);
}

const std::string& Equations::name(std::size_t member) const {
  return isPopulation(member) ? model.populations[member].name : state(member).name;
}

const Span& Equations::span(std::size_t member) const {
  return isPopulation(member) ? model.populations[member].span : state(member).span;
}

std::vector<std::string> Equations::names(const Members& members) const {
  std::vector<std::string> found;
  for (std::size_t m = 0; m < members.size(); ++m) {
    if (members[m] && !memories[m]) found.push_back(name(m));
  }
  return found;
}

std::string Equations::inWords(const Members& members) const {
  const Members declared = without(members, memories);
  const Members& shown = any(declared) ? declared : members;
  std::vector<StratumName> found;
  for (std::size_t m = 0; m < shown.size(); ++m) {
    if (shown[m]) found.push_back({name(m), stratumOf(model, m)});
  }
  return listInWords(abridged(found));
}

ir::Exprs Equations::reads(ir::Exprs roots) const { return leavesOf(plan.withInputs(std::move(roots))); }

}  // namespace popc::steady
