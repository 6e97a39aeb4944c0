#include "runtime/methods/lattice/boundary.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace popc::lattice {
namespace {

using ir::Expr;

/// Groups the sums into kernels, each of which reads only the results of those before it.
std::vector<ir::Kernel> inPasses(const std::vector<ir::Assignment>& sums, std::string_view name) {
  std::vector<ir::Kernel> passes;
  std::unordered_map<Expr, std::size_t> readyAfter;
  for (const ir::Assignment& sum : sums) {
    std::size_t pass = 0;
    for (const Expr input : ir::collect({sum.value}, [&](Expr e) { return readyAfter.contains(e); })) {
      pass = std::max(pass, readyAfter[input]);
    }
    if (pass == passes.size()) passes.push_back({fmt::format("{}_{}", name, pass + 1)});
    passes[pass].sums.push_back(sum);
    readyAfter[sum.target] = pass + 1;
  }
  return passes;
}

}  // namespace

Boundary::Boundary(const Model& model, const Symbols& symbols, jit::Program& program)
    : model_(model), program_(program) {
  ir::Graph& graph = *model.graph;
  ir::Exprs laws;
  for (const Population& population : model.populations) {
    laws.push_back(population.births.value);
    births_.push_back(graph.newScalar(population.name + ".births", ir::on::totals));
  }
  const auto neededForBirths = model.termsFor(laws);

  ir::Kernel edge{"edge"};
  ir::Substitution completed;
  std::vector<ir::Assignment> entangledForBirths;
  std::vector<ir::Assignment> entangledOthers;
  for (std::size_t i = 0; i < model.terms.size(); ++i) {
    const Term& term = model.terms[i];
    const Expr summand = symbols.weight * term.integrand;
    if (term.integrand.dependsOn(ir::on::totals)) {
      (std::ranges::binary_search(neededForBirths, i) ? entangledForBirths : entangledOthers)
          .push_back({term.leaf, summand});
      continue;
    }
    const std::string name = graph.nameOf(term.leaf);
    interior_.push_back({graph.newScalar(name + ".interior", ir::on::totals), summand});
    edge.sums.push_back({graph.newScalar(name + ".edge", ir::on::totals), summand});
    completed[term.leaf] = interior_.back().target + edge.sums.back().target;
    edge.after.push_back({term.leaf, completed[term.leaf]});
  }

  auto passes = inPasses(entangledForBirths, "birth_integrals");
  if (passes.empty()) laws = substitute(laws, completed);
  for (std::size_t p = 0; p < laws.size(); ++p) {
    (passes.empty() ? edge : passes.back()).after.push_back({births_[p], laws[p]});
  }

  interiorKernel_ = program.add({.name = "interior", .sums = interior_});
  edgeKernel_ = program.add(std::move(edge));
  for (ir::Kernel& pass : passes) forBirths_.push_back(program.add(std::move(pass)));
  for (ir::Kernel& pass : inPasses(entangledOthers, "other_integrals")) others_.push_back(program.add(std::move(pass)));
}

std::vector<ir::Assignment> Boundary::interiorSums(const ir::Substitution& newValues) const {
  ir::Kernel fused{.sums = interior_};
  fused.setValues(substitute(fused.values(), newValues));
  return fused.sums;
}

void Boundary::sumInterior(Lattice& lattice) { program_.run(interiorKernel_, lattice.frame, 1, lattice.cells() + 1); }

void Boundary::run(const std::vector<jit::Program::Id>& kernels, Lattice& lattice) {
  for (const auto kernel : kernels) program_.run(kernel, lattice.frame, 0, lattice.cells() + 1);
}

void Boundary::measure(Lattice& lattice) {
  program_.run(edgeKernel_, lattice.frame, 0, 1);
  run(forBirths_, lattice);
  run(others_, lattice);
}

bool Boundary::iterate(Lattice& lattice) {
  constexpr double tolerance = 1e-13;
  program_.run(edgeKernel_, lattice.frame, 0, 1);
  run(forBirths_, lattice);
  bool settled = true;
  for (std::size_t p = 0; p < births_.size(); ++p) {
    double* density = lattice.density(p);
    const double births = lattice.frame[births_[p]];
    // NaN counts as settled: the caller finds its cause.
    if (std::abs(births - density[0]) > tolerance * std::max(std::abs(births), std::abs(density[1]))) settled = false;
    density[0] = births;
  }
  return settled;
}

void Boundary::applyOnce(Lattice& lattice) {
  iterate(lattice);
  measure(lattice);
}

void Boundary::solve(Lattice& lattice) {
  constexpr int mostIterations = 200;
  for (int done = 0; !iterate(lattice); ++done) {
    if (done < mostIterations) continue;
    throw Failure({Code::noConvergence, model_.populations[0].births.span,
                   fmt::format("the birth law could not be solved at t = {:g}", lattice.frame[model_.time]),
                   "the cells are too wide for the fertility of the newborn; give more --cells"});
  }
  run(others_, lattice);
}

}  // namespace popc::lattice
