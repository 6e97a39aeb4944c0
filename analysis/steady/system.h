#pragma once

#include <deque>

#include "analysis/answers/findings.h"
#include "analysis/steady/equations/assembly.h"
#include "analysis/steady/levers.h"
#include "runtime/problem/features.h"

namespace popc::steady {

/// A model at one set of parameters, with time standing still: what every analysis works on.
class System {
  Model model_;  ///< written out in full

 public:
  /// Throws Failure if the model has too many strata.
  explicit System(const Model& model);

  Equations equations;
  Vector culling;  ///< an artificial loss per head for each member, or empty

  /// Events and time among them only in that they can be left out and frozen, as configure() decides.
  static Support supported();

  /// Throws Failure if the options are wrong, the model needs more than is supported, or its rules change with time.
  void configure(const RunOptions& options, const AnalysisOptions& analysis, Findings& findings);
  const Problem& problem() const { return problem_; }
  /// What refinement aims for, and the most that may be left without a failure.
  double aim() const { return asked_.value_or(1e-10); }
  double tolerance() const { return asked_.value_or(1e-6); }
  /// Tells the monitor, which is asked whenever work is done whether to go on.
  void setProgress(double fraction) { progress_ = fraction; }

  /// A slow rate of the model: that of the first pencil shown, so that it is the same at all resolutions.
  double pace(const Pencil& pencil) { return pace_ = pace_ > 0 ? pace_ : pencil.slowest(); }

  /// See levers.h.
  Lever lever(const std::string& name) const { return leverNamed(equations.model, problem_.frame, overrides_, name); }
  void setParameter(const Lever& lever, double value);

  Vector residual(const Snapshot& snapshot);
  std::vector<Pencil::Passage> survey(const Snapshot& snapshot);
  Pencil linearise(const Snapshot& snapshot, Members closedOn = {});
  /// Of each link between compartments, by the unknowns.
  SparseRows fluxSlopes(const Snapshot& snapshot);
  /// Fills the populations among `memories` with the values that now enter them, as if those had never been different.
  void fillMemories(Snapshot& snapshot, const Members& memories);
  /// Computes the terms and births from the densities and states.
  void complete(Snapshot& snapshot);

  /// Moves the anchors to where the breaks now are, unless that would change their order. Returns whether it did.
  bool follow(Snapshot& snapshot);
  /// The same, on a new mesh if need be.
  void fit(Snapshot& snapshot);
  Snapshot remeshed(const Snapshot& snapshot, Mesh mesh);
  /// The same polynomials at the fine order.
  Snapshot lifted(const Snapshot& coarse) const;
  /// Moves the stand-in for infinity further out, by adding that many elements.
  void extend(const Snapshot& snapshot, Mesh& mesh, std::size_t axis, int elements);
  std::vector<Anchor> anchors(const Snapshot& snapshot, std::size_t axis, double cutAt);
  /// Borders around narrow peaks of the rates.
  Vector features(std::size_t axis, double from, double to) const;

  /// Makes members absent.
  void remove(Snapshot& snapshot, const Members& members);
  /// The largest part of `candidates` that would stay absent if it were.
  Members removable(const Snapshot& snapshot, Members candidates);
  /// Whether a member cannot fall below zero.
  bool staysPositive(const Snapshot& snapshot, std::size_t member);

  /// The model's series. Those that never settle are undefined.
  NamedNumbers series(Snapshot snapshot, const std::vector<std::size_t>& infiniteTerms = {});

 private:
  void refuseTime(const AnalysisOptions& analysis, Diagnostics& warnings) const;
  void bindScalars(const Snapshot& snapshot);
  std::vector<std::vector<Anchor>> allAnchors(const Snapshot& snapshot);

  Problem problem_;
  Leaves leaves_;
  std::map<std::string, std::string> overrides_;
  std::optional<double> asked_;
  bool frozen_ = false;
  /// Breaks and known integrals remember what they read, so a new list must not take the address of a recent one.
  std::deque<ir::Frame> recentFrames_;
  double progress_ = 0;
  double pace_ = 0;
};

}  // namespace popc::steady
