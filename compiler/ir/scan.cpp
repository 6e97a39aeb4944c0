#include "compiler/ir/scan.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_set>

#include "compiler/ir/known_integral.h"
#include "compiler/ir/modulo.h"
#include "compiler/ir/traverse.h"

namespace popc::ir {
namespace {

constexpr std::size_t maxPoints = 2'000'000;
constexpr std::size_t maxOperations = 10'000'000;

/// `covered` is the share of the range that gave these points. A count far beyond the limit need not be reached.
void checkCount(Expr node, std::size_t points, double covered) {
  constexpr std::size_t enoughToJudge = 100'000;
  if (points < maxPoints && (points < enoughToJudge || static_cast<double>(points) < 20 * maxPoints * covered)) return;
  throw TooIntricate(node, "a rate switches or oscillates millions of times in the range asked for",
                     "shorten the run, or replace that term by its average");
}

double shareBelow(double x, Interval range) { return (x - range.lo) / (range.hi - range.lo); }

/// Sorts, and merges points that differ only by rounding.
void tidy(std::vector<double>& points) {
  std::ranges::sort(points);
  const auto repeats = std::ranges::unique(points, [](double a, double b) { return b - a <= 4e-15 * std::abs(a); });
  points.erase(repeats.begin(), repeats.end());
}

/// Of two neighbouring doubles, the one that a person would have written.
double rounder(double a, double b) {
  const auto miss = [](double x) { return std::abs(x - std::round(x * 1e9) / 1e9); };
  return miss(a) < miss(b) ? a : b;
}

void findChanges(Expr node, Interpreter& decide, const Frame& frame, Interval range, std::vector<double>& points) {
  // Bounds stay loose where both sides of a comparison touch or agree. There the search gives up resolution
  // instead of time: pieces narrower than `finest` are judged by their ends.
  constexpr int patience = 2000;
  const double initialFinest = 1e-13 * std::min(range.hi - range.lo, 1.0);
  double finest = initialFinest;
  int fruitless = 0;
  const std::size_t ofOthers = points.size();
  std::vector<Interval> pending{range};
  while (!pending.empty()) {
    const auto [lo, hi] = pending.back();
    pending.pop_back();
    if (decide.enclose(frame, {lo, hi}).isPoint()) {
      if (hi - lo > 8 * finest) finest = std::max(initialFinest, finest / 2);
      continue;
    }
    if (++fruitless % patience == 0) finest = std::min(16 * finest, (range.hi - range.lo) / patience);
    const double middle = std::midpoint(lo, hi);
    const bool divisible = lo < middle && middle < hi && hi - lo > 1e-200;
    if (!divisible || hi - lo < finest) {
      const double first = decide.runAt(frame, lo);
      const double last = decide.runAt(frame, hi);
      if (!std::islessgreater(first, last)) continue;
      if (!divisible) {
        checkCount(node, points.size() - ofOthers, shareBelow(lo, range));
        checkCount(node, points.size(), 1);
        points.push_back(rounder(lo, hi));
        fruitless = 0;
        continue;
      }
    }
    pending.push_back({middle, hi});
    pending.push_back({lo, middle});
  }
}

/// Bisects until a few samples give a fair picture of a curve on each piece.
class FeatureSearch {
 public:
  FeatureSearch(Expr node, Interpreter& curve, const Frame& frame, Interval range)
      : node_(node), curve_(curve), frame_(frame), range_(range) {}

  std::vector<double> run() {
    // The first pass only learns the scale, against which the tails of a peak are negligible.
    search(range_, 0);
    if (bisections_ == 0) return {};
    cuts_.clear();
    bisections_ = 0;
    search(range_, 0);
    return std::move(cuts_);
  }

