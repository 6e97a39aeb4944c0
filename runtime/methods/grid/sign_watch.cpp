#include "runtime/methods/grid/sign_watch.h"

#include <fmt/core.h>

#include <algorithm>

namespace popc {

void SignWatch::inspect(std::size_t population, double time, const double* positions, const double* values,
                        std::size_t count) {
  constexpr double rounding = 1e-9;
  if (model_.axisOf(population).isMemory) return;
  const double* end = values + count;
  if (std::find_if(values, end, [&](double value) { return value < lowest_; }) == end) return;
  const auto [least, most] = std::minmax_element(values, end);
  if (*least >= -rounding * *most) return;
  lowest_ = *least;
  const Population& own = model_.populations[population];
  const Diagnostic warning{
      Code::negativeDensity, own.span,
      fmt::format("the density of {} is negative: {:.3g} at t = {:g}, {} = {:g}, where its largest value is {:.3g}",
                  own.name, *least, time, model_.axes[own.axis].name, positions[least - values], *most),
      "unless the model itself removes more than there is, the scheme oscillates; try more --cells, tvd or auto"};
  if (warning_) {
    result_.warnings[*warning_] = warning;
  } else {
    warning_ = result_.warnings.size();
    result_.warnings.push_back(warning);
  }
}

}  // namespace popc
