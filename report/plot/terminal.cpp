#include "report/plot/terminal.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "report/plot/canvas.h"
#include "report/plot/legend.h"
#include "report/plot/scale.h"
#include "report/text/display.h"
#include "support/text.h"

namespace popc::plot {
namespace {

// Of the 256 standard colours, ones that show on both dark and light backgrounds.
constexpr std::array terminalPalette{33, 202, 35, 170, 178, 38, 99, 131};
constexpr std::array ramp{17, 18, 19, 25, 31, 37, 73, 79, 115, 151, 187, 229, 230};
constexpr std::array greys{"·", "░", "▒", "▓", "█"};
constexpr const char* faintInk = "38;5;244";

int lengthOf(std::string_view text) { return static_cast<int>(characters(text).size()); }

std::string labelOf(const Tick& tick) {
  return tick.exponent.empty() ? tick.digits : (tick.digits.empty() ? "1" : tick.digits) + 'e' + tick.exponent;
}

int columnsFor(const std::vector<Tick>& ticks) {
  int widest = 0;
  for (const Tick& tick : ticks) widest = std::max(widest, lengthOf(labelOf(tick)));
  return widest;
}

/// Which of `count` equal parts holds the fraction.
int partAt(double fraction, int count) { return std::clamp(static_cast<int>(fraction * count), 0, count - 1); }

/// How curves are told apart: by colour, and by letters where there are not enough colours.
struct Pens {
  Legend legend;
  bool colour;
  bool lettered;

  static std::string ink(Style style, std::size_t number) {
    if (!takesColour(style)) return isGrey(style) ? faintInk : "";
    return fmt::format("38;5;{}", terminalPalette[number % terminalPalette.size()]);
  }

  std::string symbol(std::size_t number) const {
    constexpr std::string_view letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789";
    return lettered ? std::string(1, letters[number % letters.size()]) : "•";
  }

  std::string sample(const LegendEntry& entry) const {
    if (isGrey(entry.style)) return colour ? "───" : "···";
    if (!takesColour(entry.style)) return "───";
    const std::string side = entry.style == Style::points ? " " : (entry.style == Style::dashed ? "╌" : "─");
    return side + (lettered || hasPoints(entry.style) ? symbol(entry.colour) : side) + side;
  }
};

/// A title, `rows` rows of plot, the axis and its numbers.
class PanelText {
 public:
  static constexpr int extraRows = 3;

  PanelText(Canvas& canvas, const Pens& pens, const Panel& panel, int rows)
      : canvas_(canvas),
        pens_(pens),
        panel_(panel),
        x_(horizontalScale(panel)),
        y_(verticalScale(panel)),
        rows_(rows) {}

  static std::vector<Tick> verticalTicks(const Scale& scale, int rows) {
    return scale.ticks(std::min(7, (rows + 1) / 2));
  }

  void draw(int column, int row, int width, int margin) {
    left_ = column + margin + 1;
    top_ = row + 1;
    const int bar = panel_.heat ? columnsFor(verticalTicks(colourScale(*panel_.heat), rows_)) + 4 : 0;
    columns_ = std::max(4, width - margin - 2 - bar - std::min(lengthOf(panel_.x.label), shortLabel));
    drawTitle(width - margin - 1);
    drawAxes();
    if (panel_.heat && !panel_.heat->values.empty()) drawHeatMap(*panel_.heat);
    for (const Curve& curve : panel_.curves) drawLine(curve);
    for (const Curve& curve : panel_.curves) drawSymbols(curve);
    for (const Marker& marker : panel_.markers) put(marker.x, marker.y, "◆", "1");
    for (const Marker& marker : panel_.markers) drawLabel(marker);
  }

 private:
  /// A label up to this long stands at the end of its axis, and a longer one in it.
  static constexpr int shortLabel = 3;

  void drawTitle(int room) {
    // There is no room for upright labels.
    std::string labels = panel_.y.label;
    if (panel_.heat && !panel_.heat->colours.label.empty()) labels += "; shade: " + panel_.heat->colours.label;
    std::string title = panel_.title.empty() ? labels : panel_.title;
    if (title.find(labels) == std::string::npos) title += " (↑ " + labels + ')';
    canvas_.write(left_, top_ - 1, shortened(title, std::max(2, room - 1)), "1");
  }