 private:
  /// Returns the range of all samples taken in the piece; everything, if they leave it open.
  Interval search(Interval piece, int depth) {
    constexpr int gaps = 8;
    constexpr int deepest = 36;
    if (depth == deepest) return {-HUGE_VAL, HUGE_VAL};
    double previous = curve_.runAt(frame_, piece.lo);
    Interval seen{previous, previous};
    double steepest = 0;
    for (int i = 1; i <= gaps && std::isfinite(previous); ++i) {
      const double value = curve_.runAt(frame_, std::lerp(piece.lo, piece.hi, double(i) / gaps));
      seen = {std::min(seen.lo, value), std::max(seen.hi, value)};
      steepest = std::max(steepest, std::abs(value - previous));
      previous = value;
    }
    // A pole is felt from afar, and a NaN belongs to a branch that is not taken or is reported later.
    if (!std::isfinite(previous)) return {-HUGE_VAL, HUGE_VAL};
    const double size = std::max(std::abs(seen.lo), std::abs(seen.hi));
    const double spread = seen.hi - seen.lo;
    scale_ = std::max(scale_, size);
    const double negligible = 1e-14 * scale_;
    const auto exceeds = [&](Interval bounds) {
      return std::max(bounds.hi - seen.hi, seen.lo - bounds.lo) > std::max({spread, size / 4, negligible});
    };
    const bool steep = steepest > scale_ / 2 || (steepest > 0.9 * spread && spread > std::max(negligible, 1e-6 * size));
    if (!steep && !exceeds(curve_.enclose(frame_, piece))) return seen;

    checkCount(node_, ++bisections_, shareBelow(piece.lo, range_));
    const std::size_t before = cuts_.size();
    const double middle = std::midpoint(piece.lo, piece.hi);
    const Interval left = search({piece.lo, middle}, depth + 1);
    const Interval right = search({middle, piece.hi}, depth + 1);
    const Interval all{std::min({seen.lo, left.lo, right.lo}), std::max({seen.hi, left.hi, right.hi})};
    // Bounds on a quotient such as a hazard are loose. Where they alone raised the doubt, it is now settled.
    if (steep || exceeds(all) || cuts_.size() > before) cuts_.push_back(middle);
    return all;
  }

