#include "compiler/jit/program.h"

#include <fmt/core.h>

#include "compiler/jit/looped_kernel.h"
#include "compiler/jit/shared_kernel.h"

namespace popc::jit {

Program::Id Program::add(ir::Kernel kernel) {
  parts_.kernels.push_back(std::move(kernel));
  return parts_.kernels.size() - 1;
}

void Program::specialise(passes::Cells cells) {
  parts_ = passes::specialise(std::move(parts_.kernels), cells);
  compiled_.resize(parts_.kernels.size());
  others_.resize(parts_.kernels.size());
}

void Program::runOtherwise(Id kernel, ir::Frame& frame, std::size_t begin, std::size_t end) {
  // Only strata make so many, each with a kernel for its own growth or integral.
  constexpr std::size_t fewestShared = 24;
  auto& other = others_[kernel];
  if (other) return other(frame, begin, end);
  if (const std::shared_ptr looped = LoopedKernel::ifWorthwhile(parts_.kernels[kernel])) {
    other = [looped](ir::Frame& values, std::size_t from, std::size_t to) { (*looped)(values, from, to); };
  } else if (parts_.kernels.size() >= fewestShared) {
    if (!shared_) shared_ = std::make_shared<SharedKernels>();
    other = std::bind_front(&SharedKernels::run, shared_, shared_->add(parts_.kernels[kernel]));
  } else {
    compiled_[kernel] = CompiledKernel(parts_.kernels[kernel]);
  }
  run(kernel, frame, begin, end);
}

void Program::setConstants(ir::Frame& frame) const { interpret({.after = parts_.constants}, frame, 0, 0); }

Tables Program::makeTables(ir::Frame& frame, std::size_t cells) const {
  Tables tables(parts_.tables.size(), std::vector<double>(cells));
  for (std::size_t i = 0; i < tables.size(); ++i) frame.bind(parts_.tables[i].target, tables[i].data());
  interpret({.stores = parts_.tables}, frame, 0, cells);
  return tables;
}

std::string Program::show(Stage stage) const {
  std::string text;
  if (stage == Stage::ir) {
    if (!parts_.constants.empty()) text += "once per set of parameters\n" + print(parts_.constants) + '\n';
    if (!parts_.tables.empty()) text += "once per grid\n" + print(parts_.tables) + '\n';
  }
  for (const ir::Kernel& whole : parts_.kernels) {
    const auto looped = LoopedKernel::ifWorthwhile(whole);
    if (looped && stage == Stage::ir)
      text += fmt::format("kernel {} is {} calls of {} bodies\n\n", whole.name, looped->callCount(),
                          looped->bodies().size());
    for (const ir::Kernel& kernel : looped ? looped->bodies() : std::vector{whole}) {
      if (stage == Stage::ir) text += print(kernel);
      if (stage == Stage::llvm) text += llvmText(kernel);
      if (stage == Stage::assembly) text += assemblyText(kernel);
      text += '\n';
    }
  }
  return text;
}

}  // namespace popc::jit
