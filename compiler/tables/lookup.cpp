#include "compiler/tables/lookup.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "compiler/ir/interval.h"
#include "compiler/tables/control_points.h"

namespace popc::tables {
namespace {

using ir::Expr;
using ir::Op;

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double never = 1e100;

int degreeOf(Interpolation interpolation) {
  return interpolation == Interpolation::spline ? 3 : static_cast<int>(interpolation);
}

Expr deCasteljau(ir::Exprs points, Expr share) {
  for (; points.size() > 1; points.pop_back()) {
    for (std::size_t i = 0; i + 1 < points.size(); ++i) points[i] = points[i] + share * (points[i + 1] - points[i]);
  }
  return points.front();
}

std::vector<double> knotsOf(const Classes& classes) {
  std::vector<double> knots = classes.starts;
  for (std::size_t i = 0; classes.areRanges && i < knots.size(); ++i) knots[i] = (knots[i] + classes.endOf(i)) / 2;
  return knots;
}

ir::Interval rangeOf(const Classes& classes, int degree, bool per) {
  if (classes.isOpen && !per) return {classes.starts.front(), infinity};
  const bool arePoints = degree > 0 && !classes.areRanges && !per;
  return {classes.starts.front(), arePoints ? classes.starts.back() : classes.end};
}

/// The range includes its end. Where being outside is an error, rounding must not cause one.
std::vector<double> endsOf(ir::Interval range, Outside outside) {
  const double slack = outside == Outside::error ? 1.5e-15 : 0;
  const double last = std::min(range.hi, never);
  const double below = range.lo == 0 ? 10 * std::min(last, 1.0) : std::abs(range.lo);
  // The next double after 0 is denormal, and so would be flushed.
  return {range.lo - slack * below, last == 0 ? 1 / never : std::nextafter(last + slack * std::abs(last), infinity)};
}

}  // namespace

Lookup::Lookup(ir::Graph& graph, const Query& query)
    : hasIndices_(!query.indices.empty()), degree_(degreeOf(query.interpolation)), outside_(query.outside) {
  const auto leaf = [&](const std::string& part) {
    return graph.newScalar(query.name + '.' + part, ir::on::parameters);
  };
  for (const KeySource& key : query.keys) {
    arguments_.push_back({leaf(key.argument), leaf(key.argument + ".scales"), leaf(key.argument + ".ends")});
  }
  points_ = leaf("values");
  stride_ = leaf("stride");
  guards_ = leaf("outside");
}

ir::Exprs Lookup::leaves() const {
  ir::Exprs all{points_, stride_, guards_};
  for (const auto& [borders, scales, ends] : arguments_) all.insert(all.end(), {borders, scales, ends});
  return all;
}

Expr Lookup::at(const ir::Exprs& arguments, Expr stratum, Expr time, Expr lastTime) const {
  const auto own = [&](Expr leaf) { return hasIndices_ ? call(Op::entry, leaf, stratum) : leaf; };
  if (arguments.empty()) return own(points_);
  const Expr one = time.graph().constant(1);
  ir::Exprs firsts;
  ir::Exprs shares;
  Expr guard = one;
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    const Expr borders = own(arguments_[i].borders);
    const Expr x = arguments[i];
    const Expr piece = call(Op::search, borders, x);
    firsts.push_back(static_cast<double>(std::max(degree_, 1)) * piece);
    shares.push_back((x - call(Op::entry, borders, piece - 1.0)) * call(Op::entry, own(arguments_[i].scales), piece));
    if (outside_ == Outside::hold) continue;
    const Expr factor = call(Op::entry, guards_, call(Op::search, own(arguments_[i].ends), x));
    const bool mayOvershoot = outside_ == Outside::error && x.dependsOn(ir::on::time);
    guard = guard * (mayOvershoot ? select(call(Op::less, lastTime, time), one, factor) : factor);
  }
  const auto along = [&](std::size_t argument, const std::function<Expr(Expr)>& pointAt) {
    ir::Exprs points;
    points.reserve(degree_ + 1);
    for (int k = 0; k <= degree_; ++k) points.push_back(pointAt(firsts[argument] + static_cast<double>(k)));
    return deCasteljau(points, shares[argument]);
  };
  return guard * along(0, [&](Expr row) {
           if (arguments.size() == 1) return call(Op::entry, own(points_), row);
           return along(1, [&](Expr column) { return call(Op::entry, own(points_), row * own(stride_) + column); });
         });
}

