#include "report/plot/svg.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "report/plot/svg_marks.h"
#include "report/text/display.h"
#include "support/text.h"

namespace popc::plot {
namespace {

// In pixels, of which 720 are the 190 mm of a journal's full width.
constexpr double figureWidth = 720;
constexpr double letterWidth = 6.4;
constexpr double lineHeight = 17;
constexpr double sampleWidth = 20;

double widthOf(std::string_view text) { return letterWidth * static_cast<double>(characters(text).size()); }
double widthOf(const LegendEntry& entry) { return sampleWidth + 5 + widthOf(entry.name) + 12; }

std::string fitted(const std::string& text, double room) {
  return shortened(text, static_cast<std::size_t>(std::max(2.0, room / (0.9 * letterWidth))));
}

std::string withMinus(const std::string& number) { return number.starts_with('-') ? "−" + number.substr(1) : number; }

std::string markup(const Tick& tick) {
  if (tick.exponent.empty()) return withMinus(tick.digits);
  return fmt::format(R"({}{}10<tspan dy="-4.5" font-size="8.5">{}</tspan>)", withMinus(tick.digits),
                     tick.digits.empty() ? "" : "×", withMinus(tick.exponent));
}

double widthOf(const std::vector<Tick>& ticks) {
  double widest = 0;
  for (const Tick& tick : ticks) {
    const double power = tick.exponent.empty() ? 0 : (tick.digits.empty() ? 13 : 19) + 0.75 * widthOf(tick.exponent);
    widest = std::max(widest, widthOf(tick.digits) + power);
  }
  return std::ceil(widest);
}

std::string text(double x, double y, std::string_view anchor, std::string_view content, std::string_view more = "") {
  return fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" text-anchor=\"{}\"{}>{}</text>\n", x, y, anchor, more, content);
}

std::string uprightLabel(double x, const Box& box, const std::string& label) {
  if (label.empty()) return "";
  return text(-box.top - box.height / 2, x, "middle", escaped(fitted(label, box.height + 40)),
              R"svg( transform="rotate(-90)")svg");
}

std::string line(double x, double y, double dx, double dy, std::string_view colour) {
  return fmt::format(R"(<path d="M{:.1f} {:.1f}l{:g} {:g}" stroke="{}" stroke-width="0.8"/>)", x, y, dx, dy, colour);
}

std::string outline(const Box& box, std::string_view kind) {
  return fmt::format(
      R"(<rect class="{}" x="{:g}" y="{:g}" width="{:g}" height="{:g}" fill="none" stroke="#333" stroke-width="0.8"/>)",
      kind, box.left, box.top, box.width, box.height);
}

class Sheet {
 public:
  explicit Sheet(const Figure& figure) : figure_(figure), legend_(figure) {
    const std::size_t count = figure.panels.size();
    columns_ = count > 6 ? 3 : (count > 1 ? 2 : 1);
    frameHeight_ = count > 6 ? 130 : (count > 2 ? 170 : (count > 1 ? 230 : 330));
    for (const Panel& panel : figure.panels) {
      const double labels = widthOf(verticalScale(panel).ticks(verticalTicks()));
      leftMargin_ = std::max(leftMargin_, labels + (panel.y.label.empty() ? 14 : 34));
    }
    legendsInPanels_ = std::ranges::all_of(figure.panels, [&](const Panel& panel) {
      return widthOf(panel.title) * 1.1 + legendWidth(panel) <= cellWidth() - leftMargin_ - rightMargin(panel);
    });
  }

