#include "studies/sweep/design.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "numerics/latin_hypercube.h"
#include "runtime/problem/parameters.h"
#include "support/text.h"

namespace popc {

double Variation::between(double share) const {
  return logarithmic ? lo * std::exp(share * std::log(hi / lo)) : std::lerp(lo, hi, share);
}

std::string Variation::nth(std::size_t index) const {
  if (!listed.empty()) return listed[index];
  if (index == 0 || index + 1 == steps) return fmt::format("{}", index == 0 ? lo : hi);
  const double value = between(static_cast<double>(index) / static_cast<double>(steps - 1));
  // 0.3, not 0.30000000000000004.
  const double size = logarithmic ? std::abs(value) : std::max(std::abs(lo), std::abs(hi));
  const double tidy = std::abs(value) < 1e-15 * size ? 0 : parseNumber(fmt::format("{:.13g}", value)).value_or(value);
  return fmt::format("{}", std::abs(tidy - value) <= 4e-15 * size ? tidy : value);
}

double Design::size() const {
  auto points = static_cast<double>(fileRows());
  if (samples > 0) return points * static_cast<double>(samples);
  for (std::size_t i = fileColumns; i < variations.size(); ++i) points *= static_cast<double>(variations[i].count());
  return points;
}

std::string Design::valueAt(std::size_t index, std::size_t variation) const {
  const Variation& own = variations[variation];
  if (variation < fileColumns) return own.listed[index / (static_cast<std::size_t>(size()) / fileRows())];
  if (samples == 0) {
    for (std::size_t later = variation + 1; later < variations.size(); ++later) index /= variations[later].count();
    return own.nth(index % own.count());
  }
  const double share = latinHypercube(index % samples, samples, variation - fileColumns, seed);
  const auto choice = static_cast<std::size_t>(share * static_cast<double>(own.listed.size()));
  return own.listed.empty() ? fmt::format("{}", own.between(share)) : own.listed[choice];
}

std::vector<std::string> Design::point(std::size_t index) const {
  std::vector<std::string> values(variations.size());
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = valueAt(index, i);
  return values;
}

}  // namespace popc
