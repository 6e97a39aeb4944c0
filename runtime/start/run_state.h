#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <vector>

#include "compiler/model/model.h"

namespace popc {

/// All that a run needs in order to start at one time, in a form that belongs to no method. Its members go by name.
struct RunState {
  /// On each element a density is a sum of Legendre's polynomials. Beyond the last it is 0.
  struct Axis {
    std::string name;
    bool isAge = true;
    bool isMemory = false;
    double end = 0;               ///< as the model has it, so perhaps infinite
    std::size_t modes = 0;        ///< polynomials on each element
    std::vector<double> borders;  ///< rising
    std::vector<double> fronts;   ///< the borders at which a density is known to jump or bend
  };

  struct Population {
    std::string name;
    std::size_t axis = 0;
    std::vector<double> coefficients;  ///< element by element
  };

  struct Value {
    std::string name;
    double value = 0;
  };

  static constexpr std::size_t maxModes = 8;

  double time = 0;
  double origin = 0;  ///< the start of the first run, from which `every` counts
  std::vector<Axis> axes;
  std::vector<Population> populations;
  std::vector<Value> states;
  std::map<std::string, std::size_t> eventsDone;  ///< how often each took place at `time`, by eventKeys()
  std::map<std::string, bool> conditions;         ///< whether each `when` was true, likewise

  /// Makes fronts of the borders at which a density jumps by more than `share` of its size there and of its mean.
  void markJumps(double share);
  /// The integral of the density's mean magnitude over the elements that reach into (from, to).
  double amountIn(const Population& population, double from, double to) const;
  /// A position beyond which there is less than `share` of the population.
  double reachOf(const Population& population, double share) const;
};

/// The names under which a state has the model's populations, and then its states. Memories that are written alike are
/// numbered.
std::vector<std::string> memberNames(const Model& model);

/// For each event, a name that stays the same when events of another kind, or with other targets, come and go.
std::vector<std::string> eventKeys(const Model& model);

}  // namespace popc
