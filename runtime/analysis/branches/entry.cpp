#include "runtime/analysis/branches/entry.h"

#include "runtime/analysis/spectra/renewal.h"
#include "runtime/analysis/steady/start.h"

namespace popc::steady {

Entry::Entry(System& system, const Snapshot& boundary, const Descent::Group& group, const Vector& shape,
             Control& control)
    : system_(system), control_(control) {
  const double start = control.value;
  const Members everyone(boundary.present.size(), true);
  // The initial data tell of the units, unless they are zero.
  Snapshot initial = boundary;
  initial.z = initialData(system, boundary);
  system.complete(initial);
  for (const double share : {1e-8, 1e-16}) {
    state_ = boundary;
    lead_ = adoptShape(system, state_, group.core, shape, trace);
    const double tiny = share * (initial.amount(lead_) > 0 ? initial.amount(lead_) : 1);
    adoptShape(system, state_, group.core, shape, tiny);
    state_.present = either(state_.present, group.core);
    const Members rest = without(without(everyone, state_.present), system.equations.inert);
    state_.present = either(state_.present, without(rest, system.removable(state_, rest)));
    entering_ = without(state_.present, boundary.present);
    // Those who follow from the group are brought into line with it first.
    Snapshot followers = state_;
    followers.present = without(entering_, group.core);
    if (any(followers.present) && settle(system, followers) && followers.layout == state_.layout)
      state_.z = followers.z;
    if (growTo(tiny) && std::abs(control.value - start) < 1e-3 * control.scale) return;
    control.set(start);
    last_ = {};
  }
}

bool Entry::growTo(double amount) {
  const double before = control_.value;
  Snapshot trial = state_;
  trial.scale(entering_, amount / state_.amount(lead_));
  system_.complete(trial);
  Plane plane{Vector(entering_.size() + 1), 1};
  plane.normal[lead_] = 1 / amount;
  Correction outcome = correct(system_, trial, control_, plane);
  if (!outcome) {
    control_.set(before);
    return false;
  }
  state_ = std::move(trial);
  last_ = std::move(outcome);
  return true;
}

}  // namespace popc::steady
