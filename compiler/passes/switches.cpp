#include "compiler/passes/switches.h"

#include <numbers>
#include <unordered_set>

#include "compiler/ir/scan.h"
#include "compiler/ir/traverse.h"

namespace popc::passes {

std::vector<Switch> findSwitches(const ir::Exprs& roots) {
  using ir::Op;
  std::vector<Switch> found;
  std::unordered_set<ir::Expr> known;
  for (const ir::Expr node : ir::postorder(roots)) {
    const ir::Expr test = ir::decision(node);
    if (!test || test->op == Op::constant) continue;
    if (test->op == Op::floor) {
      found.push_back({test, call(Op::sin, std::numbers::pi * test[0]), 1.0 + call(Op::abs, test[0])});
    } else if (test->op == Op::search) {
      const auto gap = [&](double offset) { return call(Op::abs, test[1] - call(Op::entry, test[0], test + offset)); };
      const ir::Expr sign = call(Op::cos, std::numbers::pi * test);
      found.push_back({test, sign * call(Op::minimum, gap(-1), gap(0)), call(Op::abs, test[1]) + gap(-1) + gap(0)});
    } else if (known.insert(test[0] - test[1]).second && !known.contains(test[1] - test[0])) {
      found.push_back({test, test[0] - test[1], call(Op::abs, test[0]) + call(Op::abs, test[1])});
    }
  }
  return found;
}

}  // namespace popc::passes
