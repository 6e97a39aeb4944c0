#pragma once

#include "runtime/level/integrator.h"
#include "runtime/problem/problem.h"
#include "runtime/problem/term_driver.h"

namespace popc {

/// The populations on one axis that share a growth rate, and so their characteristics.
struct Flow {
  std::size_t axis = 0;
  ir::Expr growth;
  std::vector<std::size_t> populations;
};

std::vector<Flow> findFlows(const Model& model);

/// Computes everything that a model's equations need on a level: integrals, point values and rates. It takes any
/// model, and knows nothing of how a method moves from one level to the next.
class Evaluator {
 public:
  /// Where computeRates() leaves a population's rates.
  struct Rates {
    std::size_t flow = 0;
    ir::Expr growth;
    ir::Expr loss;  ///< per head, by death and transfer
    ir::Expr source;
    ir::Expr births;  ///< a scalar
  };

  explicit Evaluator(const Model& model, jit::Execution execution = jit::Execution::compiled);

  const std::vector<Flow>& flows() const { return flows_; }
  const Rates& rates(std::size_t population) const { return rates_[population]; }
  ir::Expr transferRate(std::size_t transfer) const { return transferRates_[transfer]; }
  ir::Expr stateRate(std::size_t state) const { return stateRates_[state]; }
  const TermPlan& plan() const { return plan_; }
  /// The values of an integral's integrand; empty for a kernel.
  ir::Expr integrandArray(std::size_t term) const { return integrators_[term]->integrandArray(); }

  Level makeLevel(const Problem& problem, const GaussBasis& basis) const;
  /// Makes room for that many elements. The values of the axis's arrays are lost.
  void reshape(Level& level, std::size_t axis, std::size_t elements) const;
  /// Puts the nodes where the borders and widths say.
  void placeNodes(Level& level, std::size_t axis) const;

  /// Both of those, for elements between these borders.
  void setBorders(Level& level, std::size_t axis, const std::vector<double>& borders) const;

  /// Needs the time, the states, the nodes and the densities.
  void computeTerms(Level& level);
  /// Needs the terms too.
  void computeRates(Level& level);
  /// The births and the rates of the states, which are part of the above.
  void computeScalarRates(Level& level);

  /// For a term that is a number: the part of the axis that it reads.
  ir::Interval support(Level& level, std::size_t term);
  /// For an integral: puts the captured values of a node of the target axis into the frame. Returns the limits
  /// there, with the points between them where the integrand changes branch.
  const std::vector<double>& aimAt(Level& level, std::size_t term, std::size_t node);

  /// The largest error of a density with an `exact` solution, in elements at least `narrowest` wide.
  /// Throws Failure if such a solution is not finite.
  std::optional<double> exactError(Level& level, const std::vector<double>& narrowest);

  std::string show(jit::Stage stage) const { return program_.show(stage); }

 private:
  class GaussRule;
  /// One kernel for each axis on which arrays are wanted, and perhaps one for numbers.
  using Pass = std::vector<std::pair<std::optional<std::size_t>, jit::Program::Id>>;
  struct Draft : ir::Kernel {
    std::unordered_map<ir::Expr, ir::Expr> arrays;  ///< that it stores, by value
  };
  using Drafts = std::vector<Draft>;

  ir::Expr request(Drafts& drafts, std::size_t axis, ir::Expr value);
  Pass finish(Drafts drafts, const std::string& name);
  void addTerms();
  void addRates();
  void run(const Pass& pass, Level& level);

  const Model& model_;
  jit::Program program_;
  std::vector<Flow> flows_;
  std::vector<ir::Exprs> arrays_;  ///< of each axis
  ir::Exprs weights_;
  TermPlan plan_;
  TermsInFrame store_;
  std::vector<std::optional<Integrator>> integrators_;  ///< of each term that is an integral
  std::vector<Pass> termPasses_;                        ///< before each stage of the plan
  Pass ratePass_;
  Pass exactPass_;
  std::vector<Rates> rates_;
  ir::Exprs transferRates_;
  ir::Exprs stateRates_;
  ir::Exprs exactValues_;
  ir::Interpreter scalarRates_;
};

}  // namespace popc
