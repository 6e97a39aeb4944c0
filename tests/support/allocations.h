#pragma once

#include <cstddef>
#include <functional>

namespace popc::test {

struct Allocations {
  std::size_t count = 0;
  std::size_t peakBytes = 0;
};

/// What `work` takes from operator new.
Allocations measureAllocations(const std::function<void()>& work);

}  // namespace popc::test