  std::string svg() {
    const double rowHeight = frameHeight_ + 70;
    for (std::size_t i = 0; i < figure_.panels.size(); ++i) {
      const Panel& panel = figure_.panels[i];
      const std::size_t row = i / columns_;
      // A panel that is alone in the last of several rows takes all of it, unless it is one of many small ones.
      const bool alone = columns_ < 3 && i + 1 == figure_.panels.size() && i % columns_ == 0;
      addPanel(panel, {cellWidth() * static_cast<double>(i % columns_) + leftMargin_, rowHeight * row + 26,
                       (alone ? figureWidth : cellWidth()) - leftMargin_ - rightMargin(panel), frameHeight_});
      height_ = rowHeight * (row + 1);
    }
    if (!legendsInPanels_) addSharedLegend();
    for (const std::string& part : wrapped(figure_.note, 112)) {
      body_ += text(leftMargin_, height_ + 12, "start", escaped(part), R"( font-size="11" fill="#555")");
      height_ += lineHeight;
    }
    return fmt::format(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{0:g}\" height=\"{1:g}\" viewBox=\"0 0 {0:g} {1:g}\" "
        "role=\"img\" font-family=\"Helvetica, Arial, 'Liberation Sans', sans-serif\" font-size=\"12\" fill=\"#222\" "
        "stroke-linejoin=\"round\" stroke-linecap=\"round\">\n<title>{2}</title>\n"
        "<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{3}</svg>\n",
        figureWidth, height_ + 4, escaped(figure_.title), body_);
  }

 private:
  double cellWidth() const { return figureWidth / static_cast<double>(columns_); }
  int verticalTicks() const { return static_cast<int>(std::min(8.0, frameHeight_ / 26)); }

  double rightMargin(const Panel& panel) const {
    if (!panel.heat) return 18;
    return widthOf(colourScale(*panel.heat).ticks(verticalTicks())) + (panel.heat->colours.label.empty() ? 36 : 54);
  }

  double legendWidth(const Panel& panel) const {
    double width = 0;
    for (const LegendEntry& entry : legend_.entries({&panel, 1})) width += widthOf(entry);
    return width;
  }

  void addEntry(const LegendEntry& entry, double left, double top) {
    body_ += svgSample(entry, {left, top, sampleWidth, lineHeight});
    body_ += text(left + sampleWidth + 5, top + 12.5, "start", escaped(fitted(entry.name, figureWidth - left - 40)));
  }

  void addSharedLegend() {
    const auto entries = legend_.entries(figure_.panels);
    double widest = 1;
    for (const LegendEntry& entry : entries) widest = std::max(widest, widthOf(entry) - 0.1 * widthOf(entry.name));
    const auto columns = static_cast<std::size_t>(std::max(1.0, (figureWidth - leftMargin_) / widest));
    const std::size_t rows = (entries.size() + columns - 1) / columns;
    for (std::size_t i = 0; i < entries.size(); ++i) {
      const std::size_t column = i / rows;
      addEntry(entries[i], leftMargin_ + widest * column, height_ + lineHeight * static_cast<double>(i % rows));
    }
    height_ += lineHeight * rows + 4;
  }

  void addAxes(const Panel& panel, const Plane& plane) {
    const Box& box = plane.box;
    const double spacing = std::max(48.0, widthOf(plane.horizontal.ticks(6)) + 18);
    for (const Tick& tick : plane.horizontal.ticks(static_cast<int>(std::min(10.0, box.width / spacing)))) {
      const double x = plane.x(tick.value);
      body_ += line(x, box.top, 0, box.height, "#ececec") + line(x, box.bottom(), 0, 4, "#333");
      body_ += text(x, box.bottom() + 17, "middle", markup(tick), R"( font-size="11")");
    }
    for (const Tick& tick : plane.vertical.ticks(verticalTicks())) {
      const double y = plane.y(tick.value);
      body_ += line(box.left, y, box.width, 0, "#ececec") + line(box.left, y, -4, 0, "#333");
      body_ += text(box.left - 7, y + 4, "end", markup(tick), R"( font-size="11")");
    }
    body_ += text(box.left + box.width / 2, box.bottom() + 34, "middle", escaped(fitted(panel.x.label, box.width)));
    body_ += uprightLabel(box.left - leftMargin_ + 17, box, panel.y.label);
  }

  void addHeatMap(const HeatMap& heat, const Plane& plane) {
    const Box bar{plane.box.right() + 10, plane.box.top, 10, plane.box.height};
    body_ += svgHeatMap(heat, plane) + svgColourBar(bar) + outline(bar, "bar");
    const Scale scale = colourScale(heat);
    const auto ticks = scale.ticks(verticalTicks());
    for (const Tick& tick : ticks) {
      const double y = bar.bottom() - bar.height * scale.fraction(tick.value);
      body_ += line(bar.right(), y, 3, 0, "#333");
      body_ += text(bar.right() + 6, y + 4, "start", markup(tick), R"( font-size="11")");
    }
    body_ += uprightLabel(bar.right() + widthOf(ticks) + 22, bar, heat.colours.label);
  }

  /// Each label takes the first corner of its point that is inside the frame and free of earlier labels.
  void addMarkers(const Panel& panel, const Plane& plane) {
    std::vector<Box> taken;
    for (const Marker& marker : panel.markers) {
      const double x = plane.x(marker.x);
      const double y = plane.y(marker.y);
      if (!std::isfinite(x + y)) continue;
      const double width = widthOf(marker.label);
      const std::vector<Box> corners{{x - 6 - width, y - 18, width, 13},
                                     {x + 6, y - 18, width, 13},
                                     {x + 6, y + 5, width, 13},
                                     {x - 6 - width, y + 5, width, 13},
                                     {x + 6, y - 32, width, 13}};
      const auto free = std::ranges::find_if(corners, [&](const Box& a) {
        const auto overlaps = [&](const Box& b) {
          return a.left < b.right() && b.left < a.right() && a.top < b.bottom() && b.top < a.bottom();
        };
        return a.left >= plane.box.left && a.right() <= plane.box.right() && a.top >= plane.box.top &&
               a.bottom() <= plane.box.bottom() && std::ranges::none_of(taken, overlaps);
      });
      const Box& place = taken.emplace_back(free == corners.end() ? corners[1] : *free);
      const bool before = place.left < x;
      body_ += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="3.5" stroke="#fff"/>)", x, y);
      body_ += text(before ? place.right() : place.left, place.bottom() - 2, before ? "end" : "start",
                    escaped(marker.label), R"( font-size="11" stroke="#fff" stroke-width="3" paint-order="stroke")");
    }
  }

  void addPanel(const Panel& panel, const Box& box) {
    const Plane plane{box, horizontalScale(panel), verticalScale(panel)};
    addAxes(panel, plane);
    if (panel.heat) addHeatMap(*panel.heat, plane);
    body_ += outline(box, "frame");
    for (const bool faint : {true, false}) {
      for (const Curve& curve : panel.curves) {
        if (isGrey(curve.style) == faint) body_ += svgCurve(curve, legend_.colourOf(curve), plane);
      }
    }
    addMarkers(panel, plane);
    body_ += text(box.left, box.top - 8, "start", escaped(fitted(panel.title, box.width)), R"( font-weight="bold")");
    if (!legendsInPanels_) return;
    double left = box.right() - legendWidth(panel) + 12;
    for (const LegendEntry& entry : legend_.entries({&panel, 1})) {
      addEntry(entry, left, box.top - 20.5);
      left += widthOf(entry);
    }
  }

  const Figure& figure_;
  Legend legend_;
  std::size_t columns_ = 1;
  double frameHeight_ = 0;
  double leftMargin_ = 44;
  bool legendsInPanels_ = true;
  double height_ = 0;
  std::string body_;
};

}  // namespace

std::string toSvg(const Figure& figure) { return Sheet(figure).svg(); }

}  // namespace popc::plot
