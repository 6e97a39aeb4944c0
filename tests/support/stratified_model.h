#pragma once

#include <cmath>
#include <stdexcept>

#include "tests/support/shell.h"

namespace popc::test {

/// In m.pop, u[region, dose] has the total b (1 - exp(-mu t)) / mu, and R[region] is exp(-mu t). In chain.pop, stage k
/// of n holds the Poisson probability of k - 1 at the mean t. The numbers are made up.
struct WithStrata : Folder {
  WithStrata() {
    write("m.pop", R"(index region = [north, south]
index dose = 0..1
param b[region, dose] = [[1, 2], [3, 4]]
param mu[region] = [0.5, 1] in [0, 5]  # a year
param scale = 1
age a in [0, inf]
population u[region, dose](a) { births = b; mortality = mu; initial = 0 }
state R[region] { initial = 1; rate = -mu * R }
output clock = scale * t
run { until = 2; every = 1 }
)");
    write("chain.pop", R"(param n = 2
param k = 1
index stage = 1..n
state I[stage] { initial = stage == 1; rate = k * (I[stage - 1] - I) }
output everyone = sum(I)
run { until = 2; every = 1 }
)");
  }

  static double total(double b, double mu, double t) { return -b * std::expm1(-mu * t) / mu; }

  /// What follows `start` on the one line of `text` that begins so. Throws unless there is just one.
  static double after(const std::string& text, const std::string& start) {
    const std::size_t at = ('\n' + text).find('\n' + start);
    if (at == std::string::npos || at != ('\n' + text).rfind('\n' + start)) {
      throw std::runtime_error("not one line starts with " + start + " in\n" + text);
    }
    return std::stod(text.substr(at + start.size()));
  }
};

}  // namespace popc::test
