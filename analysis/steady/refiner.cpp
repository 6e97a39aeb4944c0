#include "analysis/steady/refiner.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "analysis/steady/newton.h"
#include "analysis/steady/resolvent.h"

namespace popc::steady {
namespace {

/// Splits again the tiny elements next to an anchor, where the trouble is a singularity.
void gradeTowardsAnchors(const AxisMesh& before, AxisMesh& mesh) {
  constexpr double tiny = 1.0 / 1000;
  constexpr int levels = 3;
  const auto isEnd = [](const AxisMesh::Element& e) {
    return e.from == 0 ? e.to < tiny : e.to == 1 && e.from > 1 - tiny;
  };
  for (int level = 0; level < levels; ++level) {
    std::vector<bool> wanted(mesh.elements.size());
    for (std::size_t e = 0; e < wanted.size(); ++e) {
      wanted[e] = isEnd(mesh.elements[e]) &&
                  mesh.width(e) < 0.75 * before.width(before.locate(mesh.left(e) + mesh.width(e) / 2));
    }
    mesh.split(wanted);
  }
}

/// Whether the mesh is too large to be refined for an error of this size.
bool isTooLarge(const Layout& layout, double error, double tolerance) {
  // Kernels make a dense matrix of the global unknowns. Digits beyond the tolerance are only worth a small one.
  const bool enough = error < 0.3 * tolerance;
  const std::size_t maxGlobals = enough ? 150 : 900;
  const std::size_t maxUnknowns = enough ? 20'000 : 100'000;
  // Strata make it large too, but it does not grow with the mesh for them.
  const bool isDense = layout.size() - layout.locals > maxGlobals && 2 * layout.varying > maxGlobals;
  return layout.size() > maxUnknowns || isDense;
}

}  // namespace

Vector byElement(const Snapshot& snapshot, const Vector& values) {
  Vector sums(elementCount(snapshot.mesh));
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (snapshot.layout->element[i] != Layout::none) sums[snapshot.layout->element[i]] += values[i];
  }
  return sums;
}

void Refiner::mark(const Snapshot& snapshot, std::size_t element) {
  marked_.resize(elementCount(snapshot.mesh));
  marked_[element] = true;
}

void Refiner::weigh(const Snapshot& fine, const Vector& parts) {
  const Vector sums = byElement(fine, parts);
  double largest = 0;
  for (const double part : sums) largest = std::max(largest, std::abs(part));
  // Errors that happen to cancel are only partly forgiven.
  const double total = std::abs(std::accumulate(parts.begin(), parts.end(), 0.0));
  const double error = std::isnan(total) ? 1 : std::max(total, largest / 3);
  note(error);
  if (error <= aim_) return;
  const double threshold =
      std::clamp(aim_ / std::sqrt(static_cast<double>(sums.size())), 1e-3 * largest, 0.3 * largest);
  for (std::size_t e = 0; e < sums.size(); ++e) {
    if (std::abs(sums[e]) > threshold) mark(fine, e);
  }
}

bool Refiner::watchTail(const Snapshot& fine, const Vector& shares) {
  constexpr double endless = 1e12;
  const Vector sums = byElement(fine, shares);
  extending_.resize(fine.mesh.size());
  for (std::size_t axis = 0; axis < fine.mesh.size(); ++axis) {
    const AxisMesh& mesh = fine.mesh[axis];
    if (!mesh.cut) continue;
    // Refinement must not thin out the evidence, so the whole of the upper half counts.
    double share = 0;
    for (std::size_t e = mesh.upperHalf(); e < mesh.elements.size(); ++e) {
      share += sums[fine.layout->firstElement(axis) + e];
    }
    share = std::abs(share);
    if (!(share > aim_)) continue;
    if (mesh.hi() - mesh.lo() > endless && share > 0.01) return false;
    extending_[axis] = true;
    note(share);
  }
  return true;
}

bool Refiner::isFutile() {
  constexpr int maxRounds = 80;
  constexpr int patience = 6;
  const bool extends = std::find(extending_.begin(), extending_.end(), true) != extending_.end();
  fruitless_ = lastError_ < 0.7 * best_ || extends ? 0 : fruitless_ + 1;
  // While the mesh misses the main features, the estimates say little.
  best_ = extends || lastError_ > 1e-3 ? std::max(lastError_, 1e-3) : std::min(best_, lastError_);
  if (lastError_ > 1e-3 && rounds_ < 20) fruitless_ = 0;
  return ++rounds_ > maxRounds || fruitless_ > (lastError_ < 0.1 * system_.tolerance() ? 1 : patience);
}

