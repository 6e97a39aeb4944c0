#include "compiler/strata/instances.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/ir/scan.h"
#include "compiler/ir/traverse.h"

namespace popc::strata {
namespace {

using ir::Expr;
using ir::Exprs;
using ir::Op;

bool isLocalAlready(Expr e) { return !hasStrata(e) && !e.dependsOn(ir::on::solution); }

std::size_t stratumOf(Expr instance) { return static_cast<std::size_t>(instance->value); }

template <class Member>
std::vector<std::size_t> firstOfEach(const std::vector<Stratified<Member>>& families) {
  std::vector<std::size_t> firsts{0};
  for (const auto& family : families) firsts.push_back(firsts.back() + family.shape.family->size());
  return firsts;
}

}  // namespace

Instances::Instances(Model& model, Detail detail, MemoryReader readMemory)
    : model_(model),
      stratified_(*model.stratified),
      graph_(*model.graph),
      detail_(detail),
      readMemory_(std::move(readMemory)),
      firstPopulations_(firstOfEach(stratified_.populations)),
      firstStates_(firstOfEach(stratified_.states)),
      sizeAtStart_(graph_.size()) {}

std::size_t Instances::member(Compartment compartment, std::size_t stratum) const {
  return (compartment.isState ? firstStates_ : firstPopulations_)[compartment.index] + stratum;
}

Expr Instances::leaf(Compartment compartment, std::size_t stratum) const {
  const std::size_t at = member(compartment, stratum);
  return compartment.isState ? model_.states[at].leaf : model_.populations[at].density;
}

void Instances::requireRoom(double count) const {
  if (static_cast<double>(graph_.size() - sizeAtStart_) + count <= maxWrittenOut) return;
  throw Failure(
      {Code::tooComplex, span_,
       fmt::format("the model has more than {:.0f} million operations over all its strata", maxWrittenOut / 1e6),
       detail_ == Detail::full ? "an analysis writes out every pair of strata that mix; use fewer labels"
                               : "use fewer labels; a sum over pairs of strata is cheap if it is a matrix of "
                                 "parameters times a value of one of them"});
}

Exprs Instances::of(Expr formula, const Exprs& variables, const Span& span) {
  span_ = span;
  requireRoom(ir::combinationsOf(variables));
  if (formula.indices() == variables) return table(formula);
  return combine(variables, {formula}, [](const Exprs& parts) { return parts[0]; });
}

const Exprs& Instances::table(Expr formula) {
  constexpr int deepest = 500;
  if (const auto known = tables_.find(formula); known != tables_.end()) return known->second;
  if (++depth_ > deepest) {
    throw Failure({Code::tooComplex, span_,
                   fmt::format("integrals, sums and delays are nested more than {} deep", deepest),
                   "name fewer of them inside one another"});
  }
  // The summand of a sum may never be written out whole.
  const auto stops = [&](Expr e) { return isLocalAlready(e) || e->op == Op::sum || tables_.contains(e); };
  for (const Expr node : ir::postorder({formula}, stops)) {
    if (tables_.contains(node)) continue;
    Exprs instances = isLocalAlready(node) ? Exprs{node} : instantiate(node);
    noteOrigin(node, instances);
    tables_.try_emplace(node, std::move(instances));
  }
  --depth_;
  return tables_.at(formula);
}

/// Of many instances, only those are noted that a fault or a break can start in.
void Instances::noteOrigin(Expr node, const Exprs& instances) {
  const bool isPlain =
      (node->op >= Op::negate && node->op <= Op::multiply) || node->op == Op::select || node->op == Op::entry;
  const auto origin = model_.origins.find(node);
  if (origin == model_.origins.end() || (instances.size() > 1 && isPlain)) return;
  const Span span = origin->second;
  for (const Expr instance : instances) {
    if (!isLeaf(instance->op) || (instances.size() == 1 && instance->op != Op::constant))
      model_.origins.try_emplace(instance, span);
  }
}

Exprs Instances::combine(const Exprs& variables, const Exprs& parts, const std::function<Expr(const Exprs&)>& make) {
  requireRoom(ir::combinationsOf(variables));
  ir::Combinations all(variables);
  std::vector<const Exprs*> tables;
  for (const Expr part : parts) {
    tables.push_back(&table(part));
    all.follow(part.indices());
  }
  Exprs instances(all.size());
  Exprs chosen(parts.size());
  for (Expr& instance : instances) {
    for (std::size_t i = 0; i < parts.size(); ++i) chosen[i] = (*tables[i])[all.placeIn(i)];
    instance = make(chosen);
    all.next();
  }
  return instances;
}

Exprs Instances::instantiate(Expr node) {
  const auto each = [&](const std::function<Expr(const Exprs&)>& make) {
    return combine(node.indices(), node->operands, make);
  };
  switch (node->op) {
    case Op::stratum: {
      Exprs positions(static_cast<std::size_t>(node->value));
      for (std::size_t i = 0; i < positions.size(); ++i) positions[i] = graph_.constant(static_cast<double>(i));
      return positions;
    }
    case Op::sum:
      return addUp(node);
    case Op::field:
      return readDensities(node);
    case Op::integral:
      return readIntegrals(node);
    case Op::state:
      return each([&](const Exprs& x) { return leaf({true, node->index}, stratumOf(x[0])); });
    case Op::memory:
      return each([&](const Exprs& x) { return readMemory_(node->index, stratumOf(x[0])); });
    default:
      return each([&](const Exprs& x) { return graph_.remake(node, x); });
  }
}

std::optional<std::size_t> Instances::targetOf(Expr reading, const Span& span) {
  const Exprs along = positions_.of(reading);
  if (along.size() > 1 || reading.dependsOn(ir::on::outer)) {
    throw Failure({Code::unsupported, span, "this reads the solution as a function of two positions at once",
                   "inside an integral over b, read a population at b itself; an inner integral may vary with one "
                   "variable only"});
  }
  return along.empty() ? std::nullopt : model_.axisAt(along.front());
}

Exprs Instances::readDensities(Expr node) {
  const Population& family = stratified_.populations[node->index];
  const auto origin = model_.origins.find(node);
  const Span span = origin == model_.origins.end() ? family.span : origin->second;
  const Expr here = model_.axes[family.axis].position;
  const auto target = node[0] == here ? std::nullopt : targetOf(node, span);
  return combine(node.indices(), node->operands, [&](const Exprs& x) {
    const std::size_t population = member({false, node->index}, stratumOf(x[1]));
    if (x[0] == here) return model_.populations[population].density;
    return addTerm({.axis = family.axis, .target = target, .span = span, .population = population, .position = x[0]});
  });
}

Exprs Instances::readIntegrals(Expr node) {
  const Integrand& integrand = stratified_.integrands[node->index];
  Exprs parts{node[0], node[1]};
  Exprs captures;
  ir::Substitution numbers;
  for (std::size_t i = 0; i < integrand.captures.size(); ++i) {
    if (node[i + 2].dependsOn(ir::on::cell)) {
      captures.push_back(integrand.captures[i]);
      parts.push_back(node[i + 2]);
    } else {
      numbers[integrand.captures[i]] = node[i + 2];
    }
  }
  parts.push_back(substitute(integrand.formula, numbers));
  const auto target = targetOf(node, integrand.span);
  return combine(node.indices(), parts, [&](const Exprs& x) {
    if (x.back().is(0)) return x.back();
    Term term{.axis = integrand.axis,
              .target = target,
              .span = integrand.span,
              .integrand = x.back(),
              .lower = x[0],
              .upper = x[1]};
    for (std::size_t i = 0; i < captures.size(); ++i) term.captures.push_back({captures[i], x[i + 2]});
    return addTerm(std::move(term));
  });
}

Expr Instances::addTerm(Term term) {
  std::vector<std::uint32_t> key;
  for (const std::size_t part :
       {term.axis, term.target ? *term.target + 1 : 0, term.population, std::size_t{term.isSum()}}) {
    key.push_back(static_cast<std::uint32_t>(part));
  }
  for (const Expr input : term.inputs()) key.push_back(input->id);
  for (const auto& capture : term.captures) key.push_back(capture.target->id);
  Expr& known = terms_[std::move(key)];
  if (known) return known;
  const char* kind = term.isIntegral() ? "integral." : term.isSum() ? "sum." : "point.";
  std::string name = kind + std::to_string(model_.terms.size());
  known = term.leaf = term.target ? graph_.newArray(std::move(name), ir::on::densities)
                                  : graph_.newScalar(std::move(name), ir::on::totals);
  model_.terms.push_back(std::move(term));
  return known;
}

}  // namespace popc::strata
