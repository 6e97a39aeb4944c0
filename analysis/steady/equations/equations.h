#pragma once

#include <unordered_map>
#include <unordered_set>

#include "analysis/steady/equations/break.h"
#include "analysis/steady/equations/compartments.h"
#include "compiler/model/model.h"
#include "runtime/problem/axis_features.h"
#include "runtime/problem/term_plan.h"

namespace popc::steady {

/// A model's formulas and their derivatives, arranged for assembly. Nothing in it depends on the parameters.
struct Equations {
  struct Along {
    std::vector<std::size_t> populations;
    std::vector<std::size_t> transfers;
    std::vector<std::size_t> totals;  ///< the terms that integrate along it to one number
    ir::Exprs fields;                 ///< the position, the densities, then the terms that vary along it
    std::vector<Break> breaks;
    LocalFunction rates;   ///< growth, mortality and source of each population, then the rate of each transfer
    LocalFunction speeds;  ///< growth alone
  };
  struct Reading {
    LocalFunction operands;
    LocalFunction integrand;
    std::vector<std::size_t> fields;  ///< those that the integrand reads
    std::vector<Break> edges;         ///< of a kernel
    std::size_t slot = 0;             ///< its place among the totals or fields of its axis
    bool stepwise = false;            ///< varies along an axis only by jumping at its breaks
    bool drives = false;              ///< some rate needs it, or it is the total of a population
  };

  explicit Equations(const Model& from);

  const Model& model;
  /// In the model's order, which is that of the pencil's definitions.
  TermPlan plan;
  std::vector<Along> axes;
  std::vector<Reading> terms;
  LocalFunction scalarRates;            ///< the births of each population, then the rate of each state
  std::vector<std::size_t> slots;       ///< of each population on its axis
  std::vector<std::size_t> totalTerms;  ///< of each population
  std::vector<SurvivalJumps> jumps;
  std::vector<std::size_t> outflows;  ///< the terms that are the density with which a population ends its axis
  /// Births that read a memory of themselves, and the leaf by which that reads them, so that its loop leads through
  /// them.
  std::vector<std::pair<std::size_t, ir::Expr>> recalledBirths;
  std::unordered_map<ir::Expr, std::size_t> memberOf;  ///< by its density or leaf
  Compartments compartments;
  Members memories;
  /// A rate reads a density at its own position, which can then multiply by it, as in local mass action.
  bool hasLocalContagion = false;
  Members inert;              ///< members that stay as they start: constants and tallies
  Members tallies;            ///< states that only count, and so never settle; and memories that no rate reads
  bool mixMayMatter = false;  ///< some rate could lack a derivative where members vanish, as a mating function does

  std::size_t memberCount() const { return model.populations.size() + model.states.size(); }
  bool isPopulation(std::size_t member) const { return member < model.populations.size(); }
  const State& state(std::size_t member) const { return model.states[member - model.populations.size()]; }
  const std::string& name(std::size_t member) const;
  const Span& span(std::size_t member) const;
  /// Without the memories.
  std::vector<std::string> names(const Members& members) const;
  /// For a message.
  std::string inWords(const Members& members) const;

  /// The leaves that `roots` read, directly or through terms.
  ir::Exprs reads(ir::Exprs roots) const;
  /// The same for members, of which some may be repeated.
  std::vector<std::size_t> membersRead(const ir::Exprs& roots) const;
  /// The nodes under `roots` that read one of the leaves: directly, through terms or through memories.
  std::unordered_set<ir::Expr> followersOf(const ir::Exprs& leaves, const ir::Exprs& roots) const;
  /// The formulas that drive a member.
  ir::Exprs ratesOf(std::size_t member) const;

 private:
  void arrangeAxis(std::size_t axis);
  void findInert();
  void arrangeScalarRates(const ir::Predicate& varies);
};

}  // namespace popc::steady
