#pragma once

#include <cstddef>
#include <functional>

#include "runtime/events/timeline.h"

namespace popc {

/// For a method with equal steps, which must know where a stretch ends before it takes the first. It rehearses the
/// stretch, without writing anything, as far as the first moment at which a condition turns true. The polynomial
/// through `levels` levels places that moment to the method's order.
///
/// `nextLevel` is called with 0, 1, 2 and so on up to `steps`, and returns that level with its terms. The method must
/// put its solution back afterwards. Returns the stretch that it should then take, which may have no length.
Stretch rehearse(const Stretch& stretch, std::size_t steps, std::size_t levels, Triggers& triggers,
                 const std::function<const ir::Frame&(std::size_t level, double time)>& nextLevel);

}  // namespace popc