Lookup::Contents Lookup::fill(Grid grid, const Query& query) const {
  Contents contents{.account = std::move(grid.account)};
  const auto add = [&](Expr handle, std::vector<double> numbers) {
    contents.scalars.emplace_back(handle, contents.lists.emplace_back(std::move(numbers)).handle());
  };
  std::vector<std::vector<double>> knots;
  for (std::size_t i = 0; i < arguments_.size(); ++i) {
    const Classes& classes = grid.classes[i];
    const ir::Interval range = rangeOf(classes, degree_, query.keys[i].per);
    contents.account.keys[i].first = range.lo;
    contents.account.keys[i].last = range.hi;
    add(arguments_[i].ends, endsOf(range, outside_));

    std::vector<double> borders = knots.emplace_back(degree_ == 0 ? classes.starts : knotsOf(classes));
    std::vector<double> scales(borders.size() + 1);
    for (std::size_t k = 1; k < borders.size(); ++k) scales[k] = 1 / (borders[k] - borders[k - 1]);
    if (degree_ == 0) borders.erase(borders.begin());
    if (borders.empty()) borders.push_back(never);
    add(arguments_[i].borders, std::move(borders));
    add(arguments_[i].scales, std::move(scales));
  }
  Net net = controlPoints(std::move(grid.values), knots, degree_);
  contents.scalars.emplace_back(stride_, static_cast<double>(net.columns));
  add(points_, std::move(net.points));
  const double beyond = outside_ == Outside::zero ? 0 : std::numeric_limits<double>::quiet_NaN();
  add(guards_, {beyond, 1, beyond});
  contents.keys = {contents.account.keys};
  return contents;
}

Lookup::Contents Lookup::fill(LabelledTable table, const Query& query) const {
  Contents whole{.account = std::move(table.account)};
  std::unordered_map<Expr, std::vector<double>> byStratum;
  if (arguments_.empty()) byStratum[points_] = std::move(table.values);
  for (Grid& grid : table.grids) {
    Contents part = fill(std::move(grid), query);
    std::ranges::move(part.lists, std::back_inserter(whole.lists));
    for (const auto& [leaf, value] : part.scalars) byStratum[leaf].push_back(value);
    whole.keys.push_back(std::move(part.account.keys));
  }
  for (auto& [leaf, values] : byStratum) {
    const double first = values.front();
    whole.scalars.emplace_back(leaf, leaf == guards_ ? first : whole.lists.emplace_back(std::move(values)).handle());
  }
  // The account gives the keys that all strata have.
  for (std::size_t i = 0; i < std::min(arguments_.size(), whole.account.keys.size()); ++i) {
    Account::Key& key = whole.account.keys[i];
    key.first = std::ranges::max(whole.keys, {}, [&](const auto& keys) { return keys[i].first; })[i].first;
    key.last = std::ranges::min(whole.keys, {}, [&](const auto& keys) { return keys[i].last; })[i].last;
  }
  return whole;
}

std::optional<std::size_t> Lookup::guardedBy(Expr node) const {
  if (node->op != Op::entry || node[0] != guards_ || outside_ != Outside::error) return std::nullopt;
  return (hasIndices_ ? node[1][0][0] : node[1][0]) == arguments_.front().ends ? 0 : 1;
}

std::size_t Lookup::stratumOf(Expr guard) const {
  return hasIndices_ ? static_cast<std::size_t>(guard[1][0][1]->value) : 0;
}

}  // namespace popc::tables
