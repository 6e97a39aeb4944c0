#include "compiler/semantics/formulas/conditionals.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <set>
#include <span>

#include "compiler/ir/interpreter.h"
#include "compiler/ir/traverse.h"

namespace popc::semantics {
namespace {

using ir::Expr;
using ir::Exprs;
using ir::Op;

constexpr std::size_t shortestRun = 32;
constexpr std::size_t maxShapes = 16;
constexpr int deepestShape = 8;
constexpr double infinity = std::numeric_limits<double>::infinity();

/// A condition that only compares one variable with numbers.
struct Test {
  Expr variable;
  std::vector<double> borders;  ///< in order. Its value holds from one of them until just before the next
};

/// The first number that is greater than `x`. Denormal ones are skipped, as a run flushes them.
double above(double x) { return x == 0 ? std::numeric_limits<double>::min() : std::nextafter(x, infinity); }

/// Empty for a condition of another kind.
Test testOf(Expr condition) {
  const auto isOrdering = [](Expr e) { return e->op == Op::less || e->op == Op::lessEqual; };
  const auto isLogic = [](Expr e) {
    return e->op == Op::select || e->op == Op::multiply || e->op == Op::maximum || e->op == Op::equal ||
           e->op == Op::notEqual;
  };
  Test test;
  for (const Expr node : ir::postorder({condition}, std::not_fn(isLogic))) {
    if (node->op == Op::constant || isLogic(node)) continue;
    if (!isOrdering(node)) return {};
    const bool numberFirst = node[0]->op == Op::constant;
    const Expr number = node[numberFirst ? 0 : 1];
    const Expr variable = node[numberFirst ? 1 : 0];
    // These variables are never NaN, for which a search and a comparison would differ.
    if (number->op != Op::constant || !std::isfinite(number->value) || !isLeaf(variable->op) ||
        !variable.dependsOn(ir::on::axis | ir::on::time) || (test.variable && test.variable != variable)) {
      return {};
    }
    test.variable = variable;
    test.borders.push_back(numberFirst == (node->op == Op::less) ? above(number->value) : number->value);
  }
  std::ranges::sort(test.borders);
  return test;
}

/// A function with one value below the first border, and one from each border on.
struct Pieces {
  std::vector<double> borders;
  Exprs values;
};

Pieces piecesOf(std::span<const Branch> branches, std::span<const Test> tests, Expr otherwise) {
  std::set<double> open{-infinity};  // the starts of the pieces that no branch has taken yet
  for (const Test& test : tests) open.insert(test.borders.begin(), test.borders.end());
  std::map<double, Expr> taken;
  for (std::size_t i = 0; i < branches.size(); ++i) {
    ir::Interpreter holds({branches[i].condition}, tests[i].variable);
    const std::vector<double>& borders = tests[i].borders;
    for (std::size_t k = 0; k <= borders.size(); ++k) {
      const double from = k == 0 ? -infinity : borders[k - 1];
      if (holds.runAt({}, from) == 0) continue;
      const auto end = k == borders.size() ? open.end() : open.lower_bound(borders[k]);
      for (auto piece = open.lower_bound(from); piece != end; piece = open.erase(piece)) {
        taken[*piece] = branches[i].value;
      }
    }
  }
  for (const double start : open) taken[start] = otherwise;
  Pieces pieces;
  for (const auto& [start, value] : taken) {
    if (!pieces.values.empty() && value == pieces.values.back()) continue;
    if (!pieces.values.empty()) pieces.borders.push_back(start);
    pieces.values.push_back(value);
  }
  return pieces;
}

/// In a sum or product, the number comes last.
Expr operandOf(Expr e, std::size_t i) {
  const bool swapped = (e->op == Op::add || e->op == Op::multiply) && e[0]->op == Op::constant;
  return e[swapped ? 1 - i : i];
}

/// Whether two formulas differ only in numbers that enter them smoothly.
bool haveOneShape(Expr a, Expr b, int depth = 0) {
  if (a == b || (a->op == Op::constant && b->op == Op::constant)) return true;
  const bool smooth = (a->op >= Op::negate && a->op <= Op::power) || (a->op >= Op::sqrt && a->op <= Op::digamma);
  if (a->op != b->op || !smooth || depth == deepestShape) return false;
  for (std::size_t i = 0; i < a->operands.size(); ++i) {
    if (!haveOneShape(operandOf(a, i), operandOf(b, i), depth + 1)) return false;
  }
  return true;
}

/// One formula for all `values`, which have one shape. It takes the numbers of `values[piece]` from lists.
Expr merged(const Exprs& values, Expr piece) {
  const Expr first = values.front();
  if (std::ranges::count(values, first) == std::ssize(values)) return first;
  if (first->op == Op::constant) {
    std::vector<double> numbers(values.size());
    std::ranges::transform(values, numbers.begin(), [](Expr e) { return e->value; });
    return call(Op::entry, piece.graph().list(numbers), piece);
  }
  Exprs operands(first->operands.size());
  for (std::size_t i = 0; i < operands.size(); ++i) {
    Exprs parts(values.size());
    std::ranges::transform(values, parts.begin(), [&](Expr e) { return operandOf(e, i); });
    operands[i] = merged(parts, piece);
  }
  return piece.graph().make(first->op, operands);
}

/// Empty if the values have too many shapes.
Expr lookUp(const Pieces& pieces, Expr variable) {
  if (pieces.borders.empty()) return pieces.values.front();
  Exprs shapes;
  std::vector<double> shapeOf;
  for (const Expr value : pieces.values) {
    const auto shape = std::ranges::find_if(shapes, [&](Expr known) { return haveOneShape(known, value); });
    shapeOf.push_back(static_cast<double>(shape - shapes.begin()));
    if (shape == shapes.end()) shapes.push_back(value);
    if (shapes.size() > maxShapes) return {};
  }
  ir::Graph& graph = variable.graph();
  const Expr piece = call(Op::search, graph.list(pieces.borders), variable);
  const Expr chosen = call(Op::entry, graph.list(shapeOf), piece);
  Expr result;
  for (std::size_t s = 0; s < shapes.size(); ++s) {
    Exprs values = pieces.values;
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (shapeOf[i] != static_cast<double>(s)) values[i] = shapes[s];
    }
    const Expr formula = merged(values, piece);
    result = result ? select(call(Op::equal, chosen, static_cast<double>(s)), formula, result) : formula;
  }
  return result;
}

}  // namespace

Expr firstThatHolds(const std::vector<Branch>& branches, Expr otherwise,
                    const std::function<Expr(const Branch&, Expr)>& choose) {
  std::vector<Test> tests(branches.size());
  if (branches.size() >= shortestRun) std::ranges::transform(branches, tests.begin(), testOf, &Branch::condition);
  for (std::size_t end = branches.size(); end > 0;) {
    const Expr variable = tests[end - 1].variable;
    std::size_t begin = end - 1;
    while (begin > 0 && tests[begin - 1].variable == variable) --begin;
    const auto run = std::span(branches).subspan(begin, end - begin);
    const Expr found = variable && run.size() >= shortestRun
                           ? lookUp(piecesOf(run, std::span(tests).subspan(begin, run.size()), otherwise), variable)
                           : Expr();
    for (std::size_t i = run.size(); !found && i-- > 0;) otherwise = choose(run[i], otherwise);
    if (found) otherwise = found;
    end = begin;
  }
  return otherwise;
}

}  // namespace popc::semantics
