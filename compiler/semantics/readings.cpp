#include "compiler/semantics/readings.h"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "compiler/ir/known_integral.h"
#include "compiler/passes/separate_kernel.h"

namespace popc::semantics {
namespace {

using ir::Expr;
using ir::Exprs;
using ir::Op;

constexpr double infinity = std::numeric_limits<double>::infinity();

bool isReading(Expr e) { return e->op == Op::field || e->op == Op::integral; }

passes::Range covered(const Axis& axis, Expr lower, Expr upper) {
  const auto clipped = [&](Expr x) { return call(Op::minimum, call(Op::maximum, x, axis.lo.value), axis.hi.value); };
  return {axis.position, clipped(lower), clipped(upper)};
}

}  // namespace

Exprs Readings::variablesOf(Expr expression) {
  const auto settled = [&](Expr e) { return ir::isUniform(e) || variables_.contains(e); };
  for (const Expr node : ir::postorder({expression}, settled)) {
    if (settled(node)) continue;
    Exprs found = node->op == Op::element ? Exprs{node} : Exprs();
    for (const Expr operand : node->operands) {
      if (ir::isUniform(operand)) continue;
      for (const Expr variable : variables_.at(operand)) {
        if (found.empty() || (found.size() == 1 && found[0] != variable)) found.push_back(variable);
      }
    }
    variables_[node] = std::move(found);
  }
  return ir::isUniform(expression) ? Exprs() : variables_.at(expression);
}

std::optional<std::size_t> Readings::axisAt(Expr variable) const {
  const auto axis = std::ranges::find(model_.axes, variable, &Axis::position);
  return axis == model_.axes.end() ? std::nullopt : std::optional<std::size_t>(axis - model_.axes.begin());
}

Expr Readings::density(std::size_t population, Expr position) {
  return model_.graph->reading(Op::field, population, {position});
}

Expr Readings::captureLeaf(std::size_t index) {
  while (captureLeaves_.size() <= index) {
    captureLeaves_.push_back(model_.graph->newScalar(fmt::format("outer.{}", captureLeaves_.size()), ir::on::outer));
  }
  return captureLeaves_[index];
}

Expr Readings::total(Expr integrand, std::size_t axis, const Span& span) {
  ir::Graph& graph = *model_.graph;
  return integral(integrand, model_.axes[axis].position, axis, graph.constant(-infinity), graph.constant(infinity),
                  span);
}

Expr Readings::integral(Expr integrand, Expr variable, std::optional<std::size_t> axis, Expr lower, Expr upper,
                        const Span& span) {
  ir::Graph& graph = *model_.graph;
  const auto varying = ir::dependents({integrand}, variable);
  if (std::ranges::none_of(varying, isReading)) {
    if (axis) {
      lower = call(Op::maximum, lower, model_.axes[*axis].lo.value);
      upper = call(Op::minimum, upper, model_.axes[*axis].hi.value);
    }
    const Expr quadrature = ir::makeQuadrature(integrand, variable, lower, upper);
    checkNesting(graph.body(quadrature), span);
    return quadrature;
  }
  if (!axis) {
    throw Failure({Code::unsupported, span, "this integral reads a population only at shifted positions",
                   "change the variable so that the population is read at the variable itself, as in u(b)"});
  }
  const passes::Range range = covered(model_.axes[*axis], lower, upper);
  if (lower == model_.axes[*axis].lo.value) lower = graph.constant(-infinity);
  if (upper == model_.axes[*axis].hi.value) upper = graph.constant(infinity);

  ir::Substitution inward{{variable, model_.axes[*axis].position}};
  ir::Substitution captured;
  for (const Expr fixed : ir::collectOutermost({integrand}, [&](Expr e) { return !varying.contains(e); })) {
    if (!fixed.dependsOn(ir::on::cell)) continue;
    inward[fixed] = captureLeaf(captured.size());
    captured[inward[fixed]] = fixed;
  }
  Expr sum = graph.constant(0);
  for (const auto& [outside, inside, guarded] : passes::separateKernel(substitute(integrand, inward), range)) {
    const Expr part = close(inside, *axis, {lower, upper}, captured, span);
    const Expr product = substitute(outside, captured) * part;
    sum = sum + (guarded && !outside.is(1) ? select(call(Op::equal, part, 0.0), part, product) : product);
  }
  return sum;
}

/// Each level multiplies the work of a quadrature by some dozens.
void Readings::checkNesting(Expr body, const Span& span) {
  constexpr int deepest = 4;
  int levels = 1;
  for (const Expr inner : ir::collect({body}, [](Expr e) { return e->op == Op::quadrature; })) {
    levels = std::max(levels, 1 + quadratureLevels_[model_.graph->body(inner)]);
  }
  quadratureLevels_[body] = levels;
  if (levels <= deepest) return;
  throw Failure({Code::tooComplex, span,
                 fmt::format("integrals of known functions are nested more than {} deep", deepest),
                 "write the inner ones in closed form, or read them from a table"});
}

Expr Readings::close(Expr integrand, std::size_t axis, Exprs limits, const ir::Substitution& captured,
                     const Span& span) {
  const Exprs captures = ir::collect({integrand}, [&](Expr e) { return captured.contains(e); });
  for (const Expr capture : captures) limits.push_back(captured.at(capture));
  const auto [entry, isNew] = bodyIndex_.try_emplace({integrand->id, axis}, bodies_.size());
  if (isNew) bodies_.push_back({integrand, axis, captures, span});
  return model_.graph->reading(Op::integral, entry->second, std::move(limits));
}

Expr Readings::resolve(Expr expression) {
  const auto settled = [&](Expr e) { return !e.dependsOn(ir::on::solution) || resolved_.contains(e); };
  const auto result = [&](Expr e) { return e.dependsOn(ir::on::solution) ? resolved_.at(e) : e; };
  for (const Expr node : ir::postorder({expression}, settled)) {
    if (settled(node)) continue;
    Exprs operands = node->operands;
    std::ranges::transform(operands, operands.begin(), result);
    Expr local;
    if (node->op == Op::integral) {
      local = resolveIntegral(node, operands);
    } else {
      local = node->op == Op::field ? resolveDensity(node, operands[0]) : model_.graph->remake(node, operands);
    }
    resolved_[node] = local;
    if (const auto origin = model_.origins.find(node); origin != model_.origins.end()) {
      model_.origins.try_emplace(local, Span(origin->second));
    }
  }
  return result(expression);
}

Expr Readings::resolveDensity(Expr node, Expr position) {
  const Population& population = model_.populations[node->index];
  if (position == model_.axes[population.axis].position) return population.density;
  const auto origin = model_.origins.find(node);
  return addTerm({.axis = population.axis,
                  .span = origin == model_.origins.end() ? population.span : origin->second,
                  .population = node->index,
                  .position = position},
                 node);
}

Expr Readings::resolveIntegral(Expr node, const Exprs& operands) {
  constexpr int deepest = 500;
  const Body& body = bodies_[node->index];
  Term term{.axis = body.axis, .span = body.span, .lower = operands[0], .upper = operands[1]};
  ir::Substitution numbers;
  for (std::size_t i = 0; i < body.captures.size(); ++i) {
    if (node[i + 2].dependsOn(ir::on::cell)) {
      term.captures.push_back({body.captures[i], operands[i + 2]});
    } else {
      numbers[body.captures[i]] = node[i + 2];
    }
  }
  if (++depth_ > deepest) {
    throw Failure({Code::tooComplex, body.span, fmt::format("integrals are nested more than {} deep", deepest), ""});
  }
  term.integrand = resolve(substitute(body.integrand, numbers));
  --depth_;
  return addTerm(std::move(term), node);
}

Expr Readings::addTerm(Term term, Expr node) {
  const Exprs variables = variablesOf(node);
  if (variables.size() > 1 || node.dependsOn(ir::on::outer)) {
    throw Failure({Code::unsupported, term.span, "this reads the solution as a function of two positions at once",
                   "inside an integral over b, read a population at b itself; an inner integral may vary with one "
                   "variable only"});
  }
  const std::string name = fmt::format("{}.{}", term.isIntegral() ? "integral" : "point", model_.terms.size());
  if (!variables.empty()) term.target = axisAt(variables.front());
  term.leaf =
      term.target ? model_.graph->newArray(name, ir::on::densities) : model_.graph->newScalar(name, ir::on::totals);
  return model_.terms.emplace_back(std::move(term)).leaf;
}

}  // namespace popc::semantics
