#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <vector>

#include "compiler/model/model.h"
#include "runtime/problem/problem.h"
#include "runtime/start/run_state.h"

namespace popc {

/// Where a state has each population of a model, and then each of its states; none for those that it leaves out.
using Places = std::vector<std::optional<std::size_t>>;

Places placesIn(const RunState& state, const Model& model);

/// A copy of a model in which some members take their `initial` from a RunState. The formulas read it through the
/// frame, so every method takes it as it takes any other start, and a new state compiles nothing.
class StartedModel {
 public:
  /// It serves all states that have the same members.
  StartedModel(const Model& original, const Places& places);

  const Model& model() const { return model_; }

  /// Turns a problem of the original model into one of this, which starts from the problem's state.
  void adopt(Problem& problem, const Places& places) const;

 private:
  /// The handles of the lists that describe the elements of an axis, and its polynomials at the position.
  struct Elements {
    ir::Expr borders;
    ir::Expr middles;
    ir::Expr scales;
    ir::Expr firstCoefficient;
    ir::Exprs polynomials;
  };

  Elements elementsOn(const Axis& axis) const;

  Model model_;
  std::vector<Elements> axes_;
  ir::Exprs leaves_;  ///< of each member: the handle of its coefficients, or its value
};

}  // namespace popc
