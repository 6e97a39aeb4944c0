#include "runtime/methods/adaptive/step/transport.h"

#include <algorithm>
#include <cmath>

#include "numerics/linear/tile.h"

namespace popc::adaptive {

Transport::Transport(Solution& solution, const TimeElement& time, std::size_t population)
    : solution_(solution),
      time_(time),
      basis_(solution.basis),
      mesh_(solution.meshes[solution.model.populations[population].axis]),
      population_(population),
      axis_(solution.model.populations[population].axis),
      rates_(solution.evaluator.rates(population)) {}

void Transport::sweep(const StepView& step) {
  if (solvers_.size() < mesh_.size()) solvers_.resize(mesh_.size());
  findFaces(step);

  const auto feedsRight = [&](std::size_t e) { return e + 1 < mesh_.size() && faces_[e + 1].fedFromLeft; };
  const auto exchangesWithRight = [&](std::size_t e) { return faces_[e].fedFromRight && feedsRight(e); };
  for (std::size_t e = 0; e < mesh_.size(); ++e) {
    if (!faces_[e].fedFromRight || feedsRight(e)) solveElement(step, e);
  }
  for (std::size_t e = mesh_.size(); e-- > 0;) {
    if (faces_[e].fedFromRight) solveElement(step, e);
  }
  // Where the flow across a face reverses during the step, neither side is downstream.
  for (int round = 0; round < 2; ++round) {
    const auto involved = [&](std::size_t e) { return exchangesWithRight(e) || (e > 0 && exchangesWithRight(e - 1)); };
    for (std::size_t e = 0; e < mesh_.size(); ++e) {
      if (involved(e)) solveElement(step, e);
    }
    for (std::size_t e = mesh_.size(); e-- > 0;) {
      if (involved(e)) solveElement(step, e);
    }
  }
}

/// A face is closed where its border follows this flow, and where individuals shrink against a wall: the start of
/// the axis, or a point at which growth turns from positive to negative. They then stop in the element
/// next to the wall, which is marked so that it is made too narrow to matter.
void Transport::findFaces(const StepView& step) {
  faces_.assign(mesh_.size(), {});
  const bool isAge = solution_.model.axes[axis_].isAge;
  const auto follows = [&](std::size_t b) {
    return mesh_.borders[b].motion == Motion::carried && mesh_.borders[b].owner == rates_.flow;
  };
  for (std::size_t e = 0; e < mesh_.size(); ++e) {
    Faces& faces = faces_[e];
    for (std::size_t k = 0; k < nodes; ++k) {
      const Level& level = step.levels[k];
      const double* growth = level.values(rates_.growth, e);
      const double left = isAge ? 1 : basis_.dot(basis_.left, growth);
      const double right = isAge ? 1 : basis_.dot(basis_.right, growth);
      const bool pushed = e == 0 || faces_[e - 1].rightOut[k] > 0;
      faces.leftSpeed[k] = follows(e) || (pushed && left < step.speeds[e][k]) ? left : step.speeds[e][k];
      faces.rightSpeed[k] = follows(e + 1) ? right : step.speeds[e + 1][k];
      faces.walled[k] =
          pushed && !follows(e) && step.speeds[e][k] - left > 1e-4 * std::abs(right - left) + 1e-9 * std::abs(left);
      mesh_.elements[e].walled |= faces.walled[k];
      const double perNumber = step.length / level.axes[axis_].widths[e];
      faces.leftOut[k] = perNumber * std::max(faces.leftSpeed[k] - left, 0.0);
      faces.rightOut[k] = perNumber * std::max(right - faces.rightSpeed[k], 0.0);
      faces.fedFromLeft |= pushed;
      if (faces.leftOut[k] > 0) faces_[e - 1].fedFromRight = true;
    }
  }
}

double Transport::inflowFromLeft(const StepView& step, std::size_t e, std::size_t k) const {
  const Level& level = step.levels[k];
  if (e == 0) return step.length * level.frame[rates_.births];
  const double flux =
      faces_[e - 1].rightOut[k] * basis_.dot(basis_.right, step.numbers[population_] + ((e - 1) * nodes + k) * nodes);
  SurvivalJumps& jumps = solution_.structure.survivalJumps[population_];
  return jumps.any() && mesh_.borders[e].emits ? flux * jumps.shareCrossing(level.frame, level.axes[axis_].borders[e])
                                               : flux;
}

POPC_FOR_EACH_PROCESSOR bool Transport::assemble(const StepView& step, std::size_t e, const Values& fromLeft,
                                                 const Values& fromRight, Coefficients& coefficients,
                                                 Block& gains) const {
  using tile::loadRow;
  using tile::Row;
  const Faces& faces = faces_[e];
  const Row start = loadRow(mesh_.numbers(e, solution_.structure.slotOf[population_]));
  const Row intoLeft = loadRow(time_.inflow.data());
  const Row intoRight = loadRow(basis_.right.data()) / loadRow(basis_.weights.data());
  Row sizes{};
  for (std::size_t k = 0; k < nodes; ++k) {
    const Level& level = step.levels[k];
    const auto row = [&](ir::Expr array) { return loadRow(level.frame.data(array) + e * nodes); };
    const double width = level.axes[axis_].widths[e];
    Row gain = time_.inflow[k] * start + step.length * width * row(rates_.source) + fromLeft[k] * intoLeft +
               fromRight[k] * intoRight;
    for (const std::size_t transfer : solution_.model.populations[population_].arriving) {
      gain += step.length * row(solution_.evaluator.transferRate(transfer)) *
              loadRow(step.numbers[solution_.model.transfers[transfer].from] + (e * nodes + k) * nodes);
    }
    const Row meshSpeed =
        faces.leftSpeed[k] + (faces.rightSpeed[k] - faces.leftSpeed[k]) * loadRow(basis_.nodes.data());
    tile::storeRow((faces.walled[k] ? 0 : step.length / width) * (row(rates_.growth) - meshSpeed),
                   &coefficients.drift[k * nodes]);
    tile::storeRow(step.length * row(rates_.loss), &coefficients.loss[k * nodes]);
    tile::storeRow(gain, &gains[k * nodes]);
    sizes += tile::abs(gain);
  }
  coefficients.leftOut = faces.leftOut;
  coefficients.rightOut = faces.rightOut;
  return tile::sum(sizes) != 0;
}

void Transport::solveElement(const StepView& step, std::size_t e) {
  double* numbers = step.numbers[population_] + e * nodes * nodes;
  Values fromLeft{};
  Values fromRight{};
  for (std::size_t k = 0; k < nodes; ++k) {
    if (faces_[e].fedFromLeft) fromLeft[k] = inflowFromLeft(step, e, k);
    if (faces_[e].fedFromRight) {
      fromRight[k] = faces_[e + 1].leftOut[k] * basis_.dot(basis_.left, numbers + (nodes + k) * nodes);
    }
  }
  Coefficients coefficients;
  Block gains;
  if (assemble(step, e, fromLeft, fromRight, coefficients, gains)) {
    solvers_[e].improve(coefficients, gains, numbers);
  } else {
    std::ranges::copy(gains, numbers);
  }
}

}  // namespace popc::adaptive
