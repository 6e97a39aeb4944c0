#include "compiler/ir/traverse.h"

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "compiler/ir/node_map.h"

namespace popc::ir {
namespace {

/// The nodes that one traversal has met. Marks are kept by id from one traversal to the next, so that a small
/// traversal of a large graph clears nothing. A `stop` may itself traverse, and so each takes a sheet of its own.
class Visited {
 public:
  Visited() {
    if (!spare().empty()) {
      sheet_ = std::move(spare().back());
      spare().pop_back();
    }
    if (++sheet_.stamp == 0) sheet_ = Sheet{{}, 1};
  }
  ~Visited() { spare().push_back(std::move(sheet_)); }
  Visited(const Visited&) = delete;
  Visited& operator=(const Visited&) = delete;

  /// True the first time.
  bool mark(Expr node) {
    if (node->id >= sheet_.marks.size()) sheet_.marks.resize(2 * (std::size_t{node->id} + 1));
    return std::exchange(sheet_.marks[node->id], sheet_.stamp) != sheet_.stamp;
  }

 private:
  struct Sheet {
    std::vector<std::uint32_t> marks;
    std::uint32_t stamp = 0;
  };

  static std::vector<Sheet>& spare() {
    thread_local std::vector<Sheet> sheets;
    return sheets;
  }

  Sheet sheet_;
};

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
  Visited visited;
  std::vector<std::pair<Expr, std::size_t>> path;  // each with the number of operands visited
  const auto enter = [&](Expr node) {
    if (visited.mark(node)) path.emplace_back(node, stop && stop(node) ? node->operands.size() : 0);
  };
  for (const Expr root : roots) {
    enter(root);
    while (!path.empty()) {
      auto& [node, entered] = path.back();
      if (entered < node->operands.size()) {
        enter(node[entered++]);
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
