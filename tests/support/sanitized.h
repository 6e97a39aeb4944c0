#pragma once

namespace popc::test {

/// The sanitizers hold on to freed memory, reserve terabytes of addresses, and are several times slower.
#ifdef POPC_SANITIZE
inline constexpr bool sanitized = true;
#else
inline constexpr bool sanitized = false;
#endif

}  // namespace popc::test
