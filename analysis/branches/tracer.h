#pragma once

#include <deque>

#include "analysis/branches/atlas.h"
#include "analysis/branches/node.h"

namespace popc::steady {

/// Pseudo-arclength continuation. It adds to a diagram the branch through a steady state, and all that join it.
class Tracer {
 public:
  Tracer(System& system, const Lever& lever, Diagram& diagram);

  void setParameter(double value);
  /// Does nothing if the state lies on a branch that is known.
  void explore(Snapshot state, double parameter);
  /// Follows up those who can invade at the ends of the range, whose branch points lie outside it.
  void exploreInvaders();

 private:
  /// Where a branch is still to be traced from.
  struct Seed {
    Snapshot state;
    double parameter = 0;
    Vector normal;  ///< empty for that of the parameter
    std::optional<Descent::Group> entering;
    bool isRegular = false;  ///< not at, or next to, a branch point
  };
  /// A branch while it is traced.
  struct Trail {
    Metric metric;
    std::vector<Vector> places;
    std::vector<Diagram::Sample> samples;
  };
  struct Step {
    Node node;
    Vector normal;
    double length = 0;
    int iterations = 0;
  };

  // tracer.cpp
  void traceSeed(Seed seed);
  void traceEntry(const Seed& seed);
  /// Returns true if the branch has come back to its start.
  bool march(Node node, Trail& trail);
  std::optional<Step> stepAlong(const Node& node, const Trail& trail, double length, bool forEigenvalues);
  std::optional<Step> turnCorner(const Node& node, const Trail& trail);
  void record(Trail& trail, const Snapshot& state, double parameter, bool stable);
  void finish(Trail trail, const Members& present);
  void warn(std::string message, std::string hint = "");

  // tracer_points.cpp
  void findPoints(const Node& before, const Step& step, Trail& trail);
  void findCrossings(const Node& before, const Step& step, bool folded,
                     std::vector<std::pair<Located, Diagram::Point>>& found);
  /// The distance at which the first member would vanish, and who would.
  std::pair<double, Members> wayToBoundary(const Node& node, const Metric& metric);
  bool joinBoundary(const Node& node, const Members& vanishing, double distance, Trail& trail);
  void seedCrossingBranch(const Located& point, const Node& before, const Metric& metric);
  /// Returns false if the point is outside the range, or known.
  bool addPoint(Diagram::Point point, const Located& where, const Metric& metric);

  System& system_;
  Diagram& diagram_;
  /// A hair inside that of the diagram. At an end such as 0, a rate may vanish that elsewhere feeds someone.
  ParameterRange range_;
  Control control_;
  Atlas atlas_;
  std::deque<Seed> seeds_;
  std::vector<Node> ends_;  ///< of branches, at the ends of the range
  std::vector<Vector> pointPlaces_;
};

}  // namespace popc::steady
