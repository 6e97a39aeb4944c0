#include "analysis/steady/relaxation.h"

#include <algorithm>

#include "analysis/steady/newton.h"
#include "analysis/steady/resolvent.h"
#include "analysis/steady/start.h"

namespace popc::steady {
namespace {

constexpr int maxSteps = 400;
constexpr int maxRejections = 30;
/// Of a member's peak.
constexpr double faded = 1e-5;
constexpr double extinct = 1e-9;
/// The logarithm of the factor by which an amount should change in a step.
constexpr double wantedChange = 0.8;

class Relaxation {
 public:
  Relaxation(System& system, Snapshot snapshot)
      : system_(system), now_(std::move(snapshot)), peaks_(now_.present.size()), firsts_(peaks_) {}

  Relaxed run() {
    Relaxed outcome;
    for (int count = 0; count < maxSteps; ++count) {
      system_.fit(now_);
      if (count % 8 == 7) resolveSurvival(system_, now_);
      outcome.runaway = track();
      if (outcome.runaway) break;
      const Pencil pencil = system_.linearise(now_).restrictedTo(now_.present);
      if (pencil.fault) {
        if (count == 0) outcome.fault = pencil.fault;
        break;
      }
      if (count == 0) dt_ = 0.3 / pencil.fastest();
      dt_ = std::min(dt_, 1 / idleRate(pencil));
      const bool isLong = dt_ * pencil.slowest() > 20;
      if (any(now_.present) && !advance(pencil)) break;
      if (!any(now_.present) || (isLong && lastStep_ < 0.02)) {
        Snapshot settled = now_;
        if (settle(system_, settled) && isFeasible(system_, settled)) return {std::move(settled)};
        if (++failures_ == 10) break;
      }
    }
    return outcome;
  }

 private:
  /// Notes the peaks and removes the extinct. Returns a member that has run away.
  std::optional<std::size_t> track() {
    Members low(peaks_.size());
    for (std::size_t m = 0; m < peaks_.size(); ++m) {
      if (!now_.present[m]) continue;
      const double amount = std::abs(now_.amount(m));
      if (firsts_[m] < 1e-30) firsts_[m] = amount;
      if (amount > 1e18 * std::max(firsts_[m], 1.0)) return m;
      peaks_[m] = std::max(peaks_[m], amount);
      low[m] = amount < extinct * peaks_[m];
    }
    // Those who never got going may be waiting for the ones that have now gone.
    for (std::size_t m = 0; any(low) && m < peaks_.size(); ++m)
      low[m] = low[m] || (now_.present[m] && peaks_[m] < 1e-30);
    removeIfPossible(low);
    return {};
  }

  bool removeIfPossible(const Members& members) {
    const Members gone = system_.removable(now_, members);
    if (any(gone)) system_.remove(now_, gone);
    return any(gone);
  }

  /// How far the step goes, in units of the wanted change. Members that it would make negative are noted.
  double strain(const Vector& step, Members& negative) {
    double largest = 0;
    for (std::size_t m = 0; m < peaks_.size(); ++m) {
      const double before = now_.amount(m);
      const double after = before + step[now_.layout->amount(m)];
      if (!now_.present[m] || before < 1e-30 || system_.equations.memories[m]) continue;
      if (after <= 0) {
        negative[m] = system_.staysPositive(now_, m);
      } else if (after > before) {
        largest = std::max(largest, std::log(after / before) / wantedChange);
      } else if (before > faded * peaks_[m]) {
        largest = std::max(largest, std::log(before / after) / (2 * wantedChange));
      }
    }
    return largest;
  }

  bool advance(const Pencil& pencil) {
    for (int rejections = 0; rejections < maxRejections; ++rejections) {
      const Vector step = Resolvent<double>(pencil, 1 / dt_).solve(pencil.residual);
      lastStep_ = relativeSize(pencil, step);
      Members negative(peaks_.size());
      const double used = strain(step, negative);
      // What no short step makes gentle is a jump, such as sudden death.
      if (!std::isnan(lastStep_) && !any(negative) && (used < 2.5 || rejections > 5)) {
        for (std::size_t i = 0; i < step.size(); ++i) now_.z[i] += step[i];
        // A step that more than doubles a growing amount is close to the pole of the implicit method.
        dt_ *= std::clamp(1 / std::max(used, 1e-9), 0.5, used < 0.1 ? 5.0 : 2.0);
        return true;
      }
      if (any(negative) && rejections > 1) {
        Members low(peaks_.size());
        for (std::size_t m = 0; m < low.size(); ++m) low[m] = now_.present[m] && now_.amount(m) < 1e-3 * peaks_[m];
        if (any(without(low, without(low, negative))) && removeIfPossible(low)) return true;
      }
      dt_ /= 3;
    }
    return false;
  }

  System& system_;
  Snapshot now_;
  Vector peaks_;
  Vector firsts_;
  double dt_ = 0;
  double lastStep_ = 0;
  int failures_ = 0;
};

}  // namespace

Relaxed relax(System& system, Snapshot snapshot) { return Relaxation(system, std::move(snapshot)).run(); }

}  // namespace popc::steady
