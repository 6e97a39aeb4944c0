#pragma once

#include "runtime/methods/adaptive/solution/solution.h"
#include "runtime/methods/adaptive/step/element_solver.h"

namespace popc::adaptive {

/// One step as the iteration sees it at the moment.
struct StepView {
  double length = 0;
  const std::vector<Level>& levels;               ///< one for each node in time, with their rates
  const std::vector<GaussBasis::Values>& speeds;  ///< of each border of the axis, at each node in time
  /// The numbers of each population: by element, then time node, then node along the axis.
  const std::vector<double*>& numbers;
};

/// Solves one population's equation over a step, for given rates and a given motion of the mesh.
///
/// This is the discontinuous Galerkin method in space and time, with upwind fluxes. Elements are solved one by one,
/// downstream, each implicitly, so that neither fast rates nor narrow elements limit the step. It conserves
/// individuals however poorly the density is resolved.
class Transport {
 public:
  Transport(Solution& solution, const TimeElement& time, std::size_t population);

  /// Improves the population's numbers in place.
  void sweep(const StepView& step);

 private:
  using Values = GaussBasis::Values;

  /// Per unit of the element's numbers and per step, at each node in time.
  struct Faces {
    Values leftSpeed{};
    Values rightSpeed{};
    Values leftOut{};
    Values rightOut{};
    std::array<bool, nodes> walled{};
    bool fedFromLeft = false;
    bool fedFromRight = false;
  };

  void findFaces(const StepView& step);
  void solveElement(const StepView& step, std::size_t e);
  double inflowFromLeft(const StepView& step, std::size_t e, std::size_t k) const;
  /// Returns whether anyone is in the element.
  bool assemble(const StepView& step, std::size_t e, const Values& fromLeft, const Values& fromRight,
                Coefficients& coefficients, Block& gains) const;

  const Solution& solution_;
  const TimeElement& time_;
  const GaussBasis& basis_;
  Mesh& mesh_;
  std::size_t population_;
  std::size_t axis_;
  const Evaluator::Rates& rates_;

  std::vector<Faces> faces_;
  std::vector<ElementSolver> solvers_;
};

}  // namespace popc::adaptive
