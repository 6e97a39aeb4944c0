#include "compiler/ir/traverse.h"

#include <algorithm>
#include <utility>

#include "compiler/ir/node_map.h"

namespace popc::ir {
namespace {

Exprs rebuild(const Exprs& roots, const Substitution& replacements, const std::function<Expr(Expr)>& change) {
  NodeMap<Expr> done;
  const auto lookUp = [&](Exprs nodes) {
    for (Expr& node : nodes) node = done.at(node);
    return nodes;
  };
  for (const Expr node : postorder(roots, [&](Expr e) { return replacements.contains(e); })) {
    const auto given = replacements.find(node);
    const Expr made =
        given != replacements.end() ? given->second : change(node.graph().remake(node, lookUp(node->operands)));
    done[node] = made;
  }
  return lookUp(roots);
}

}  // namespace

Exprs postorder(const Exprs& roots, const Predicate& stop) {
  Exprs order;
  NodeMap<bool> seen;
  std::vector<std::pair<Expr, std::size_t>> path;  // each with the number of operands visited
  const auto enter = [&](Expr node) {
    if (!std::exchange(seen[node], true)) path.emplace_back(node, stop && stop(node) ? node->operands.size() : 0);
  };
  for (const Expr root : roots) {
    enter(root);
    while (!path.empty()) {
      auto& [node, visited] = path.back();
      if (visited < node->operands.size()) {
        enter(node[visited++]);
      } else {
        order.push_back(node);
        path.pop_back();
      }
    }
  }
  return order;
}

Exprs collect(const Exprs& roots, const Predicate& wanted) {
  Exprs found = postorder(roots);
  std::erase_if(found, std::not_fn(wanted));
  return found;
}

Exprs collectOutermost(const Exprs& roots, const Predicate& wanted) {
  Exprs found = postorder(roots, wanted);
  std::erase_if(found, std::not_fn(wanted));
  return found;
}

bool contains(Expr root, Expr part) {
  const Exprs nodes = postorder({root}, [&](Expr e) { return e->id <= part->id; });
  return std::ranges::find(nodes, part) != nodes.end();
}

std::unordered_set<Expr> dependents(const Exprs& roots, Expr variable) {
  std::unordered_set<Expr> found{variable};
  for (const Expr node : postorder(roots)) {
    if (std::ranges::any_of(node->operands, [&](Expr e) { return found.contains(e); })) found.insert(node);
  }
  return found;
}

Exprs rewrite(const Exprs& roots, const std::function<Expr(Expr)>& change) { return rebuild(roots, {}, change); }

Exprs substitute(const Exprs& roots, const Substitution& replacements) {
  return rebuild(roots, replacements, std::identity());
}

Expr substitute(Expr root, const Substitution& replacements) { return substitute(Exprs{root}, replacements).front(); }

}  // namespace popc::ir
