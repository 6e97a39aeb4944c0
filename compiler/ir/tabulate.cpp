#include "compiler/ir/tabulate.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <optional>
#include <unordered_map>

#include "compiler/ir/interpreter.h"
#include "compiler/ir/known_integral.h"
#include "compiler/ir/scan.h"
#include "compiler/ir/traverse.h"
#include "support/assertion.h"

namespace popc::ir {
namespace {

using Values = std::vector<double>;

/// Computes a table for each node, over the variables that it varies along, and drops it after its last use.
class Tabulation {
 public:
  Tabulation(Expr root, const Frame& frame) {
    const Exprs nodes = postorder({root}, std::not_fn(hasStrata));
    std::unordered_map<Expr, std::size_t> uses;
    for (const Expr node : nodes) {
      requireRoom(node, node.indices());
      for (std::size_t i = 0; hasStrata(node) && i < node->operands.size(); ++i) ++uses[node[i]];
    }
    for (const Expr node : nodes) {
      tables_[node] = hasStrata(node) ? compute(node) : Values{evaluate(node, frame)};
      for (std::size_t i = 0; hasStrata(node) && i < node->operands.size(); ++i) {
        if (--uses[node[i]] == 0) tables_.erase(node[i]);
      }
    }
  }

  Values& operator[](Expr node) { return tables_.at(node); }

  static void requireRoom(Expr node, const Exprs& variables) {
    if (combinationsOf(variables) <= maxTabulated) return;
    throw TooIntricate(node,
                       fmt::format("this has {:.0f} values over its indices, and the limit is {:.0f}",
                                   combinationsOf(variables), maxTabulated),
                       "use fewer labels, or add over one index at a time");
  }

 private:
  Values compute(Expr node) {
    Values values(static_cast<std::size_t>(combinationsOf(node.indices())));
    if (node->op == Op::stratum) {
      std::iota(values.begin(), values.end(), 0);
    } else if (node->op == Op::sum) {
      Combinations all(node[0].indices());
      all.follow(node.indices());
      for (const double summand : tables_.at(node[0])) values[all.placeIn(0)] += summand, all.next();
    } else {
      applyEverywhere(node, values);
    }
    return values;
  }

  void applyEverywhere(Expr node, Values& values) {
    Combinations all(node.indices());
    std::vector<const double*> sources;
    for (const Expr operand : node->operands) {
      all.follow(operand.indices());
      sources.push_back(tables_.at(operand).data());
    }
    std::optional<KnownIntegral> integral;
    if (node->op == Op::quadrature) integral.emplace(node);
    Values x(std::max<std::size_t>(3, sources.size()));
    for (double& value : values) {
      for (std::size_t i = 0; i < sources.size(); ++i) x[i] = sources[i][all.placeIn(i)];
      value = integral ? (*integral)(x.data()) : apply(node->op, x[0], x[1], x[2]);
      all.next();
    }
  }

  std::unordered_map<Expr, Values> tables_;
};

}  // namespace

double combinationsOf(const Exprs& variables) {
  double count = 1;
  for (const Expr variable : variables) count *= variable->value;
  return count;
}

Expr stratumAt(Graph& graph, const Exprs& variables) {
  Expr stratum = graph.constant(0);
  for (const Expr variable : variables) stratum = stratum * variable->value + variable;
  return stratum;
}

Combinations::Combinations(Exprs variables)
    : variables_(std::move(variables)),
      size_(static_cast<std::size_t>(combinationsOf(variables_))),
      positions_(variables_.size()) {
  for (const Expr variable : variables_) counts_.push_back(static_cast<std::size_t>(variable->value));
}

std::size_t Combinations::follow(const Exprs& tableVariables) {
  std::vector<std::size_t>& strides = strides_.emplace_back(variables_.size());
  std::size_t stride = 1;
  for (std::size_t i = tableVariables.size(); i-- > 0;) {
    const std::size_t own = std::ranges::find(variables_, tableVariables[i]) - variables_.begin();
    POPC_ASSERT(own < variables_.size());
    strides[own] = stride;
    stride *= counts_[own];
  }
  places_.push_back(0);
  return places_.size() - 1;
}

void Combinations::next() {
  for (std::size_t v = variables_.size(); v-- > 0;) {
    const bool carries = ++positions_[v] == counts_[v];
    for (std::size_t t = 0; t < places_.size(); ++t) {
      places_[t] = carries ? places_[t] - strides_[t][v] * (counts_[v] - 1) : places_[t] + strides_[t][v];
    }
    if (!carries) return;
    positions_[v] = 0;
  }
}

std::vector<double> tabulate(Expr expression, const Exprs& variables, const Frame& frame) {
  Tabulation::requireRoom(expression, variables);
  Values own = std::move(Tabulation(expression, frame)[expression]);
  if (variables == expression.indices()) return own;
  Combinations all(variables);
  all.follow(expression.indices());
  Values values(all.size());
  for (double& value : values) value = own[all.placeIn(0)], all.next();
  return values;
}

double evaluateConstant(Expr expression, const Frame& frame) {
  return hasStrata(expression) ? tabulate(expression, {}, frame).front() : evaluate(expression, frame);
}

}  // namespace popc::ir
