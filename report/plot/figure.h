#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

/// Figures as plain data. All text is shown as it is, whatever it holds.
namespace popc::plot {

/// A terminal has room for fewer panels.
enum class Medium : std::uint8_t { paper, terminal };

inline constexpr std::size_t panelsOnPaper = 12;
inline constexpr std::size_t panelsOnTerminal = 4;

inline std::size_t panelsOn(Medium medium) { return medium == Medium::paper ? panelsOnPaper : panelsOnTerminal; }

enum class Style : std::uint8_t {
  solid,
  dashed,
  faint,  ///< grey and behind the rest: an earlier run, a reference slope
  points,
  linePoints,
  area,   ///< the points are the corners of a filled shape
  band,   ///< the same, grey and behind the rest
  plain,  ///< black, where colours have a meaning that it does not share
  total,  ///< black and thicker
};

inline bool isGrey(Style style) { return style == Style::faint || style == Style::band; }
inline bool takesColour(Style style) { return !isGrey(style) && style != Style::plain && style != Style::total; }

/// A point that is not finite, or not positive on a log axis, leaves a gap.
struct Curve {
  std::string name;  ///< curves of one name share a colour and an entry in the legend; those without have no entry
  std::vector<double> x;
  std::vector<double> y;
  Style style = Style::solid;
  std::optional<std::size_t> colour;  ///< a number in the palette, where the name should not decide it
};

struct Marker {
  double x = 0;
  double y = 0;
  std::string label;
};

struct Axis {
  std::string label;
  bool log = false;
  std::vector<double> include;  ///< values that its range covers besides the data
  bool mirrored = false;        ///< its numbers have no sign, as in a pyramid
  bool counts = false;          ///< only whole numbers mean something
};

/// `values[j * x.size() + i]` belongs to (x[i], y[j]). Both ascend, not necessarily evenly. NaN leaves a hole.
struct HeatMap {
  std::vector<double> x;
  std::vector<double> y;
  std::vector<double> values;
  Axis colours;
};

struct Panel {
  std::string title;
  Axis x;
  Axis y;
  std::vector<Curve> curves;
  std::vector<Marker> markers;
  std::optional<HeatMap> heat;
};

struct Figure {
  std::string title;  ///< names the file or page; an SVG does not print it, as a paper has its own caption
  std::vector<Panel> panels;
  std::string note;  ///< a line below the panels, for what a reader must know
};

}  // namespace popc::plot
