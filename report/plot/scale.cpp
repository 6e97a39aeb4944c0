#include "report/plot/scale.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace popc::plot {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

int decadeOf(double value) { return static_cast<int>(std::floor(std::log10(std::abs(value)) + 1e-9)); }

/// The least of 1, 2 or 5 times a power of ten that reaches `wanted`.
double stepOfAtLeast(double wanted) {
  const double decade = std::pow(10, decadeOf(wanted));
  for (const double leading : {1, 2, 5}) {
    if (leading * decade >= wanted * (1 - 1e-9)) return leading * decade;
  }
  return 10 * decade;
}

std::vector<double> multiples(double step, double lo, double hi) {
  std::vector<double> values;
  const auto last = std::llround(std::floor(hi / step + 1e-9));
  for (auto i = std::llround(std::ceil(lo / step - 1e-9)); i <= last; ++i) values.push_back(i * step);
  return values;
}

std::vector<Tick> evenTicks(double lo, double hi, int most, bool mirrored) {
  double step = stepOfAtLeast((hi - lo) / most);
  while (multiples(step, lo, hi).size() < 2) step = stepOfAtLeast(0.39 * step);
  const int largest = decadeOf(std::max(std::abs(lo), std::abs(hi)));
  const bool plain = largest > -4 && largest < 5;
  const int decimals = std::max(0, (plain ? 0 : largest) - decadeOf(step));
  std::vector<Tick> ticks;
  for (const double value : multiples(step, lo, hi)) {
    const double shown = (mirrored ? std::abs(value) : value) / (plain ? 1 : std::pow(10, largest));
    ticks.push_back({value, value == 0 ? "0" : fmt::format("{:.{}f}", shown, decimals),
                     plain || value == 0 ? "" : std::to_string(largest)});
  }
  return ticks;
}

/// The outer edges of the first and last cell. Those of a fine grid are not worth the odd ends of the axis.
std::vector<double> edgesOf(const std::vector<double>& centres, bool log) {
  if (centres.size() < 2 || centres.size() > 40) return centres;
  const auto beyond = [&](double end, double next) {
    return log ? end * std::sqrt(end / next) : end + (end - next) / 2;
  };
  return {beyond(centres[0], centres[1]), beyond(centres.back(), centres[centres.size() - 2])};
}

Scale scaleOf(const Panel& panel, bool horizontal) {
  const Axis& axis = horizontal ? panel.x : panel.y;
  std::vector<double> others;
  if (panel.heat) others = edgesOf(horizontal ? panel.heat->x : panel.heat->y, axis.log);
  for (const Marker& marker : panel.markers) others.push_back(horizontal ? marker.x : marker.y);
  std::vector<const std::vector<double>*> data{&others};
  bool padded = !horizontal;
  for (const Curve& curve : panel.curves) {
    data.push_back(horizontal ? &curve.x : &curve.y);
    padded = padded || curve.style == Style::points || curve.style == Style::linePoints;
  }
  if (panel.x.mirrored) padded = horizontal;
  return {axis, data, padded && !panel.heat ? Scale::Ends::padded : Scale::Ends::tight};
}

}  // namespace

Scale::Scale(const Axis& axis, const std::vector<const std::vector<double>*>& data, Ends ends)
    : log_(axis.log), mirrored_(axis.mirrored), counts_(axis.counts), lo_(infinity), hi_(-infinity) {
  const auto cover = [&](const std::vector<double>& values) {
    for (const double value : values) {
      const double place = transformed(value);
      if (std::isnan(place)) continue;
      lo_ = std::min(lo_, place);
      hi_ = std::max(hi_, place);
    }
  };
  cover(axis.include);
  for (const auto* values : data) cover(*values);
  const double size = std::max(std::abs(lo_), std::abs(hi_));
  if (lo_ > hi_ || (!log_ && size < 1e-290)) {
    lo_ = 0;
    hi_ = 1;
  } else if (hi_ - lo_ <= 1e-7 * (log_ ? 1 : size)) {
    // A constant, but for noise that should not fill the panel.
    const double room = log_ ? 1 : 0.1 * size;
    lo_ -= room;
    hi_ += room;
  } else if (ends == Ends::padded) {
    if (!log_ && lo_ > 0 && lo_ < 0.2 * hi_) lo_ = 0;
    const double room = 0.05 * (hi_ - lo_);
    if (log_ || std::abs(lo_) > 1e-6 * room) lo_ -= room;
    hi_ += room;
  }
}

double Scale::transformed(double value) const {
  const double place = log_ ? std::log10(value) : value;
  // Differences of the very largest numbers would overflow.
  return std::isfinite(place) ? std::clamp(place, -1e307, 1e307) : std::nan("");
}

double Scale::fraction(double value) const { return (transformed(value) - lo_) / (hi_ - lo_); }

double Scale::valueAt(double fraction) const {
  const double place = std::lerp(lo_, hi_, fraction);
  return log_ ? std::pow(10, std::clamp(place, -307.0, 307.0)) : place;
}

std::vector<Tick> Scale::ticks(int most) const {
  most = std::max(most, 2);
  if (log_) return logTicks(most);
  std::vector<Tick> ticks = evenTicks(lo_, hi_, most, mirrored_);
  if (!counts_) return ticks;
  std::erase_if(ticks, [](const Tick& tick) { return std::abs(tick.value - std::round(tick.value)) > 1e-9; });
  for (Tick& tick : ticks) tick = {tick.value, fmt::format("{:.0f}", tick.value), ""};
  return ticks;
}

std::vector<Tick> Scale::logTicks(int most) const {
  const bool plain = lo_ > -3.5 && hi_ < 4.5;
  const bool fewDecades = multiples(1, lo_, hi_).size() < 3 && 3 * (hi_ - lo_) <= most + 2;
  const double stride = std::ceil((hi_ - lo_) / (most + 1));
  std::vector<Tick> ticks;
  for (const double decade : multiples(stride, lo_ - 1, hi_)) {
    for (const int leading : fewDecades ? std::vector{1, 2, 5} : std::vector{1}) {
      const double value = leading * std::pow(10, decade);
      if (!(std::abs(fraction(value) - 0.5) <= 0.5 + 1e-9)) continue;
      ticks.push_back(plain ? Tick{value, fmt::format("{:g}", value), ""}
                            : Tick{value, leading == 1 ? "" : std::to_string(leading), fmt::format("{:.0f}", decade)});
    }
  }
  if (ticks.size() >= 2 || hi_ - lo_ > 2 || lo_ < -300 || hi_ > 300) return ticks;
  return evenTicks(valueAt(0), valueAt(1), most, false);
}

Scale horizontalScale(const Panel& panel) { return scaleOf(panel, true); }
Scale verticalScale(const Panel& panel) { return scaleOf(panel, false); }
Scale colourScale(const HeatMap& heat) { return {heat.colours, {&heat.values}, Scale::Ends::tight}; }

std::vector<std::size_t> nearestCells(const std::vector<double>& centres, const Scale& scale, int pixels) {
  std::vector<std::size_t> cells(pixels);
  std::size_t cell = 0;
  for (int pixel = 0; pixel < pixels; ++pixel) {
    const double middle = (pixel + 0.5) / pixels;
    while (cell + 1 < centres.size() &&
           !(scale.fraction(centres[cell]) + scale.fraction(centres[cell + 1]) > 2 * middle)) {
      ++cell;
    }
    cells[pixel] = cell;
  }
  return cells;
}

}  // namespace popc::plot
