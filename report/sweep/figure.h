#pragma once

#include "report/plot/figure.h"
#include "studies/sweep/plan.h"

namespace popc::sweep {

/// A result or a family of them, and which of Plan::parts().
struct Drawn {
  Group group;
  std::size_t part = 0;
};

/// What --series names, or else the first few final values. Throws Failure for an unknown name.
std::vector<Drawn> resultsToDraw(const Plan& plan, const std::vector<std::string>& names);

/// Lines against one parameter, heat maps over two, and otherwise points against each. Trajectories are lines against
/// time, one for each point.
plot::Figure figureOf(const Plan& plan, const std::vector<Outcome>& outcomes, const std::vector<Drawn>& drawn,
                      plot::Medium medium);

}  // namespace popc::sweep
