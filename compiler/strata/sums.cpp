// The part of Instances that writes out sums over indices.

#include <algorithm>

#include "compiler/strata/instances.h"
#include "compiler/strata/matrix_form.h"

namespace popc::strata {
namespace {

using ir::Expr;
using ir::Exprs;

/// Below this many products, to write them out costs less than a matrix does.
constexpr double fewestInMatrix = 1024;

Exprs followedBy(Exprs variables, Expr last) {
  variables.push_back(last);
  return variables;
}

}  // namespace

Exprs Instances::addUp(Expr sum) {
  const Expr variable = sum[1];
  const double products = ir::combinationsOf(sum[0].indices());
  if (products < fewestInMatrix && variable->value < longSum) return addOneByOne(sum);
  if (sum.dependsOnlyOn(ir::on::parameters)) {
    return table(call(ir::Op::entry, tabulated(sum, sum.indices()), ir::stratumAt(graph_, sum.indices())));
  }
  if (products < fewestInMatrix) return asTerms(sum, addOneByOne(sum));
  Expr total = graph_.constant(0);
  for (const auto& [outside, matrix, vector] : matrixFormOf(sum[0], variable)) {
    const Expr part = graph_.sum(matrix * vector, variable);
    const bool isProduct = detail_ == Detail::compact && vector.dependsOn(ir::on::solution) &&
                           !vector.dependsOn(ir::on::outer) &&
                           (matrix * vector).indices().size() > vector.indices().size();
    if (part->op == ir::Op::sum && !part.dependsOnlyOn(ir::on::parameters) && !tables_.contains(part)) {
      Exprs values = isProduct ? multiply(part, matrix, vector) : addOneByOne(part);
      tables_[part] = isProduct || variable->value >= longSum ? asTerms(part, std::move(values)) : std::move(values);
    }
    total = total + outside * part;
  }
  return combine(sum.indices(), {total}, [](const Exprs& parts) { return parts[0]; });
}

Exprs Instances::addOneByOne(Expr sum) {
  const Exprs& summands = table(sum[0]);
  requireRoom(static_cast<double>(summands.size()));
  Exprs totals(static_cast<std::size_t>(ir::combinationsOf(sum.indices())), graph_.constant(0));
  ir::Combinations all(sum[0].indices());
  all.follow(sum.indices());
  for (const Expr summand : summands) {
    totals[all.placeIn(0)] = totals[all.placeIn(0)] + summand;
    all.next();
  }
  return totals;
}

/// The handle of a list of the formula's values.
Expr Instances::tabulated(Expr formula, const Exprs& variables) {
  const auto known = std::ranges::find_if(
      model_.coefficients, [&](const Coefficients& c) { return c.formula == formula && c.variables == variables; });
  if (known != model_.coefficients.end()) return known->leaf;
  const Expr leaf = graph_.newScalar("coefficients." + std::to_string(model_.coefficients.size()), ir::on::parameters);
  model_.coefficients.push_back({leaf, formula, variables, span_});
  return leaf;
}

/// Each instance is the product of a row of the matrix with a vector. All that differ only in the row share the vector.
Exprs Instances::multiply(Expr sum, Expr matrix, Expr vector) {
  const Expr variable = sum[1];
  const auto length = static_cast<std::size_t>(variable->value);
  const auto without = [&](Exprs variables) { return std::erase(variables, variable), variables; };
  const Exprs rows = without(matrix.indices());
  const Exprs batches = without(vector.indices());
  const Expr list = tabulated(matrix, followedBy(rows, variable));
  const Exprs entries = of(vector, followedBy(batches, variable), Span(span_));
  Exprs vectors;
  for (auto first = entries.begin(); first != entries.end(); first += static_cast<std::ptrdiff_t>(length)) {
    vectors.push_back(graph_.make(ir::Op::vector, {first, first + static_cast<std::ptrdiff_t>(length)}));
  }
  requireRoom(ir::combinationsOf(sum.indices()));
  ir::Combinations all(sum.indices());
  const std::size_t row = all.follow(rows);
  const std::size_t batch = all.follow(batches);
  Exprs products(all.size());
  for (Expr& product : products) {
    product = graph_.dot(list, all.placeIn(row) * length, vectors[all.placeIn(batch)]);
    all.next();
  }
  return products;
}

/// As a term, a long sum is computed once, and is one leaf to all that look into the formulas that read it.
Exprs Instances::asTerms(Expr sum, Exprs values) {
  if (detail_ == Detail::full || sum.dependsOn(ir::on::outer)) return values;
  const Exprs along = positions_.of(sum);
  const auto axis = along.size() == 1 ? model_.axisAt(along.front()) : std::nullopt;
  for (Expr& value : values) {
    if ((isLeaf(value->op) || !value.dependsOn(ir::on::solution)) || (!ir::isUniform(value) && !axis)) continue;
    const auto target = ir::isUniform(value) ? std::nullopt : axis;
    value = addTerm({.axis = target.value_or(0), .target = target, .span = span_, .sum = value});
  }
  return values;
}

}  // namespace popc::strata
