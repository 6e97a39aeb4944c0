#pragma once

#include "runtime/methods/lattice/lattice.h"
#include "runtime/methods/level_recorder.h"

namespace popc::lattice {

/// The kernel that compares the densities with the model's `exact` solutions, if it has any.
struct ExactCheck {
  ExactCheck(const Model& model, jit::Program& program);

  ir::Expr error;
  std::optional<jit::Program::Id> kernel;
};

/// Makes a result from the time levels of a lattice: rows, densities and the true error.
class Observer {
 public:
  Observer(const Problem& problem, const Lattice& lattice, int order, jit::Program& program, const ExactCheck& exact,
           Result& result);

  /// The level at or just after `until`, but late enough for interpolation at full order.
  std::size_t lastLevel() const { return lastLevel_; }
  double timeOf(std::size_t level) const { return problem_.start + static_cast<double>(level) * step_; }

  /// Takes the levels in order. Returns false, and records nothing, if this one is not finite.
  [[nodiscard]] bool observe(Lattice& lattice, std::size_t level);
  /// Writes all that the levels so far allow.
  void finish();

 private:
  /// The densities at one time, as a weighted sum of a few levels.
  struct Request {
    std::size_t newestLevel = 0;
    std::size_t levels = 0;
    History::Weights weights{};
    std::vector<Density> densities;
  };

  void checkExact(Lattice& lattice);

  const Problem& problem_;
  jit::Program& program_;
  const ExactCheck& exact_;
  Result& result_;
  double step_;
  std::size_t lastLevel_ = 0;
  std::size_t levelsSeen_ = 0;
  std::size_t levelsPerReport_;
  LevelRecorder recorder_;
  std::vector<Request> requests_;
};

}  // namespace popc::lattice
