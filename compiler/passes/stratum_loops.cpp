#include "compiler/passes/stratum_loops.h"

#include <algorithm>
#include <map>
#include <optional>

#include "compiler/ir/node_map.h"
#include "compiler/ir/traverse.h"

namespace popc::passes {
namespace {

using ir::Expr;
using ir::Op;

/// A chain, such as a sum over strata, is cut into links of this many operations, which are alike.
constexpr std::size_t longestBody = 96;

class LoopFinder {
 public:
  explicit LoopFinder(const ir::Kernel& kernel)
      : roots_(kernel.loopValues()), nodes_(ir::postorder(roots_, ir::isUniform)) {
    for (const Expr node : nodes_) marks_[node] = {};
  }

  StratumLoops run() {
    cutIntoBodies();
    for (const Expr node : nodes_) {
      if (isComputed(node)) ++loops_.operations;
      if (node->op == Op::dot && isComputed(node)) rows_[{node[0]->id, node[1]->id}].push_back(node);
    }
    for (const Expr node : nodes_) {
      if (!isComputed(node) || mark(node).owner != node || node->op == Op::vector || mark(node).result) continue;
      node->op == Op::dot ? addProduct(rows_.at({node[0]->id, node[1]->id})) : addCall(node);
    }
    for (const Expr root : roots_) loops_.outputs.push_back(resultOf(root));
    return std::move(loops_);
  }

 private:
  struct Mark {
    Expr owner;  ///< the last operation of the body that it is part of
    bool isShared = false;
    std::size_t bodySize = 0;
    std::optional<std::uint32_t> result;
    std::optional<std::uint32_t> uniform;
    Expr seenIn;  ///< the body whose shape is being read
    std::uint32_t place = 0;
  };

  static bool isComputed(Expr e) { return !ir::isUniform(e) && !isLeaf(e->op); }
  static bool standsAlone(Expr e) { return e->op == Op::vector || e->op == Op::dot; }
  Mark& mark(Expr e) { return marks_[e]; }

  /// An operation joins the body of its users, if they are all in one.
  void cutIntoBodies() {
    for (const Expr root : roots_) mark(root).isShared = true;
    for (std::size_t i = nodes_.size(); i-- > 0;) {
      const Expr node = nodes_[i];
      if (!isComputed(node)) continue;
      Mark& own = mark(node);
      if (own.isShared || standsAlone(node) || mark(own.owner).bodySize >= longestBody) own.owner = node;
      ++mark(own.owner).bodySize;
      for (const Expr operand : node->operands) {
        Mark& theirs = mark(operand);
        theirs.isShared = theirs.isShared || standsAlone(node) || (theirs.owner && theirs.owner != own.owner);
        theirs.owner = own.owner;
      }
    }
  }

  std::uint32_t uniformOf(Expr e) {
    if (!mark(e).uniform) {
      mark(e).uniform = static_cast<std::uint32_t>(loops_.uniforms.size());
      loops_.uniforms.push_back(e);
    }
    return *mark(e).uniform;
  }

  /// A leaf or a number is copied.
  std::uint32_t resultOf(Expr e) {
    if (!mark(e).result) addCall(e);
    return *mark(e).result;
  }

  StratumLoops::Source sourceOf(Expr e) {
    return e->op == Op::element ? StratumLoops::Source{false, e->index} : StratumLoops::Source{true, resultOf(e)};
  }

  void addProduct(const ir::Exprs& rows) {
    StratumLoops::Call call{.body = StratumLoops::Call::product, .scalars = {uniformOf(rows[0][0])}};
    for (const Expr entry : rows[0][1]->operands) call.arrays.push_back(sourceOf(entry));
    call.result = static_cast<std::uint32_t>(loops_.results);
    for (const Expr row : rows) {
      call.rows.push_back(row->index);
      mark(row).result = static_cast<std::uint32_t>(loops_.results++);
    }
    loops_.calls.push_back(std::move(call));
    loops_.hasProducts = true;
  }

  /// Lists the parts of a body, operands first, and describes each in `shape_` by the places of its operands.
  void readShape(Expr node, Expr last) {
    if (mark(node).seenIn == last) return;
    const bool isInside = isComputed(node) && mark(node).owner == last;
    if (isInside) {
      for (const Expr operand : node->operands) readShape(operand, last);
      shape_.insert(shape_.end(), {static_cast<std::uint32_t>(node->op), node->index});
      for (const Expr operand : node->operands) shape_.push_back(mark(operand).place);
    } else {
      shape_.push_back(static_cast<std::uint32_t>(ir::isUniform(node) ? Op::scalar : Op::element));
    }
    mark(node).seenIn = last;
    mark(node).place = static_cast<std::uint32_t>(parts_.size());
    parts_.emplace_back(node, isInside);
  }

  void addCall(Expr last) {
    shape_.clear();
    parts_.clear();
    readShape(last, last);
    const auto [known, isNew] = bodies_.try_emplace(shape_, loops_.bodies.size());
    if (isNew) loops_.bodies.push_back(makeBody(last.graph()));
    StratumLoops::Call call{.body = known->second, .result = static_cast<std::uint32_t>(loops_.results++)};
    for (const auto& [part, isInside] : parts_) {
      if (isInside) continue;
      ir::isUniform(part) ? call.scalars.push_back(uniformOf(part)) : call.arrays.push_back(sourceOf(part));
    }
    mark(last).result = call.result;
    loops_.calls.push_back(std::move(call));
  }

  StratumLoops::Body makeBody(ir::Graph& graph) {
    StratumLoops::Body body;
    ir::Exprs made;
    for (const auto& [part, isInside] : parts_) {
      if (isInside) {
        ir::Exprs operands = part->operands;
        for (Expr& operand : operands) operand = made[mark(operand).place];
        made.push_back(graph.remake(part, operands));
        ++loops_.operationsInBodies;
      } else if (ir::isUniform(part)) {
        if (body.scalars == loops_.scalarLeaves.size())
          loops_.scalarLeaves.push_back(graph.newScalar("number." + std::to_string(body.scalars), ir::on::totals));
        made.push_back(loops_.scalarLeaves[body.scalars++]);
      } else {
        if (body.arrays == loops_.arrayLeaves.size())
          loops_.arrayLeaves.push_back(graph.newArray("array." + std::to_string(body.arrays), ir::on::densities));
        made.push_back(loops_.arrayLeaves[body.arrays++]);
      }
    }
    body.value = made.back();
    return body;
  }

  ir::Exprs roots_;
  ir::Exprs nodes_;
  ir::NodeMap<Mark> marks_;
  std::map<std::pair<std::uint32_t, std::uint32_t>, ir::Exprs> rows_;  ///< by list and vector
  std::map<std::vector<std::uint32_t>, std::size_t> bodies_;           ///< by shape
  std::vector<std::uint32_t> shape_;
  std::vector<std::pair<Expr, bool>> parts_;  ///< each with whether it is an operation of the body
  StratumLoops loops_;
};

}  // namespace

StratumLoops findStratumLoops(const ir::Kernel& kernel) { return LoopFinder(kernel).run(); }

}  // namespace popc::passes
