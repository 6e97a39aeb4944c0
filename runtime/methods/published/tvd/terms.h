#pragma once

#include "compiler/jit/program.h"
#include "runtime/methods/published/tvd/cells.h"
#include "runtime/problem/term_driver.h"

namespace popc::tvd {

/// Computes the terms of any model on cells: integrals by the midpoint rule, and point values from the limited slopes.
class Terms {
 public:
  Terms(const Model& model, const Symbols& symbols, jit::Program& program);

  /// The arrays that need memory, on the longest axis.
  const ir::Exprs& arrays() const { return arrays_; }
  void compute(ir::Frame& frame, const Borders& borders);

 private:
  class MidpointRule;
  /// What serves one stage of the plan: integrals that are numbers, sums, or else one other term.
  struct Stage {
    jit::Program::Id kernel = 0;
    jit::Program::Id operandKernel = 0;  ///< for a term that varies
  };

  /// Adds to the kernel of the term's stage.
  void add(const PlannedTerm& term, ir::Kernel& draft);
  ir::Expr newArray(const std::string& name);

  const Model& model_;
  const Symbols& symbols_;
  jit::Program& program_;
  TermPlan plan_;
  TermsInFrame store_;
  std::vector<Stage> stages_;
  ir::Exprs arrays_;
  ir::Expr above_;
  ir::Expr lower_;
  ir::Expr upper_;
  ir::Expr sum_;
};

}  // namespace popc::tvd
