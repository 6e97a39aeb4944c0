#include "compiler/semantics/formulas/index_variables.h"

#include <algorithm>
#include <cmath>

#include "compiler/ir/traverse.h"
#include "support/text.h"

namespace popc::semantics {

using ir::Expr;
using ir::Exprs;

std::optional<double> stepOf(const Index& index) {
  if (!index.isNumeric()) return std::nullopt;
  const std::vector<double>& numbers = index.numbers();
  const double step = numbers.size() > 1 ? numbers[1] - numbers[0] : 1;
  const auto isUneven = [&](double a, double b) { return std::abs(b - a - step) > 1e-9 * std::abs(step); };
  return std::ranges::adjacent_find(numbers, isUneven) == numbers.end() ? std::optional(step) : std::nullopt;
}

Expr spreadOver(Expr value, const Exprs& variables) {
  for (const Expr variable : variables) {
    if (!value.variesAlong(variable)) value = value + call(ir::Op::entry, value.graph().list({0}), variable);
  }
  return value;
}

Expr IndexVariables::declare(const std::shared_ptr<const Index>& index, std::size_t rank,
                             const std::vector<std::string>& secondPlaces) {
  Exprs made{graph_.newIndex(index->name, index->size())};
  for (const std::string& name : secondPlaces) made.push_back(graph_.newIndex(name, index->size()));
  for (const Expr variable : made) {
    indices_[variable] = index;
    ranks_[variable] = rank;
    places_.push_back(variable);
  }
  std::ranges::sort(places_, {}, [&](Expr variable) { return std::pair(ranks_.at(variable), variable->id); });
  return made.front();
}

Exprs IndexVariables::placesCalled(const std::string& name) const {
  Exprs found = places_;
  std::erase_if(found, [&](Expr variable) { return nameOf(variable) != name; });
  return found;
}

Expr IndexVariables::place(Expr own, const std::string& name) const {
  const Exprs called = placesCalled(name);
  const auto found = std::ranges::find(called, &indexOf(own), [&](Expr variable) { return &indexOf(variable); });
  return found == called.end() ? Expr() : *found;
}

Exprs IndexVariables::placesOf(Expr value) const {
  Exprs found = places_;
  std::erase_if(found, [&](Expr variable) { return !value.variesAlong(variable); });
  return found;
}

Expr IndexVariables::fresh(Expr like, const std::string& name) {
  const Expr variable = graph_.newIndex(name, indexOf(like).size());
  indices_[variable] = std::shared_ptr(indices_.at(like));
  return variable;
}

std::string IndexVariables::inWords(const Exprs& variables) const {
  std::vector<std::string> names(variables.size());
  std::ranges::transform(variables, names.begin(), [&](Expr variable) { return nameOf(variable); });
  return listInWords(names);
}

Expr IndexVariables::numberAt(Expr variable) const {
  const Index& index = indexOf(variable);
  if (!index.isNumeric()) return {};
  const double first = index.numbers().front();
  if (stepOf(index) == 1.0 && first == std::round(first)) return variable + first;
  return call(ir::Op::entry, graph_.list(index.numbers()), variable);
}

Shape IndexVariables::shape(const std::string& name, const Exprs& variables) const {
  const auto family = std::make_shared<Family>(Family{name});
  for (const Expr variable : variables) family->dimensions.push_back({nameOf(variable), indices_.at(variable)});
  return {family, variables};
}

Expr IndexVariables::sum(Expr summand, const Exprs& variables) {
  ir::Substitution renamed;
  for (const Expr variable : variables) renamed[variable] = fresh(variable, nameOf(variable));
  summand = substitute(summand, renamed);
  for (std::size_t i = variables.size(); i-- > 0;) summand = graph_.sum(summand, renamed.at(variables[i]));
  return summand;
}

}  // namespace popc::semantics
