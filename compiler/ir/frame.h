#pragma once

#include <memory>
#include <vector>

#include "compiler/ir/graph.h"

namespace popc::ir {

/// The values of a graph's leaves. Kernels and the interpreter read and write the same frame. It does not own
/// the arrays.
struct Frame {
  std::vector<double> scalars;
  std::vector<double*> arrays;
  std::shared_ptr<const void> lists;  ///< keeps alive the Lists whose handles are among the scalars

  /// Makes room for leaves that the graph has gained.
  void fit(const Graph& graph) {
    scalars.resize(graph.scalarCount());
    arrays.resize(graph.arrayCount());
  }

  double& operator[](Expr scalar) { return scalars[scalar->index]; }
  double operator[](Expr scalar) const { return scalars[scalar->index]; }
  void bind(Expr array, double* data) { arrays[array->index] = data; }
  double* data(Expr array) const { return arrays[array->index]; }
};

}  // namespace popc::ir