  void drawAxes() {
    const int bottom = top_ + rows_;
    for (int row = top_; row < bottom; ++row) canvas_.write(left_ - 1, row, "│");
    canvas_.write(left_ - 1, bottom, "└");
    for (int column = 0; column < columns_; ++column) canvas_.write(left_ + column, bottom, "─");
    for (const Tick& tick : verticalTicks(y_, rows_)) {
      canvas_.write(left_ - 1 - lengthOf(labelOf(tick)), rowOf(y_.fraction(tick.value)), labelOf(tick) + "┤");
    }
    for (const Tick& tick : x_.ticks(std::min(10, columns_ / (columnsFor(x_.ticks(5)) + 3)))) {
      const int column = left_ + partAt(x_.fraction(tick.value), columns_);
      const int length = lengthOf(labelOf(tick));
      const int first = std::min(column - (length - 1) / 2, left_ + columns_ + 1 - length);
      canvas_.write(column, bottom, "┬");
      if (!canvas_.hasText(first - 1, bottom + 1, length + 1)) canvas_.write(first, bottom + 1, labelOf(tick));
    }
    const int length = lengthOf(panel_.x.label);
    if (length > 0) {
      canvas_.write(std::max(left_, left_ + columns_ - std::max(0, length - shortLabel)), bottom, ' ' + panel_.x.label);
    }
  }

  int rowOf(double fraction) const { return top_ + rows_ - 1 - partAt(fraction, rows_); }

  /// With colour a cell shows two values, one above the other.
  void shade(int column, int row, double upper, double lower) {
    if (std::isnan(upper)) upper = lower;
    if (std::isnan(lower)) lower = upper;
    if (std::isnan(upper)) return;
    if (!pens_.colour) return canvas_.write(column, row, greys[partAt((upper + lower) / 2, greys.size())]);
    const auto colourOf = [](double fraction) { return ramp[partAt(1 - fraction, ramp.size())]; };
    canvas_.write(column, row, "▀", fmt::format("38;5;{};48;5;{}", colourOf(upper), colourOf(lower)));
  }

  void drawHeatMap(const HeatMap& heat) {
    const Scale colours = colourScale(heat);
    const auto across = nearestCells(heat.x, x_, columns_);
    const auto up = nearestCells(heat.y, y_, 2 * rows_);
    for (int half = 0; half < 2 * rows_; half += 2) {
      const int row = top_ + rows_ - 1 - half / 2;
      for (int column = 0; column < columns_; ++column) {
        const auto at = [&](int j) { return colours.fraction(heat.values[up[j] * heat.x.size() + across[column]]); };
        shade(left_ + column, row, at(half + 1), at(half));
      }
      shade(left_ + columns_ + 2, row, (half + 1.5) / (2 * rows_), (half + 0.5) / (2 * rows_));
    }
    for (const Tick& tick : verticalTicks(colours, rows_)) {
      canvas_.write(left_ + columns_ + 4, rowOf(colours.fraction(tick.value)), labelOf(tick));
    }
  }

  void drawLine(const Curve& curve) {
    if (curve.style == Style::points) return;
    const std::string ink = Pens::ink(curve.style, pens_.legend.colourOf(curve));
    const bool dotted = isGrey(curve.style) && !pens_.colour;
    std::array<int, 2> last{};
    bool joined = false;
    int drawn = 0;
    for (std::size_t i = 0; i < std::min(curve.x.size(), curve.y.size()); ++i) {
      const double across = x_.fraction(curve.x[i]);
      const double up = y_.fraction(curve.y[i]);
      if (std::isnan(across + up)) {
        joined = false;
        continue;
      }
      const std::array to{2 * left_ + partAt(across, 2 * columns_), 4 * (top_ + rows_) - 1 - partAt(up, 4 * rows_)};
      const std::array from = joined ? last : to;
      const int steps = std::max({std::abs(to[0] - from[0]), std::abs(to[1] - from[1]), joined ? 0 : 1});
      for (int step = 1; step <= steps; ++step, ++drawn) {
        if ((dotted && drawn % 3 != 0) || (curve.style == Style::dashed && drawn % 6 >= 3)) continue;
        const auto between = [&](int c) {
          return static_cast<int>(std::lround(std::lerp(from[c], to[c], 1.0 * step / steps)));
        };
        canvas_.dot(between(0), between(1), ink, !isGrey(curve.style));
      }
      last = to;
      joined = true;
    }
  }

