#pragma once

#include <deque>
#include "compiler/model/model.h"
#include "report/plot/figure.h"
#include "runtime/results/named.h"
#include "runtime/results/result.h"

namespace popc::plot {

/// The figures of a result that holds densities at many times. The model and the result must outlive it.
class DensityFigures {
 public:
  DensityFigures(const Model& model, const Result& result);
  DensityFigures(const DensityFigures&) = delete;
  DensityFigures& operator=(const DensityFigures&) = delete;

  const std::vector<double>& times() const { return times_; }
  /// A panel for each population; of a family, for its total, and for its strata if they are few.
  Figure heatMaps() const;
  /// The distribution on each axis at times()[frame]. Axes stand still between frames while the curves stay legible.
  Figure distribution(std::size_t frame) const;

 private:
  struct Track {
    const Named* named = nullptr;  ///< null for the total of a family
    std::size_t axis = 0;
    std::vector<const Density*> frames;
    std::vector<double> peaks;
    double lo = 0;
    double hi = 0;
    std::vector<Track> strata;  ///< of a total
  };

  Track totalTrack(const std::string& name, std::vector<Track> strata);
  static void measure(Track& track);
  Panel heatMap(const Track& track) const;
  static void holdStill(Panel& panel, const std::vector<const Track*>& tracks, std::size_t frame);

  const Model& model_;
  NamedList populations_;
  std::deque<Density> totals_;
  std::string leftOut_;
  std::vector<double> times_;
  std::vector<Track> tracks_;
};

}  // namespace popc::plot
