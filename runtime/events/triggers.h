#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "compiler/ir/interpreter.h"
#include "runtime/events/course.h"
#include "runtime/problem/problem.h"

namespace popc {

/// Follows the conditions of a run's `when` events, and finds the moments at which they turn true.
///
/// A method's solution is noisy at the level of its error, and one that has been taken to a threshold stands a little
/// to one side of it. So each condition has a remembered truth, which changes only on evidence: it turns true when its
/// margin gets clear of the noise, at the time when the margin passed zero; and false as soon as the margin moves back
/// from where it turned true.
class Triggers {
 public:
  /// `noise` is the relative error of the totals and states. Throws Failure for a condition that cannot be followed.
  Triggers(const Problem& problem, double noise);

  bool empty() const { return watches_.empty(); }
  /// The totals and states that the conditions read.
  const ir::Exprs& inputs() const { return inputs_; }
  bool readsTerms() const { return readsTerms_; }

  enum class Moment : std::uint8_t { start, arrival, afterEvent };

  /// The events whose conditions turn true now, in order. `solution` holds the inputs. At the start none does.
  std::vector<std::size_t> look(const ir::Frame& solution, double time, Moment moment);

  /// Follows the conditions along a course of the inputs, between two of its offsets from `origin`. It stops at the
  /// first offset at which one turns true, and returns that. The run must then arrive there. Time is read within
  /// `times`.
  std::optional<double> follow(const Course& course, double origin, ir::Interval offsets, ir::Interval times);

  /// By event; empty for other kinds.
  std::vector<std::optional<bool>> truths() const;
  void remember(const std::vector<std::optional<bool>>& truths);

 private:
  struct Reading {
    double offset = 0;
    double margin = 0;
    double size = 0;
    bool holds = false;

    static Reading of(double offset, double truth, double margin, double size);
    bool isBeyond(double zero) const { return margin > zero || (margin == 0 && zero == 0 && holds); }
  };

  struct Watch {
    std::size_t event = 0;
    ir::Exprs roots;  ///< the truth, the margin, its size, and the switches
    std::size_t firstRoot = 0;
    std::vector<std::size_t> inputs;
    bool readsTerms = false;
    std::optional<ir::Interpreter> alone;

    bool holds = false;
    double peak = 0;  ///< of the size
    // At the last look.
    double margin = 0;
    double distances = 0;  ///< the sum of their magnitudes
    // Of the last time that it turned true along a course.
    bool awaited = false;             ///< the run has yet to arrive there
    double swing = 0;                 ///< the largest margin nearby, if it passed through zero and did not jump
    double miss = 0;                  ///< how far from zero the margin was on arrival, while that is in doubt
    std::optional<double> heldUntil;  ///< if the run arrived just short of a jump, which comes by this time
    double courseEnd = 0;

    bool justLeft = false;  ///< it turned false along the course on which another turned true
    bool touches = false;   ///< its margin has come to zero within one step, and has stayed there
  };

  class Search;

  double noiseOf(const Watch& watch, double size) const;
  static void arrive(Watch& watch, const Reading& now);
  bool decides(const Watch& watch, const Reading& now, double distances, double time, Moment moment) const;

  const Problem& problem_;
  double noise_;
  ir::Frame frame_;
  ir::Exprs inputs_;
  std::vector<std::size_t> allInputs_;
  bool readsTerms_ = false;
  std::vector<Watch> watches_;
  ir::Interpreter together_;
};

}  // namespace popc