  void put(double x, double y, const std::string& symbol, const std::string& ink) {
    if (std::isnan(x_.fraction(x) + y_.fraction(y))) return;
    canvas_.write(left_ + partAt(x_.fraction(x), columns_), rowOf(y_.fraction(y)), symbol, ink);
  }

  void drawSymbols(const Curve& curve) {
    const std::size_t number = pens_.legend.colourOf(curve);
    const std::size_t count = std::min(curve.x.size(), curve.y.size());
    const auto mark = [&](std::size_t i) {
      put(curve.x[i], curve.y[i], pens_.symbol(number), Pens::ink(curve.style, number));
    };
    if (hasPoints(curve.style)) {
      for (std::size_t i = 0; i < count; ++i) mark(i);
    } else if (pens_.lettered && !curve.name.empty() && takesColour(curve.style) && count > 0) {
      for (const std::size_t start : {2, 11}) mark(count * (start + number % 8) / 20);
    }
  }

  void drawLabel(const Marker& marker) {
    if (std::isnan(x_.fraction(marker.x) + y_.fraction(marker.y))) return;
    const int column = left_ + partAt(x_.fraction(marker.x), columns_);
    const int length = lengthOf(marker.label);
    for (const int rise : {1, 0, -1, 2}) {
      const int row = rowOf(y_.fraction(marker.y)) - rise;
      for (const int first : {column - length, column + 1}) {
        const bool inside = row >= top_ && row < top_ + rows_ && first >= left_ && first + length <= left_ + columns_;
        if (inside && (panel_.heat || !canvas_.hasText(first, row, length)))
          return canvas_.write(first, row, marker.label);
      }
    }
  }

  Canvas& canvas_;
  const Pens& pens_;
  const Panel& panel_;
  Scale x_;
  Scale y_;
  int rows_;
  int columns_ = 0;
  int left_ = 0;
  int top_ = 0;
};

std::string legendText(const std::vector<LegendEntry>& entries, const Pens& pens, int width) {
  int widest = 1;
  for (const LegendEntry& entry : entries) widest = std::max(widest, lengthOf(entry.name) + 6);
  const int count = static_cast<int>(entries.size());
  const int columns = std::max(1, width / widest);
  const int rows = (count + columns - 1) / columns;
  Canvas canvas(width, rows);
  for (int i = 0; i < count; ++i) {
    canvas.write(i / rows * widest + 1, i % rows, pens.sample(entries[i]),
                 Pens::ink(entries[i].style, entries[i].colour));
    canvas.write(i / rows * widest + 5, i % rows, entries[i].name);
  }
  return canvas.text(pens.colour);
}

}  // namespace

std::string toTerminalText(const Figure& figure, const Screen& screen) {
  const int count = static_cast<int>(figure.panels.size());
  if (count == 0) return "";
  Pens pens{Legend(figure), screen.colour, false};
  const auto entries = pens.legend.entries(figure.panels);
  for (const LegendEntry& entry : entries) {
    pens.lettered |= entry.colour >= (screen.colour ? terminalPalette.size() : 1);
  }

  const int width = std::clamp(screen.columns - 1, 20, count == 1 ? 100 : 160);
  const int across = std::clamp(width / 38, 1, count == 4 ? 2 : std::min(count, 3));
  const int down = (count + across - 1) / across;
  // The rest of the screen is for the legend, a line or two of text and the prompt.
  const int rows = std::clamp((screen.rows - 4) / down - PanelText::extraRows, 6, across == 1 ? 18 : 14);
  std::vector<int> margins(across);
  for (int i = 0; i < count; ++i) {
    const int labels = columnsFor(PanelText::verticalTicks(verticalScale(figure.panels[i]), rows));
    margins[i % across] = std::max(margins[i % across], labels + 1);
  }
  Canvas canvas(width, down * (rows + PanelText::extraRows));
  for (int i = 0; i < count; ++i) {
    PanelText(canvas, pens, figure.panels[i], rows)
        .draw(i % across * (width / across), i / across * (rows + PanelText::extraRows), width / across,
              margins[i % across]);
  }
  std::string text = canvas.text(screen.colour) + legendText(entries, pens, width);
  for (const std::string& line : wrapped(figure.note, width)) text += line + '\n';
  return text;
}

}  // namespace popc::plot