bool Refiner::refine(Snapshot& coarse) {
  lastError_ = std::exchange(error_, 0);
  const bool anyMarked = !marked_.empty();
  const bool done = (lastError_ <= aim_ && !anyMarked) || isTooLarge(*coarse.layout, lastError_, system_.tolerance()) ||
                    (lastError_ > aim_ && isFutile());
  std::vector<bool> marked = std::exchange(marked_, {});
  std::vector<bool> extending = std::exchange(extending_, {});
  if (done) return false;
  extending.resize(coarse.mesh.size());
  // The error of a kernel shows where it acts, which need not be where it arises.
  const bool extends = std::find(extending.begin(), extending.end(), true) != extending.end();
  if (fruitless_ == 3 || (!anyMarked && !extends)) marked.assign(elementCount(coarse.mesh), true);
  marked.resize(elementCount(coarse.mesh));

  Mesh mesh = coarse.mesh;
  for (std::size_t axis = 0; axis < mesh.size(); ++axis) {
    const auto first = marked.begin() + static_cast<std::ptrdiff_t>(coarse.layout->firstElement(axis));
    mesh[axis].split({first, first + std::ssize(mesh[axis].elements)});
    gradeTowardsAnchors(coarse.mesh[axis], mesh[axis]);
    if (extending[axis]) system_.extend(coarse, mesh, axis, mesh[axis].hi() - mesh[axis].lo() > 1e5 ? 6 : 1);
  }
  if (elementCount(mesh) == elementCount(coarse.mesh) && !extends) return false;
  coarse = system_.remeshed(coarse, std::move(mesh));
  return true;
}

std::vector<std::size_t> weighState(System& system, Refiner& refiner, const Snapshot& lifted, const Pencil& whole,
                                    Goals goals) {
  if (!any(lifted.present)) return {};
  const Layout& layout = *lifted.layout;
  const Model& model = system.equations.model;
  const Pencil pencil = whole.restrictedTo(lifted.present);
  if (pencil.fault) throw Failure(*pencil.fault);
  // A long step in time stands in for the steady state, so that a family of them does not magnify rounding.
  const double shift = (goals == Goals::branch ? 1e-2 : 1e-5) * pencil.slowest();
  const Resolvent<double> resolvent(pencil, shift);
  Vector errors = resolvent.solve(pencil.residual);
  dropDrift(resolvent, pencil, shift, errors);
  const auto weigh = [&](std::size_t index) {
    if (pencil.sizes[index] < negligible) return;
    const double error = std::abs(errors[index]) / pencil.sizes[index];
    if (error < 1e-3 * system.aim()) return;
    Vector parts(errors.size());
    parts[index] = 1 / pencil.sizes[index];
    parts = resolvent.solveTransposed(std::move(parts));
    const Vector drift = resolvent.solveTransposed(pencil.b.transposedTimes(parts));
    for (std::size_t i = 0; i < parts.size(); ++i) parts[i] = (parts[i] - shift * drift[i]) * pencil.residual[i];
    refiner.weigh(lifted, parts);
  };

  std::vector<std::size_t> infinite;
  for (std::size_t k = 0; k < model.terms.size(); ++k) {
    const Term& term = model.terms[k];
    const std::size_t index = layout.term(k);
    if (term.target || (goals != Goals::all && !system.equations.terms[k].drives)) continue;
    if (term.isIntegral() && pencil.sizes[index] > negligible) {
      Vector shares(errors.size());
      for (std::size_t e = 0; e < lifted.mesh[term.axis].elements.size(); ++e) {
        shares[layout.part(k, e)] = lifted.z[layout.part(k, e)] / pencil.sizes[index];
      }
      if (!refiner.watchTail(lifted, shares)) {
        infinite.push_back(k);
        continue;
      }
    }
    weigh(index);
  }
  for (std::size_t m = 0; m < lifted.present.size(); ++m) {
    if (lifted.present[m]) weigh(layout.scalar(m));
  }
  return infinite;
}

}  // namespace popc::steady
