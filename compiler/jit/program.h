#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "compiler/jit/jit.h"
#include "compiler/passes/specialise.h"

namespace popc::jit {

class SharedKernels;

enum class Stage : std::uint8_t { ir, llvm, assembly };

/// Interpreting is for kernels that run only a few times on a few cells.
enum class Execution : std::uint8_t { compiled, interpreted };

/// The memory of a program's tables.
using Tables = std::vector<std::vector<double>>;

/// The kernels of one method on one model. They are specialised together, and each is compiled on first use.
/// All values live in the caller's frame, so one program serves any parameters and any grid.
class Program {
 public:
  using Id = std::size_t;

  explicit Program(Execution execution = Execution::compiled) : execution_(execution) {}

  Id add(ir::Kernel kernel);
  /// Call once, after the last add().
  void specialise(passes::Cells cells);

  /// Computes the constants, once the frame holds all that depends on parameters alone.
  void setConstants(ir::Frame& frame) const;
  /// Computes the tables and binds them, once the frame also holds the grid. They last as long as the result.
  [[nodiscard]] Tables makeTables(ir::Frame& frame, std::size_t cells) const;

  void run(Id kernel, ir::Frame& frame, std::size_t begin = 0, std::size_t end = 0) {
    if (execution_ == Execution::interpreted) return interpret(parts_.kernels[kernel], frame, begin, end);
    if (!compiled_[kernel]) return runOtherwise(kernel, frame, begin, end);
    compiled_[kernel](frame, begin, end);
  }

  std::string show(Stage stage) const;

 private:
  /// A kernel that is new, or has no machine code of its own.
  void runOtherwise(Id kernel, ir::Frame& frame, std::size_t begin, std::size_t end);

  Execution execution_;
  passes::Specialised parts_;
  std::vector<CompiledKernel> compiled_;
  std::vector<std::function<void(ir::Frame&, std::size_t, std::size_t)>> others_;
  std::shared_ptr<SharedKernels> shared_;
};

}  // namespace popc::jit
