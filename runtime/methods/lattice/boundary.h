#pragma once

#include "compiler/ir/traverse.h"
#include "runtime/methods/lattice/lattice.h"

namespace popc::lattice {

/// Completes a time level whose nodes from 1 on are known: the newborn at node 0, and the totals.
///
/// A total whose integrand reads no other total is summed over those nodes once, by the kernel that computes
/// them. The iteration on node 0 then passes over the grid only for integrands in which totals are entangled.
class Boundary {
 public:
  Boundary(const Model& model, const Symbols& symbols, jit::Program& program);

  /// The sums that a step's kernel must make. `newValues` maps each density to what the step stores in it.
  std::vector<ir::Assignment> interiorSums(const ir::Substitution& newValues) const;
  /// Makes those sums, for a level that no such kernel computed.
  void sumInterior(Lattice& lattice);

  /// The totals, with node 0 as it is.
  void measure(Lattice& lattice);
  /// Puts the birth law's value into node 0 once, and measures.
  void applyOnce(Lattice& lattice);
  /// Iterates from the guess in node 0 until the birth law holds. Throws Failure if it does not settle.
  void solve(Lattice& lattice);

 private:
  /// Whether node 0 has stopped changing.
  bool iterate(Lattice& lattice);
  void run(const std::vector<jit::Program::Id>& kernels, Lattice& lattice);

  const Model& model_;
  jit::Program& program_;
  std::vector<ir::Assignment> interior_;
  ir::Exprs births_;
  jit::Program::Id interiorKernel_;
  jit::Program::Id edgeKernel_;
  std::vector<jit::Program::Id> forBirths_;
  std::vector<jit::Program::Id> others_;
};

}  // namespace popc::lattice
