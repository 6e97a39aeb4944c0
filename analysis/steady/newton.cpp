#include "analysis/steady/newton.h"

#include <algorithm>
#include <limits>
#include <memory>

namespace popc::steady {
namespace {

constexpr int maxIterations = 14;
/// The step after one as small as this would be lost in rounding.
constexpr double smallStep = 1e-8;

/// Decides when an iteration has arrived, or is going nowhere.
class Watch {
 public:
  /// Rounding, or a conservation law that the mesh only nearly keeps, can hold the steps up.
  bool stalled(double residual) {
    const bool stuck = residual < 1e-9 && residual > 0.3 * residual_;
    residual_ = residual;
    return stuck;
  }
  bool diverges(double step) {
    growing_ = step > step_ && step > 1e-3 ? growing_ + 1 : 0;
    step_ = step;
    return std::isnan(step) || growing_ == 3;
  }

 private:
  double residual_ = std::numeric_limits<double>::infinity();
  double step_ = std::numeric_limits<double>::infinity();
  int growing_ = 0;
};

Vector amountsOf(const Layout& layout, const Vector& z, std::size_t members, double last) {
  Vector values(members + 1, last);
  for (std::size_t m = 0; m < members; ++m) values[m] = z[layout.amount(m)];
  return values;
}

/// The derivative of the residual by the control.
Vector response(System& system, const Snapshot& snapshot, Control& control, const Pencil& whole) {
  const double value = control.value;
  Vector slopes;
  // A break that the step would carry past another is no obstacle on the other side.
  for (const double direction : {1.0, -1.0, 0.5}) {
    control.set(value + direction * (control.conserves ? 1e-5 : 1e-7) * control.scale);
    Snapshot moved = snapshot;
    if (!system.follow(moved) && direction != 0.5) continue;
    slopes = system.residual(moved);
    for (std::size_t i = 0; i < slopes.size(); ++i) {
      const std::size_t owner = whole.layout->owner[i];
      const bool held = owner != Layout::none && !snapshot.present[owner];
      slopes[i] = held ? 0 : (slopes[i] - whole.residual[i]) / (control.value - value);
    }
    if (std::isfinite(dot(slopes, slopes))) break;
  }
  control.set(value);
  return slopes;
}

Correction iterate(System& system, Snapshot& snapshot, Control* control, const Plane* plane) {
  const std::size_t members = snapshot.present.size();
  Correction outcome;
  Watch watch;
  for (; outcome.iterations < maxIterations; ++outcome.iterations) {
    system.fit(snapshot);
    const Pencil whole = system.linearise(snapshot);
    if (whole.fault) return outcome;
    const Pencil pencil = whole.restrictedTo(snapshot.present);
    const double residual = pencil.relativeResidual();
    if (watch.stalled(residual) && outcome.iterations >= 3) break;
    // Near a fold the drift cannot be told from the branch, so a shorter step in time holds it down instead.
    const double rate = idleRate(pencil) * (control != nullptr && control->conserves ? 100 : 1);
    auto resolvent = std::make_unique<Resolvent<double>>(pencil, rate);
    Vector step = resolvent->solve(pencil.residual);
    if (control != nullptr && std::isnan(relativeSize(pencil, step))) {
      // The search for a fold heads for a singular matrix, and may meet it to the last digit.
      resolvent = std::make_unique<Resolvent<double>>(pencil, 1.001 * rate);
      step = resolvent->solve(pencil.residual);
    }
    if (control == nullptr) dropDrift(*resolvent, pencil, rate, step);
    double size = 0;
    if (control != nullptr) {
      const Vector slopes = resolvent->solve(response(system, snapshot, *control, whole));
      outcome.tangent = amountsOf(*pencil.layout, slopes, members, 1);
      const double steepness = dot(plane->normal, outcome.tangent);
      const double shift = (plane->offset - dot(plane->normal, coordinates(snapshot, control->value)) -
                            dot(plane->normal, amountsOf(*pencil.layout, step, members, 0))) /
                           steepness;
      if (!std::isfinite(shift)) return outcome;
      for (double& component : outcome.tangent) component /= steepness;
      for (std::size_t i = 0; i < step.size(); ++i) step[i] += shift * slopes[i];
      control->set(control->value + shift);
      size = std::abs(shift) / control->scale;
    }
    size = std::max(relativeSize(pencil, step), size);
    const bool leavesBranch = control != nullptr && outcome.iterations > 0 && size > 1e3;
    if (watch.diverges(size) || leavesBranch) return outcome;
    for (std::size_t i = 0; i < step.size(); ++i) snapshot.z[i] += step[i];
    if (size < smallStep && (residual < 1e-5 || control != nullptr) && system.follow(snapshot)) break;
  }
  outcome.converged = outcome.iterations < maxIterations;
  return outcome;
}

}  // namespace

Vector coordinates(const Snapshot& snapshot, double control) {
  return amountsOf(*snapshot.layout, snapshot.z, snapshot.present.size(), control);
}

bool settle(System& system, Snapshot& snapshot) {
  if (any(snapshot.present)) return iterate(system, snapshot, nullptr, nullptr).converged;
  system.fit(snapshot);
  system.complete(snapshot);
  return true;
}

Correction correct(System& system, Snapshot& snapshot, Control& control, const Plane& plane) {
  try {
    return iterate(system, snapshot, &control, &plane);
  } catch (const Failure& failure) {
    // The control has strayed to where an axis is empty.
    if (failure.diagnostics().front().code != Code::noConvergence) throw;
    return {};
  }
}

void dropDrift(const Resolvent<double>& resolvent, const Pencil& pencil, double shift, Vector& step) {
  const Vector drift = resolvent.solve(pencil.b.times(step));
  for (std::size_t i = 0; i < step.size(); ++i) step[i] -= shift * drift[i];
}

void sharpen(System& system, Snapshot& snapshot) {
  const Pencil pencil = system.linearise(snapshot).restrictedTo(snapshot.present);
  if (pencil.relativeResidual() < 1e-13) return;
  const Vector step = Resolvent<double>(pencil, 0).solve(pencil.residual);
  if (!(relativeSize(pencil, step) < smallStep)) return;
  for (std::size_t i = 0; i < step.size(); ++i) snapshot.z[i] += step[i];
}

bool isNeutral(System& system, const Snapshot& snapshot) {
  const Pencil pencil = system.linearise(snapshot).restrictedTo(snapshot.present);
  const double shift = idleRate(pencil);
  const Resolvent<double> resolvent(pencil, shift);
  Vector left = snapshot.z;
  for (int step = 0; step < 3; ++step) {
    left = resolvent.solve(pencil.b.times(left));
    for (double& value : left) value *= shift;
  }
  return relativeSize(pencil, left) > 1e-3;
}

double idleRate(const Pencil& pencil) { return 1e-6 * pencil.slowest(); }

double relativeSize(const Pencil& pencil, const Vector& change) {
  double largest = 0;
  for (std::size_t i = 0; i < change.size(); ++i) {
    if (!std::isfinite(change[i])) return undefined;
    // The terms that vary along an axis follow from the densities.
    const bool counts = i < pencil.layout->locals || pencil.layout->element[i] == Layout::none;
    if (counts && std::abs(change[i]) > negligible)
      largest = std::max(largest, std::abs(change[i]) * pencil.weights[i]);
  }
  return largest;
}

bool isFeasible(System& system, const Snapshot& snapshot) {
  for (std::size_t m = 0; m < snapshot.present.size(); ++m) {
    if (snapshot.present[m] && snapshot.amount(m) < -negligible && system.staysPositive(snapshot, m)) return false;
  }
  return true;
}

}  // namespace popc::steady
