#include "report/plot/svg_marks.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

namespace popc::plot {
namespace {

/// After Okabe and Ito, whose colours stay apart for the colour-blind, with a purple and a grey for their yellow.
constexpr std::array palette{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", "#444444"};
/// Once the colours run out, these tell curves apart.
constexpr std::array dashes{"none", "9 2 2 2", "1.5 2.5", "12 3", "5 2 1.5 2 1.5 2"};
constexpr std::array shapes{"m-2.7 0a2.7 2.7 0 1 0 5.4 0a2.7 2.7 0 1 0-5.4 0z",
                            "m-2.5-2.5h5v5h-5z",
                            "m0-3.6l3.3 5.8h-6.6z",
                            "m0-3.6l3.4 3.6l-3.4 3.6l-3.4-3.6z",
                            "m0 3.6l3.3-5.8h-6.6z",
                            "m-1-3.5h2v2.5h2.5v2h-2.5v2.5h-2v-2.5h-2.5v-2h2.5z",
                            "m3.6 0l-5.8 3.3v-6.6z"};
constexpr int shades = 96;

struct Point {
  double x;
  double y;

  bool shown() const { return std::isfinite(x + y); }
};

/// A ramp from near white through green and blue to near black. It darkens steadily, so it also prints in grey.
std::string shadeColour(int shade) {
  constexpr std::array<std::array<double, 3>, 6> stops{
      {{253, 250, 222}, {190, 228, 170}, {84, 186, 172}, {36, 134, 178}, {42, 74, 150}, {24, 22, 72}}};
  const double place = shade * (stops.size() - 1.0) / (shades - 1);
  const std::size_t below = std::min(static_cast<std::size_t>(place), stops.size() - 2);
  std::string colour = "#";
  for (std::size_t c = 0; c < 3; ++c) {
    colour += fmt::format("{:02x}", std::lround(std::lerp(stops[below][c], stops[below + 1][c], place - below)));
  }
  return colour;
}

/// Of each run of points within half a pixel's width, the first, last, highest and lowest draw the same line.
std::vector<Point> thinned(const std::vector<Point>& points) {
  std::vector<Point> kept;
  for (auto first = points.begin(); first != points.end();) {
    const auto end = std::find_if(first + 1, points.end(), [&](Point p) {
      return !(p.shown() && first->shown() && std::abs(p.x - first->x) < 0.5);
    });
    const auto [low, high] = std::minmax_element(first, end, [](Point a, Point b) { return a.y < b.y; });
    for (const auto point : std::set{first, low, high, end - 1}) kept.push_back(*point);
    first = end;
  }
  return kept;
}

/// Without the points that lie within a tenth of a pixel of the straight line that then passes them.
std::vector<Point> straightened(const std::vector<Point>& points) {
  constexpr double unseen = 0.1;
  constexpr std::size_t longestRun = 40;
  const auto passesAll = [&](std::size_t from, std::size_t to) {
    const Point a = points[from];
    const Point b = points[to];
    return std::all_of(&points[from] + 1, &points[to], [&](Point p) {
      const double share = (p.x - a.x) / (b.x - a.x);
      return share > 0 && share < 1 && std::abs(std::lerp(a.y, b.y, share) - p.y) < unseen;
    });
  };
  std::vector<Point> kept;
  for (std::size_t from = 0; from < points.size();) {
    kept.push_back(points[from]);
    std::size_t to = from + 1;
    while (to + 1 < std::min(points.size(), from + longestRun) && passesAll(from, to + 1)) ++to;
    from = to;
  }
  return kept;
}

std::string linePath(const std::vector<Point>& points) {
  std::string path;
  bool drawing = false;
  for (const Point point : points) {
    // The empty stroke after a move shows a point that has no neighbours.
    if (point.shown())
      path += fmt::format("{}{:.1f} {:.1f}{}", drawing ? 'L' : 'M', point.x, point.y, drawing ? "" : "h0");
    drawing = point.shown();
  }
  return path;
}

bool isFilled(Style style) { return style == Style::area || style == Style::band; }

double strokeWidth(Style style) {
  if (style == Style::total) return 2.4;
  return style == Style::solid || style == Style::dashed ? 1.6 : 1.2;
}

std::string draw(const std::vector<Point>& points, Style style, std::size_t colour) {
  const char* neutral = isGrey(style) ? "#b8b8b8" : "#000";
  const char* ink = takesColour(style) ? palette[colour % palette.size()] : neutral;
  if (isFilled(style)) {
    return fmt::format(R"(<path d="{0}z" fill="{1}" fill-opacity="0.55" stroke="{1}"/>)",
                       linePath(style == Style::band ? straightened(thinned(points)) : points), ink) +
           '\n';
  }
  std::string svg;
  if (style != Style::points) {
    const char* dash = style == Style::solid ? dashes[colour / palette.size() % dashes.size()] : "none";
    svg = fmt::format(R"(<path d="{}" fill="none" stroke="{}" stroke-width="{}" stroke-dasharray="{}"/>)",
                      linePath(straightened(thinned(points))), ink, strokeWidth(style),
                      style == Style::dashed ? "5 5" : dash);
  }
  if (hasPoints(style)) {
    std::string path;
    for (const Point point : points) {
      if (point.shown()) path += fmt::format("M{:.1f} {:.1f}{}", point.x, point.y, shapes[colour % shapes.size()]);
    }
    svg += fmt::format(R"(<path d="{}" fill="{}"/>)", path, ink);
  }
  return svg + '\n';
}

/// The runs of pixels that show one cell: its index, and where the run starts and ends.
struct Band {
  std::size_t cell;
  int from;
  int to;
};

std::vector<Band> bandsOf(const std::vector<double>& centres, const Scale& scale, int pixels) {
  std::vector<Band> bands;
  int pixel = 0;
  for (const std::size_t cell : nearestCells(centres, scale, pixels)) {
    if (bands.empty() || bands.back().cell != cell) bands.push_back({cell, pixel, pixel});
    bands.back().to = ++pixel;
  }
  return bands;
}

}  // namespace

std::string svgCurve(const Curve& curve, std::size_t colour, const Plane& plane) {
  std::vector<Point> points(std::min(curve.x.size(), curve.y.size()));
  for (std::size_t i = 0; i < points.size(); ++i) points[i] = {plane.x(curve.x[i]), plane.y(curve.y[i])};
  return std::ranges::any_of(points, &Point::shown) ? draw(points, curve.style, colour) : "";
}

std::string svgSample(const LegendEntry& entry, const Box& box) {
  const double y = box.top + box.height / 2;
  if (isFilled(entry.style)) {
    return draw({{box.left, y - 4}, {box.right(), y - 4}, {box.right(), y + 4}, {box.left, y + 4}}, entry.style,
                entry.colour);
  }
  const std::vector<Point> line{{box.left, y}, {box.right(), y}};
  if (!hasPoints(entry.style)) return draw(line, entry.style, entry.colour);
  return (entry.style == Style::points ? "" : draw(line, Style::solid, entry.colour % palette.size())) +
         draw({{box.left + box.width / 2, y}}, Style::points, entry.colour);
}

std::string svgHeatMap(const HeatMap& heat, const Plane& plane) {
  if (heat.values.empty()) return "";
  const int width = static_cast<int>(plane.box.width);
  const int height = static_cast<int>(plane.box.height);
  const Scale colours = colourScale(heat);
  const auto columns = bandsOf(heat.x, plane.horizontal, width);
  std::array<std::string, shades> paths;
  for (const Band& row : bandsOf(heat.y, plane.vertical, height)) {
    const auto shadeOf = [&](const Band& column) {
      const double fraction = colours.fraction(heat.values[row.cell * heat.x.size() + column.cell]);
      return std::isnan(fraction) ? -1 : static_cast<int>(std::lround(fraction * (shades - 1)));
    };
    for (auto first = columns.begin(); first != columns.end();) {
      const int shade = shadeOf(*first);
      const auto end = std::find_if(first, columns.end(), [&](const Band& next) { return shadeOf(next) != shade; });
      if (shade >= 0) {
        paths[shade] += fmt::format("M{0} {1}h{2}v{3}h-{2}z", first->from, height - row.to, end[-1].to - first->from,
                                    row.to - row.from);
      }
      first = end;
    }
  }
  std::string svg =
      fmt::format(R"svg(<g class="heat" transform="translate({:g} {:g})" shape-rendering="crispEdges">)svg",
                  plane.box.left, plane.box.top);
  for (int shade = 0; shade < shades; ++shade) {
    if (!paths[shade].empty()) svg += fmt::format(R"(<path fill="{}" d="{}"/>)", shadeColour(shade), paths[shade]);
  }
  return svg + "</g>\n";
}

std::string svgColourBar(const Box& box) {
  std::string svg = R"(<g shape-rendering="crispEdges">)";
  for (int shade = 0; shade < shades; ++shade) {
    svg += fmt::format(R"(<path fill="{0}" d="M{1:g} {2:g}h{3:g}v{4:.1f}h-{3:g}z"/>)", shadeColour(shade), box.left,
                       box.top, box.width, box.height * (shades - shade) / shades);
  }
  return svg + "</g>\n";
}

}  // namespace popc::plot
