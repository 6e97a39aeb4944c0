#pragma once

#include <functional>
#include <map>
#include <unordered_map>

#include "compiler/ir/tabulate.h"
#include "compiler/model/stratified.h"
#include "compiler/passes/positions.h"
#include "compiler/strata/detail.h"

namespace popc::strata {

/// The most operations that a model may have, over all its strata.
inline constexpr double maxWrittenOut = 1e7;

/// Gives a formula of the stratified model its instance in each stratum: a local formula in the leaves of that stratum,
/// whose terms it adds to the model. The populations and states must be there, with their leaves.
class Instances {
 public:
  /// Reads one stratum of a memory.
  using MemoryReader = std::function<ir::Expr(std::size_t memory, std::size_t stratum)>;

  Instances(Model& model, Detail detail, MemoryReader readMemory);

  /// For each combination of `variables`, which include the formula's own. Throws Failure at `span` if they are too
  /// many.
  ir::Exprs of(ir::Expr formula, const ir::Exprs& variables, const Span& span);

  /// The place in the model of a stratum of a population or a state.
  std::size_t member(Compartment compartment, std::size_t stratum) const;
  ir::Expr leaf(Compartment compartment, std::size_t stratum) const;

  /// Its leaf. A term that is there already is not added again.
  ir::Expr addTerm(Term term);

 private:
  const ir::Exprs& table(ir::Expr formula);
  ir::Exprs instantiate(ir::Expr node);
  ir::Exprs combine(const ir::Exprs& variables, const ir::Exprs& parts,
                    const std::function<ir::Expr(const ir::Exprs&)>& make);
  ir::Exprs readDensities(ir::Expr node);
  ir::Exprs readIntegrals(ir::Expr node);
  std::optional<std::size_t> targetOf(ir::Expr reading, const Span& span);
  void requireRoom(double count) const;
  void noteOrigin(ir::Expr node, const ir::Exprs& instances);

  // sums.cpp
  ir::Exprs addUp(ir::Expr sum);
  ir::Exprs addOneByOne(ir::Expr sum);
  ir::Exprs multiply(ir::Expr sum, ir::Expr matrix, ir::Expr vector);
  ir::Expr tabulated(ir::Expr formula, const ir::Exprs& variables);
  ir::Exprs asTerms(ir::Expr sum, ir::Exprs values);

  Model& model_;
  const StratifiedModel& stratified_;
  ir::Graph& graph_;
  Detail detail_;
  MemoryReader readMemory_;
  std::vector<std::size_t> firstPopulations_;  ///< of each family
  std::vector<std::size_t> firstStates_;
  std::unordered_map<ir::Expr, ir::Exprs> tables_;        ///< over the node's own indices
  std::map<std::vector<std::uint32_t>, ir::Expr> terms_;  ///< by what they are made of
  passes::Positions positions_;
  Span span_;  ///< of the formula at hand
  std::size_t sizeAtStart_;
  int depth_ = 0;
};

}  // namespace popc::strata
