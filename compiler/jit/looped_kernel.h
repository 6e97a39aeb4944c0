#pragma once

#include <memory>

#include "compiler/ir/interpreter.h"
#include "compiler/jit/jit.h"
#include "compiler/passes/stratum_loops.h"

namespace popc::jit {

/// Runs a kernel over many strata: the machine code of each body is called once for each of them, on a block of cells
/// at a time, and a mixing matrix is a matrix product. What is the same in all cells is interpreted.
class LoopedKernel {
 public:
  /// Null for a kernel that is better compiled in one piece.
  static std::unique_ptr<LoopedKernel> ifWorthwhile(const ir::Kernel& kernel);

  LoopedKernel(const ir::Kernel& kernel, passes::StratumLoops loops);

  void operator()(ir::Frame& frame, std::size_t begin, std::size_t end);

  /// What is compiled.
  const std::vector<ir::Kernel>& bodies() const { return bodies_; }
  std::size_t callCount() const { return loops_.calls.size(); }

 private:
  using Call = passes::StratumLoops::Call;

  void assignRows();
  void runBlock(ir::Frame& frame, std::size_t begin, std::size_t cells);
  void multiply(const Call& call, const ir::Frame& frame, std::size_t begin, std::size_t cells);
  double* resultAt(std::size_t result) { return &memory_[rowOf_[result] * block_]; }
  double* dataOf(passes::StratumLoops::Source source, const ir::Frame& frame, std::size_t begin) {
    return source.isResult ? resultAt(source.index) : frame.arrays[source.index] + begin;
  }

  ir::Kernel kernel_;
  passes::StratumLoops loops_;
  ir::Expr output_;  ///< of each body
  std::vector<ir::Kernel> bodies_;
  std::vector<CompiledKernel> compiled_;
  ir::Interpreter uniforms_;
  ir::Interpreter after_;
  ir::Frame own_;  ///< holds the leaves of the bodies
  std::size_t block_ = 0;
  std::vector<std::size_t> rowOf_;  ///< of each result in `memory_`
  std::vector<double> memory_;
  std::vector<double> reduced_;  ///< the sums, then the maxima
  std::vector<double> matrix_;
  std::vector<double> vector_;
  std::vector<double> product_;
};

}  // namespace popc::jit
