#include "tests/support/allocations.h"

#include <malloc.h>

#include <algorithm>
#include <cstdlib>
#include <new>

#ifdef POPC_SANITIZE
#include <sanitizer/allocator_interface.h>
#endif

namespace {

thread_local std::size_t count = 0;
thread_local std::ptrdiff_t liveBytes = 0;
thread_local std::ptrdiff_t peakBytes = 0;

void noteAllocation(std::size_t bytes) {
  ++count;
  liveBytes += static_cast<std::ptrdiff_t>(bytes);
  peakBytes = std::max(peakBytes, liveBytes);
}

void noteRelease(std::size_t bytes) { liveBytes -= static_cast<std::ptrdiff_t>(bytes); }

}  // namespace

#ifdef POPC_SANITIZE

// The sanitizer needs its own operators.
[[maybe_unused]] static const int hooked =
    __sanitizer_install_malloc_and_free_hooks([](const volatile void*, std::size_t bytes) { noteAllocation(bytes); },
                                              [](const volatile void* memory) {
                                                if (__sanitizer_get_ownership(memory) != 0)
                                                  noteRelease(__sanitizer_get_allocated_size(memory));
                                              });

#else

void* operator new(std::size_t size) {
  void* memory = std::malloc(std::max<std::size_t>(size, 1));
  if (memory == nullptr) throw std::bad_alloc();
  noteAllocation(malloc_usable_size(memory));
  return memory;
}

void operator delete(void* memory) noexcept {
  noteRelease(malloc_usable_size(memory));
  std::free(memory);
}

void operator delete(void* memory, std::size_t /*size*/) noexcept { operator delete(memory); }

#endif

popc::test::Allocations popc::test::measureAllocations(const std::function<void()>& work) {
  count = 0;
  liveBytes = peakBytes = 0;
  work();
  return {count, static_cast<std::size_t>(peakBytes)};
}
