#include "compiler/ir/list.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstdint>
#include <limits>
#include <span>

#include "compiler/ir/op.h"

namespace popc::ir {
namespace {

std::atomic<std::uint64_t> listsMade = 0;

}  // namespace

std::uint64_t List::made() { return listsMade.load(std::memory_order_relaxed); }

std::span<const double> List::numbers(double handle) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  const auto* first = reinterpret_cast<const double*>(static_cast<std::intptr_t>(handle));
  return {first, static_cast<std::size_t>(first[-1])};
}

List::List(std::vector<double> numbers) : stored_(std::move(numbers)) {
  stored_.insert(stored_.begin(), static_cast<double>(stored_.size()));
  ++listsMade;
}

double List::handle() const { return static_cast<double>(reinterpret_cast<std::intptr_t>(stored_.data() + 1)); }

double List::search(double handle, double x) {
  if (handle == 0 || std::isnan(x)) return notANumber;
  const auto all = numbers(handle);
  return static_cast<double>(std::ranges::upper_bound(all, x) - all.begin());
}

double List::entry(double handle, double index) {
  if (handle == 0 || std::isnan(index)) return notANumber;
  const auto all = numbers(handle);
  return all[static_cast<std::size_t>(std::clamp(index, 0.0, static_cast<double>(all.size() - 1)))];
}

}  // namespace popc::ir
