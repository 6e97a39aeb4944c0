#include "compiler/passes/specialise.h"

#include <algorithm>

#include "compiler/passes/group_factors.h"
#include "compiler/passes/hoist.h"

namespace popc::passes {

Specialised specialise(std::vector<ir::Kernel> kernels, Cells cells) {
  // The kernels go through together, so that they share tables and constants.
  ir::Exprs values;
  for (const ir::Kernel& kernel : kernels) std::ranges::copy(kernel.values(), std::back_inserter(values));

  Specialised result;
  values = groupFactors(values);
  if (cells == Cells::fixed) result.tables = hoistTables(values);
  result.constants = hoistConstants(values);
  // What depends on time and totals alone stays in place: the code generator puts it before the loop.

  auto next = values.begin();
  for (ir::Kernel& kernel : kernels) {
    const auto first = next;
    next += std::ssize(kernel.values());
    kernel.setValues({first, next});
  }
  result.kernels = std::move(kernels);
  return result;
}

}  // namespace popc::passes
