#include "runtime/problem/faults.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "compiler/ir/interpreter.h"
#include "compiler/ir/known_integral.h"
#include "compiler/ir/scan.h"
#include "compiler/ir/traverse.h"
#include "compiler/tables/data_table.h"
#include "support/text.h"

namespace popc {
namespace {

using ir::Expr;
using ir::Op;
using ValueOf = std::function<double(Expr)>;

/// The path from a value that is not finite down to its cause.
ir::Exprs trace(Expr root, const ValueOf& value) {
  ir::Exprs path{root};
  while (true) {
    const Expr node = path.back();
    const bool nan = std::isnan(value(node));
    const auto carries = [&](Expr operand) { return nan ? std::isnan(value(operand)) : std::isinf(value(operand)); };
    if (node->op == Op::select) {
      path.push_back(node[value(node[0]) != 0 ? 1 : 2]);
    } else if (const auto next = std::ranges::find_if(node->operands, carries); next != node->operands.end()) {
      path.push_back(*next);
    } else {
      return path;
    }
  }
}

std::string cause(Expr node, const ValueOf& value) {
  if (node->operands.empty()) return "";
  if (node->op == Op::quadrature) return "an integral does not converge, or its integrand is not a number";
  const double a = value(node[0]);
  if (node->operands.size() == 1) return fmt::format("it takes {}({:g})", name(node->op), a);
  static const std::map<Op, std::string_view> signs = {
      {Op::add, "+"}, {Op::subtract, "-"}, {Op::multiply, "*"}, {Op::divide, "/"}, {Op::power, "^"}};
  const auto sign = signs.find(node->op);
  return sign == signs.end() ? "" : fmt::format("it takes {:g} {} {:g}", a, sign->second, value(node[1]));
}

std::string quoted(const Span& span) {
  constexpr int longest = 60;
  const auto letters = characters(span.source->line(span.line));
  const int end =
      std::min({span.column - 1 + span.length, span.column - 1 + longest, static_cast<int>(letters.size())});
  std::string text;
  for (int i = span.column - 1; i < end; ++i) text += letters[i];
  return end < span.column - 1 + span.length ? text + "..." : text;
}

/// If `node` is the part of a table that is NaN beyond its keys, or an integral of a table that has such a part.
std::optional<Diagnostic> outsideTable(const Model& model, Expr node, const ValueOf& value, const Formula& formula,
                                       const Span& span) {
  const bool integral = node->op == Op::quadrature;
  for (const Expr limit : integral ? ir::Exprs{node[0], node[1]} : ir::Exprs{Expr()}) {
    for (const Expr part : integral ? ir::postorder({integrandAt(node, limit)}) : ir::Exprs{node}) {
      for (const auto& table : model.tables) {
        const auto argument = table->lookup.guardedBy(part);
        if (!argument || !std::isnan(value(part))) continue;
        const tables::Account::Key& key = table->last->keys[table->lookup.stratumOf(part)][*argument];
        return Diagnostic{
            Code::outsideTable, span,
            fmt::format("{} reads the table {} at {} = {:.6g}, {} its keys, which run from {:.10g} {}", formula.role,
                        table->query.name, key.argument, value(part[1][1]),
                        value(part[1][1]) < key.first ? "below" : "beyond", key.first,
                        std::isinf(key.last) ? "on" : fmt::format("to {:.10g}", key.last)),
            fmt::format("add 'outside = zero' or 'outside = hold' to the table, on line {}", table->query.span.line)};
      }
    }
  }
  return std::nullopt;
}

bool mayBeInfinite(const Model& model, const Formula& formula) {
  return std::ranges::any_of(model.populations, [&](const Population& p) { return &p.mortality == &formula; });
}

std::optional<std::size_t> axisOf(const Model& model, Expr expression) {
  for (const Expr leaf : ir::collect({expression}, [](Expr e) { return e->op == Op::element; })) {
    for (std::size_t a = 0; a < model.axes.size(); ++a) {
      if (model.axes[a].position == leaf) return a;
    }
    if (const auto p = std::ranges::find(model.populations, leaf, &Population::density); p != model.populations.end()) {
      return p->axis;
    }
    if (const auto term = std::ranges::find(model.terms, leaf, &Term::leaf); term != model.terms.end()) {
      return term->target;
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<Diagnostic> findFault(const Model& model, const Formula& formula, const ir::Frame& frame,
                                    std::size_t cells) {
  const ir::Exprs nodes = ir::postorder({formula.value});
  std::unordered_map<Expr, std::size_t> index;
  for (const Expr node : nodes) index.emplace(node, index.size());
  ir::Interpreter all(nodes);
  const ValueOf value = [&](Expr e) { return all[index.at(e)]; };
  const bool infinityIsFine = mayBeInfinite(model, formula);
  const auto axis = axisOf(model, formula.value);

  for (std::size_t cell = 0; cell < (axis ? cells : 1); ++cell) {
    all.run(frame, cell);
    const double result = value(formula.value);
    if (std::isfinite(result) || (infinityIsFine && result > 0)) continue;
    const ir::Exprs path = trace(formula.value, value);
    const auto inherited = [&](Expr e) {
      return isLeaf(e->op) && e.dependsOn(ir::on::solution) && !(std::abs(value(e)) < 1e290);
    };
    if (inherited(path.back()) || std::ranges::any_of(path.back()->operands, inherited)) continue;

    const auto written = std::find_if(path.rbegin(), path.rend(), [&](Expr e) { return model.origins.contains(e); });
    const Span& span = written == path.rend() ? formula.span : model.origins.at(*written);
    const ValueOf anyValue = [&](Expr e) { return ir::evaluate(e, frame, cell); };
    if (auto outside = outsideTable(model, path.back(), anyValue, formula, span)) return outside;
    // Shrinking steps may have crept up to a fault that is there from t = 0 on.
    std::string where = fmt::format("t = {:g}", std::abs(frame[model.time]) < 1e-30 ? 0 : frame[model.time]);
    if (axis) where += fmt::format(", {} = {:g}", model.axes[*axis].name, frame.data(model.axes[*axis].position)[cell]);
    const std::string why = cause(path.back(), value);
    return Diagnostic{Code::notFinite, span,
                      fmt::format("{} is {} at {}, because of '{}'", formula.role,
                                  std::isnan(result) ? "not a number (NaN)" : "infinite", where, quoted(span)),
                      why + (why.empty() ? "" : "; ") + "guard the formula with 'if', 'min' or 'max'"};
  }
  return std::nullopt;
}

void throwIfFaulty(const Model& model, const ir::Frame& frame, const std::vector<std::size_t>& cells) {
  const auto check = [&](const Formula& formula) {
    const auto axis = axisOf(model, formula.value);
    if (const auto fault = findFault(model, formula, frame, axis ? cells[*axis] : 1)) throw Failure(*fault);
  };
  for (const Term& term : model.terms) {
    const double* values = term.target ? frame.data(term.leaf) : &frame.scalars[term.leaf->index];
    const std::size_t count = term.target ? cells[*term.target] : 1;
    if (values == nullptr || std::all_of(values, values + count, [](double v) { return std::isfinite(v); })) continue;
    for (const Expr input : term.inputs()) {
      const bool openLimit = input->op == Op::constant && std::isinf(input->value);
      if (!openLimit)
        check({input, term.isIntegral() ? "an integrand" : term.isSum() ? "a sum" : "a position", term.span});
    }
  }
  for (const Formula* rate : model.rates()) check(*rate);
}

void throwNotFinite(const Model& model, const Formula& formula, const ir::Frame& frame, std::size_t cells) {
  throw Failure(findFault(model, formula, frame, cells).value_or(overflow(model, frame[model.time])));
}

double requireFinite(double value, const Model& model, const Formula& formula, const ir::Frame& frame) {
  if (!std::isfinite(value)) throwNotFinite(model, formula, frame);
  return value;
}

void withPlaces(const Model& model, const std::function<void()>& work) {
  try {
    work();
  } catch (const ir::TooIntricate& failure) {
    Diagnostic fault = failure.diagnostics().front();
    fault.span = {model.source()};
    // A part that was not written as it stands, such as one of a long max(), has operands that were.
    for (const Expr node : ir::postorder({failure.part})) {
      if (model.origins.contains(node)) fault.span = model.origins.at(node);
    }
    for (const Formula* rate : model.rates()) {
      if (fault.span.line == 0 && contains(rate->value, failure.part)) fault.span = rate->span;
    }
    throw Failure(fault);
  }
}

Diagnostic overflow(const Model& model, double time) {
  return {
      Code::notFinite,
      {model.source()},
      fmt::format("the solution overflows at t = {:g}", time),
      "the model grows without bound, or a fixed step is too long for its rates; try a shorter run or a finer grid"};
}

}  // namespace popc
