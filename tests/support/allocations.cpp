#include "tests/support/allocations.h"

#include <malloc.h>

#include <algorithm>
#include <cstdlib>
#include <new>

namespace {

std::size_t count = 0;
std::ptrdiff_t liveBytes = 0;
std::ptrdiff_t peakBytes = 0;

}  // namespace

void* operator new(std::size_t size) {
  void* memory = std::malloc(std::max<std::size_t>(size, 1));
  if (memory == nullptr) throw std::bad_alloc();
  ++count;
  liveBytes += static_cast<std::ptrdiff_t>(malloc_usable_size(memory));
  peakBytes = std::max(peakBytes, liveBytes);
  return memory;
}

void operator delete(void* memory) noexcept {
  liveBytes -= static_cast<std::ptrdiff_t>(malloc_usable_size(memory));
  std::free(memory);
}

void operator delete(void* memory, std::size_t /*size*/) noexcept { operator delete(memory); }

popc::test::Allocations popc::test::measureAllocations(const std::function<void()>& work) {
  count = 0;
  liveBytes = peakBytes = 0;
  work();
  return {count, static_cast<std::size_t>(peakBytes)};
}
