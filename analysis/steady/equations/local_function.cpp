#include "analysis/steady/equations/local_function.h"

#include <algorithm>

#include "compiler/passes/gradients.h"

namespace popc::steady {

void Leaves::reset(ir::Frame frame) {
  frame_ = std::move(frame);
  cell_.assign(frame_.arrays.size(), 0);
  for (std::size_t i = 0; i < cell_.size(); ++i) frame_.arrays[i] = &cell_[i];
  dropSlopes();
}

void Leaves::dropSlopes() {
  scalars_.assign(frame_.scalars.size(), {});
  arrays_.assign(frame_.arrays.size(), {});
}

LocalFunction::LocalFunction(const ir::Exprs& roots, const ir::Predicate& varies) {
  ir::Exprs all = roots;
  for (const auto& gradient : passes::gradients(roots, varies)) {
    auto& partials = partials_.emplace_back();
    for (const auto& [leaf, derivative] : gradient) {
      partials.push_back({leaf, all.size()});
      all.push_back(derivative);
    }
  }
  interpreter_ = ir::Interpreter(all);
}

double LocalFunction::slope(std::size_t root, ir::Expr leaf) const {
  const auto partial = std::ranges::find(partials_[root], leaf, &Partial::leaf);
  return partial == partials_[root].end() ? 0 : interpreter_[partial->root];
}

ir::Exprs leavesOf(const ir::Exprs& roots) {
  return ir::collect(roots, [](ir::Expr e) { return e->op == ir::Op::scalar || e->op == ir::Op::element; });
}

}  // namespace popc::steady
