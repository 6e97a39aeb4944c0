#pragma once

#include <cmath>
#include <string>

#include "tests/support/shell.h"

namespace popc::test {

/// Births and the initial data follow `b` and `mu`, so that the density stays at b exp(-mu a). R decays at rate `mu`.
struct WithSteadyModel : Folder {
  static constexpr const char* text = R"(# A steady population.
param b = 2 in [0, 100]  # births
param mu = 0.5
param start_size = 3 * b

age a in [0, 4]

population u(a) {
  mortality = mu
  births    = b
  initial   = b * exp(-mu * a)
}

state R { initial = start_size; rate = -mu * R }
weight P = integral(u)

run { until = 2 }
)";

  WithSteadyModel() { write("m.pop", text); }

  /// t.pop, in which X grows at the rate that rates.csv gives for `place`.
  void writeTableModel(const std::string& folder = "") const {
    write(folder + "rates.csv", "place,year,rate\nnorth,0,3\nsouth,0,5\n");
    write(folder + "t.pop", R"(param place = "north"
table rate(year) = "rates.csv" { where "place" = place; outside = hold }
state X { initial = 0; rate = rate(t) }
run { until = 2 }
)");
  }

  static double total(double b, double mu) { return b * (1 - std::exp(-4 * mu)) / mu; }
};

inline bool hasPlot(const std::string& text) { return has(text, "└") && has(text, "┤") && has(text, "\xE2\xA0"); }

}  // namespace popc::test
