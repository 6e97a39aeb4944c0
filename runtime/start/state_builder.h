#pragma once

#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "compiler/ir/frame.h"
#include "compiler/model/model.h"
#include "numerics/polynomials/gauss_basis.h"
#include "runtime/start/run_state.h"

namespace popc {

/// The upper end of an axis. For the memory of a delay of 0, whose axis has a length all the same, it is 0.
double endOf(const Model& model, std::size_t axis, const ir::Frame& parameters);

/// Makes a RunState from polynomials that are held at Gauss nodes.
class StateBuilder {
 public:
  /// `borders` holds those of each of the model's axes. They may repeat, for elements of no width.
  StateBuilder(const Model& model, const ir::Frame& parameters, const GaussBasis& basis,
               std::vector<std::vector<double>> borders);

  /// `values` holds the density at the nodes of each element.
  void addPopulation(std::size_t population, const double* values);
  void addState(std::size_t state, double value);

  RunState take() { return std::move(state_); }

 private:
  const Model& model_;
  const GaussBasis& basis_;
  std::vector<std::vector<double>> borders_;
  std::vector<std::string> names_;
  RunState state_;
};

}  // namespace popc
