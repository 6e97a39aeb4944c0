#include "compiler/jit/looped_kernel.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "compiler/ir/traverse.h"
#include "numerics/linear/products.h"

namespace popc::jit {
namespace {

/// With fewer operations a kernel compiles at once, and runs fastest whole.
constexpr std::size_t fewestLooped = 400;
/// The bodies must be at most this share of the kernel, or the calls would only slow it.
constexpr std::size_t leastSaving = 3;
/// The results of a block should stay in the processor's cache.
constexpr std::size_t cachedNumbers = 1U << 18U;
constexpr std::size_t smallestBlock = 64;
constexpr std::size_t largestBlock = 1024;

}  // namespace

std::unique_ptr<LoopedKernel> LoopedKernel::ifWorthwhile(const ir::Kernel& kernel) {
  const ir::Exprs nodes = ir::postorder(kernel.values());
  const bool hasProducts = std::ranges::any_of(nodes, [](ir::Expr e) { return e->op == ir::Op::dot; });
  if (!hasProducts && nodes.size() + kernel.values().size() < fewestLooped) return nullptr;
  passes::StratumLoops loops = passes::findStratumLoops(kernel);
  const bool repeats = leastSaving * loops.operationsInBodies <=
                       loops.operations + loops.uniforms.size() + loops.outputs.size() + kernel.after.size();
  return hasProducts || repeats ? std::make_unique<LoopedKernel>(kernel, std::move(loops)) : nullptr;
}

LoopedKernel::LoopedKernel(const ir::Kernel& kernel, passes::StratumLoops loops)
    : kernel_(kernel), loops_(std::move(loops)), uniforms_(loops_.uniforms), after_(kernel.afterValues()) {
  if (loops_.bodies.empty() && loops_.calls.empty()) return;
  ir::Graph& graph = kernel.loopValues().front().graph();
  output_ = graph.newArray("result", ir::on::densities);
  for (const auto& body : loops_.bodies) {
    bodies_.push_back(
        {.name = fmt::format("{}_body_{}", kernel.name, bodies_.size() + 1), .stores = {{output_, body.value}}});
  }
  own_.fit(graph);
  assignRows();
}

/// A result's memory is used again after its last reader. The outputs keep theirs.
void LoopedKernel::assignRows() {
  std::vector<std::size_t> readers(loops_.results);
  for (const std::uint32_t output : loops_.outputs) ++readers[output];
  for (const Call& call : loops_.calls) {
    for (const auto [isResult, index] : call.arrays) {
      if (isResult) ++readers[index];
    }
  }
  rowOf_.resize(loops_.results);
  std::vector<std::size_t> spare;
  std::size_t rows = 0;
  for (const Call& call : loops_.calls) {
    for (std::size_t i = 0; i < std::max<std::size_t>(call.rows.size(), 1); ++i) {
      if (spare.empty()) spare.push_back(rows++);
      rowOf_[call.result + i] = spare.back();
      spare.pop_back();
    }
    for (const auto [isResult, index] : call.arrays) {
      if (isResult && --readers[index] == 0) spare.push_back(rowOf_[index]);
    }
  }
  block_ = std::clamp(cachedNumbers / rows / smallestBlock * smallestBlock, smallestBlock, largestBlock);
  memory_.resize(rows * block_);
}

void LoopedKernel::operator()(ir::Frame& frame, std::size_t begin, std::size_t end) {
  while (compiled_.size() < bodies_.size()) compiled_.emplace_back(bodies_[compiled_.size()]);
  uniforms_.run(frame);
  reduced_.assign(kernel_.sums.size() + kernel_.maxima.size(), 0);
  for (; block_ > 0 && begin < end; begin += block_) runBlock(frame, begin, std::min(block_, end - begin));
  auto next = reduced_.begin();
  for (const auto* group : {&kernel_.sums, &kernel_.maxima}) {
    for (const ir::Assignment& reduction : *group) frame[reduction.target] = *next++;
  }
  after_.run(frame);
  for (std::size_t i = 0; i < after_.size(); ++i) frame[kernel_.after[i].target] = after_[i];
}

void LoopedKernel::runBlock(ir::Frame& frame, std::size_t begin, std::size_t cells) {
  for (const Call& call : loops_.calls) {
    if (call.body == Call::product) {
      multiply(call, frame, begin, cells);
      continue;
    }
    for (std::size_t i = 0; i < call.scalars.size(); ++i) own_[loops_.scalarLeaves[i]] = uniforms_[call.scalars[i]];
    for (std::size_t i = 0; i < call.arrays.size(); ++i)
      own_.bind(loops_.arrayLeaves[i], dataOf(call.arrays[i], frame, begin));
    own_.bind(output_, resultAt(call.result));
    compiled_[call.body](own_, 0, cells);
  }
  // Only now, as a kernel reads all before it stores anything.
  auto output = loops_.outputs.begin();
  for (const ir::Assignment& store : kernel_.stores)
    std::copy_n(resultAt(*output++), cells, frame.data(store.target) + begin);
  for (std::size_t i = 0; i < reduced_.size(); ++i) {
    const double* values = resultAt(*output++);
    const auto larger = [](double a, double b) { return ir::apply(ir::Op::maximum, a, b, 0); };
    reduced_[i] = i < kernel_.sums.size() ? std::reduce(values, values + cells, reduced_[i])
                                          : std::accumulate(values, values + cells, reduced_[i], larger);
  }
}

void LoopedKernel::multiply(const Call& call, const ir::Frame& frame, std::size_t begin, std::size_t cells) {
  const std::size_t length = call.arrays.size();
  const double* list = ir::List::numbers(uniforms_[call.scalars.front()]).data();
  const double* matrix = list + call.rows.front();
  if (std::ranges::adjacent_find(call.rows, [&](std::size_t row, std::size_t next) { return next != row + length; }) !=
      call.rows.end()) {
    matrix_.resize(call.rows.size() * length);
    for (std::size_t r = 0; r < call.rows.size(); ++r) std::copy_n(list + call.rows[r], length, &matrix_[r * length]);
    matrix = matrix_.data();
  }
  vector_.resize(length * cells);
  for (std::size_t i = 0; i < length; ++i)
    std::copy_n(dataOf(call.arrays[i], frame, begin), cells, &vector_[i * cells]);
  product_.resize(call.rows.size() * cells);
  multiplyMatrices({matrix, call.rows.size(), length}, {vector_.data(), length, cells}, product_.data());
  for (std::size_t r = 0; r < call.rows.size(); ++r)
    std::copy_n(&product_[r * cells], cells, resultAt(call.result + r));
}

}  // namespace popc::jit