  Expr node_;
  Interpreter& curve_;
  const Frame& frame_;
  Interval range_;
  double scale_ = 0;  ///< the largest magnitude seen so far
  std::size_t bisections_ = 0;
  std::vector<double> cuts_;
};

/// A known integral bends where a limit passes a break of its integrand.
Exprs withIntegrands(Exprs roots) {
  std::unordered_set<Expr> opened;
  for (Exprs fresh = roots; !fresh.empty();) {
    Exprs integrands;
    for (const Expr node : postorder(fresh)) {
      if (node->op != Op::quadrature || !opened.insert(node).second) continue;
      for (const Expr limit : {node[0], node[1]}) {
        if (limit->op != Op::constant) integrands.push_back(integrandAt(node, limit));
      }
    }
    for (const Expr node : postorder(integrands)) {
      if (const Expr test = decision(node)) roots.push_back(test);
    }
    fresh = std::move(integrands);
  }
  return roots;
}

/// The sum of those terms of `sum` that are `wanted`. It looks into the `mixed` ones, through constant factors too.
Expr termsOf(Expr sum, const Predicate& wanted, const Predicate& mixed) {
  const Expr zero = sum.graph().constant(0);
  Substitution parts;
  for (const Expr node : postorder({sum}, std::not_fn(mixed))) {
    Expr& part = parts[node] = wanted(node) ? node : zero;
    if (!mixed(node) || isLeaf(node->op)) continue;
    const auto isFactor = [&](std::size_t i) { return !mixed(node[i]) && !wanted(node[i]); };
    if (node->op == Op::negate) part = -parts.at(node[0]);
    if (node->op == Op::add || node->op == Op::subtract) part = call(node->op, parts.at(node[0]), parts.at(node[1]));
    if (node->op == Op::multiply && isFactor(0)) part = scaled(node[0], parts.at(node[1]));
    if (node->op == Op::multiply && isFactor(1)) part = scaled(parts.at(node[0]), node[1]);
    if (node->op == Op::divide && isFactor(1)) part = scaled(parts.at(node[0]), 1.0 / node[1]);
  }
  return parts.at(sum);
}

}  // namespace

Expr decision(Expr node) {
  switch (node->op) {
    case Op::less:
    case Op::lessEqual:
    case Op::floor:
    case Op::search:
      return node;
    case Op::minimum:
    case Op::maximum:
      return isModulo(node) ? Expr() : call(Op::less, node[0], node[1]);
    case Op::abs:
      return call(Op::less, node[0], 0.0);
    default:
      return {};
  }
}

Scanner::Scanner(const Exprs& roots, Expr variable, Dependence fixed, Reach reach) {
  std::unordered_set<Expr> varying{variable};
  std::unordered_set<Expr> foreign;
  const std::unordered_set<Expr> isRoot(roots.begin(), roots.end());
  // Each part is evaluated with all that lies below it, so a chain of parts costs the square of its length.
  std::size_t operations = 0;
  const auto watch = [&](std::vector<Part>& parts, Expr node, Expr value) {
    operations += parts.emplace_back(Part{node, Interpreter({value}, variable)}).value.operationCount();
    if (operations <= maxOperations) return;
    throw TooIntricate(node, "a formula has thousands of switches or functions inside one another",
                       "read a function with so many pieces from a table");
  };
  for (const Expr node : postorder(reach == Reach::allParts ? withIntegrands(roots) : roots)) {
    const auto reads = [&](const auto& set) {
      return std::ranges::any_of(node->operands, [&](Expr operand) { return set.contains(operand); });
    };
    if (reads(foreign) || (isLeaf(node->op) && node != variable && !node.dependsOnlyOn(fixed))) {
      foreign.insert(node);
      if (node->op != Op::exp || reach == Reach::rootsOnly) continue;
      // A peak in several variables at once is a product of peaks in each.
      const Expr own =
          termsOf(node[0], [&](Expr e) { return varying.contains(e); }, [&](Expr e) { return foreign.contains(e); });
      if (!own.is(0)) watch(curves_, node, call(Op::exp, own));
    } else if (reads(varying)) {
      varying.insert(node);
      if (reach == Reach::rootsOnly && !isRoot.contains(node)) continue;
      if (const Expr test = decision(node)) watch(decisions_, node, test);
      if (isTranscendental(node->op) || (node->op == Op::divide && varying.contains(node[1]))) {
        watch(curves_, node, node);
      }
    }
  }
}

std::vector<double> Scanner::breaks(const Frame& frame, Interval range) {
  std::vector<double> points;
  for (auto& [node, decide] : decisions_) findChanges(node, decide, frame, range, points);
  tidy(points);
  const auto near = [&](double x, double end) { return std::abs(x - end) <= 4e-15 * std::abs(end) + 1e-100; };
  std::erase_if(points, [&](double x) { return near(x, range.lo) || near(x, range.hi); });
  return points;
}

std::vector<double> Scanner::pieces(const Frame& frame, Interval range) {
  std::vector<double> borders = breaks(frame, range);
  borders.insert(borders.begin(), range.lo);
  borders.push_back(range.hi);
  std::vector<double> points = borders;
  for (std::size_t i = 0; i + 1 < borders.size(); ++i) {
    for (Part& part : curves_) {
      Interpreter& curve = part.value;
      // Stay clear of the borders, where another branch may apply, unless there is a pole to be seen.
      const auto margin = [&](double x) {
        return std::isfinite(curve.runAt(frame, x)) ? 1e-14 * std::abs(x) + 1e-100 : 0;
      };
      const Interval between{borders[i] + margin(borders[i]), borders[i + 1] - margin(borders[i + 1])};
      std::ranges::copy(FeatureSearch(part.node, curve, frame, between).run(), std::back_inserter(points));
    }
  }
  tidy(points);
  return points;
}

}  // namespace popc::ir
