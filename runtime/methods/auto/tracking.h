#pragma once

#include "runtime/methods/auto/paths.h"

// Keeps a border on every place where the solution is not smooth, so that the polynomials between stay accurate.
namespace popc::adaptive {

/// Makes the border at `x` a front of the flow, or puts one beside it if it is an anchor already.
void addFront(Mesh& mesh, double x, std::size_t flow);

/// After a break in time: starts a front of each flow wherever cohorts enter or pass a break of their rates.
void emitFronts(Solution& solution);

/// Gives each moving switch a border at each of its roots. Returns whether a mesh changed.
bool findMovingSwitches(Solution& solution, const Scales& scales, const Level& now);

/// Puts nodes on narrow peaks of the rates that move along an axis. Once a peak has left its mark on the density, the
/// elements follow it by themselves.
void exposeMovingPeaks(Solution& solution, const Level& now);

/// Lets through one another, or releases, anchors that collide at the start of a step. Also releases those that are
/// carried only to save work. Returns whether it changed anything.
bool resolveCollisions(Solution& solution, const Scales& scales, const std::vector<Collision>& collisions);

/// After a step: tidies the stretches between anchors that have met. `before` are the meshes' borders at its start.
/// Returns whether any anchors met in this step.
bool closeGaps(Solution& solution, const Scales& scales, const std::vector<std::vector<Border>>& before);

}  // namespace popc::adaptive
