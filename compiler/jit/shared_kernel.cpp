#include "compiler/jit/shared_kernel.h"

#include <algorithm>

#include "compiler/ir/traverse.h"

namespace popc::jit {

using ir::Expr;

Expr SharedKernels::leafFor(Expr original, Instance& instance) {
  const bool isArray = original->op == ir::Op::element;
  ir::Exprs& leaves = isArray ? arrayLeaves_ : scalarLeaves_;
  ir::Exprs& originals = isArray ? instance.arrays : instance.scalars;
  if (originals.size() == leaves.size()) {
    ir::Graph& graph = original.graph();
    leaves.push_back(isArray ? graph.newArray("array", ir::on::densities) : graph.newScalar("number", ir::on::totals));
    own_.fit(graph);
  }
  originals.push_back(original);
  return leaves[originals.size() - 1];
}

std::size_t SharedKernels::add(const ir::Kernel& kernel) {
  Instance& instance = instances_.emplace_back();
  ir::Substitution renamed;
  const auto rename = [&](Expr leaf) {
    return renamed.contains(leaf) ? renamed[leaf] : renamed[leaf] = leafFor(leaf, instance);
  };
  for (const Expr leaf : ir::collect(kernel.values(), [](Expr e) { return isLeaf(e->op); })) rename(leaf);
  // Equal formulas are one node, so their ids tell the shape.
  ir::Kernel general = kernel;
  general.setValues(substitute(kernel.values(), renamed));
  std::vector<std::size_t> shape;
  for (auto* group : {&general.stores, &general.sums, &general.maxima, &general.after}) {
    shape.push_back(group->size());
    for (auto& [target, value] : *group) {
      target = rename(target);
      shape.insert(shape.end(), {target->id, value->id});
      if (group != &general.stores)
        instance.results.push_back(std::ranges::find(scalarLeaves_, target) - scalarLeaves_.begin());
    }
  }
  CompiledKernel& code = byShape_[shape];
  if (!code) code = CompiledKernel(general);
  instance.code = &code;
  return instances_.size() - 1;
}

void SharedKernels::run(std::size_t kernel, ir::Frame& frame, std::size_t begin, std::size_t end) {
  const auto& [code, scalars, arrays, results] = instances_[kernel];
  for (std::size_t i = 0; i < scalars.size(); ++i) {
    own_[scalarLeaves_[i]] = scalars[i]->op == ir::Op::constant ? scalars[i]->value : frame[scalars[i]];
  }
  for (std::size_t i = 0; i < arrays.size(); ++i) own_.bind(arrayLeaves_[i], frame.data(arrays[i]));
  (*code)(own_, begin, end);
  for (const std::size_t i : results) frame[scalars[i]] = own_[scalarLeaves_[i]];
}

}  // namespace popc::jit
