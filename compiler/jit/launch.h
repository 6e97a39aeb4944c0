#pragma once

#include <cstdint>
#include <vector>

#include "compiler/ir/kernel.h"

namespace popc::jit {

/// What one call of machine code does. The loop leaves its sums, then its maxima, at the start of the scratch memory,
/// and the end takes them from there.
enum class Part : std::uint8_t { whole, loop, end };

struct MachineCode {
  using Function = void(double* scalars, double* const* arrays, std::size_t begin, std::size_t end, void* scratch,
                        std::size_t part);

  Function* function = nullptr;
  std::size_t scratchBytes = 0;
};

/// Calls a kernel's machine code, and divides a long loop among the current Team.
///
/// How sums are divided follows from the cells and the size of the team alone, so a run gives the same digits
/// whichever threads do the work.
class Launcher {
 public:
  Launcher(const ir::Kernel& kernel, MachineCode code);

  void run(ir::Frame& frame, std::size_t begin, std::size_t end);

 private:
  struct Job {
    ir::Frame* frame = nullptr;
    std::size_t begin = 0;
    std::size_t end = 0;
    std::size_t shares = 0;
  };
  struct alignas(64) Line {
    double values[8];
  };

  void call(ir::Frame& frame, std::size_t begin, std::size_t end, std::size_t share, Part part);
  void runShare(std::size_t share);
  void combineShares();
  bool readsWhatNeighboursStore(const ir::Frame& frame, std::size_t cells);
  double* scratch(std::size_t share) { return reinterpret_cast<double*>(&scratch_[share * linesPerShare_]); }

  MachineCode code_;
  std::size_t sums_;
  std::size_t maxima_;
  double workPerCell_;  ///< 0 if the loop cannot be divided
  std::vector<std::uint32_t> loaded_;
  std::vector<std::uint32_t> stored_;
  std::size_t linesPerShare_;
  std::vector<Line> scratch_;
  Job job_;
  std::vector<std::uintptr_t> addresses_;
};

}  // namespace popc::jit
