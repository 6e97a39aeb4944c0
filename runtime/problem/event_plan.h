#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "compiler/ir/frame.h"
#include "compiler/model/model.h"

// An event replaces some densities and states at one instant:
//
//   u(x, t+) = f(x, t; u(t-), S(t-), terms(t-)),   S(t+) = g(t; u(t-), S(t-), terms(t-)).
//
// All right sides read the values from before it. Events at one time take place in the order of their declarations,
// each on what the one before left, and a row at that time shows what follows them all. The start of a run is an event
// too, which sets everything from nothing.
namespace popc {

struct Change {
  enum class Kind : std::uint8_t { density, state };

  Kind kind{};
  std::size_t index = 0;  ///< of the population or the state
  const Formula* formula = nullptr;
};

struct PlannedEvent {
  std::optional<std::size_t> index;  ///< in the model; none for the start
  std::vector<Change> changes;       ///< as written
  bool readsSolution = false;        ///< and so needs the terms from just before it

  bool isStart() const { return !index; }
  /// Null if it leaves the population as it is.
  const Formula* newDensity(std::size_t population) const;
};

struct EventPlan {
  explicit EventPlan(const Model& model);

  PlannedEvent start;
  std::vector<PlannedEvent> events;
};

/// What a method does for an event, in the order in which applyEvent() asks for it.
class EventTarget {
 public:
  virtual ~EventTarget() = default;

  /// The solution as it is, at `time`. It has fresh terms if the event reads the solution.
  virtual const ir::Frame& frameBefore(const PlannedEvent& event, double time) = 0;
  /// Any work on one new density that leaves the values in that frame as they are.
  virtual void prepareDensity(const Change& /*change*/) {}
  /// Overwrites the densities. Throws Failure if a new one is not finite.
  virtual void setDensities(const PlannedEvent& event) = 0;
  virtual void setState(std::size_t state, double value) = 0;
  /// False if the method has taken the event back, to make it again on a mesh that holds it better.
  virtual bool keepsEvent() { return true; }
};

/// Throws Failure if a new value is not finite. Afterwards the terms are stale.
void applyEvent(const Model& model, const PlannedEvent& event, double time, EventTarget& target);

}  // namespace popc
