#pragma once

#include "report/plot/figure.h"

namespace popc::plot {

/// Its label is `digits` times ten to the `exponent`. Either may be empty.
struct Tick {
  double value = 0;
  std::string digits;
  std::string exponent;
};

/// Where values lie along an axis.
class Scale {
 public:
  enum class Ends : std::uint8_t { tight, padded };

  Scale(const Axis& axis, const std::vector<const std::vector<double>*>& data, Ends ends);

  /// From 0 to 1 within the range; NaN for a value that the axis cannot show.
  double fraction(double value) const;
  double valueAt(double fraction) const;
  /// Round values, at most about that many.
  std::vector<Tick> ticks(int most) const;

 private:
  double transformed(double value) const;
  std::vector<Tick> logTicks(int most) const;

  bool log_;
  bool mirrored_;
  bool counts_;
  double lo_;  ///< both ends are logarithms on a log axis
  double hi_;
};

Scale horizontalScale(const Panel& panel);
Scale verticalScale(const Panel& panel);
Scale colourScale(const HeatMap& heat);

/// For each of `pixels` equal parts of a scale, the index of the nearest of the ascending `centres`.
std::vector<std::size_t> nearestCells(const std::vector<double>& centres, const Scale& scale, int pixels);

}  // namespace popc::plot
