#pragma once

#include "analysis/steady/equations/local_function.h"
#include "analysis/steady/equations/members.h"

namespace popc::steady {

/// The transfers with a state at one end, or between axes. The rates contain them, but to count generations they must
/// be told from the rest.
struct Compartments {
  struct Link {
    std::size_t from = 0;
    std::size_t to = 0;
    bool isContagious = false;  ///< its rate per head reads some member, as that of an infection does
  };

  Compartments() = default;
  Compartments(const Model& model, std::vector<Link> ofPassages);

  /// Whether a transfer with a rate that follows the solution leads into these members from outside.
  bool infects(const Members& members) const;
  /// Whether states alone make up a life cycle, so that what their own rates add can only be births.
  bool haveBirthsInRates(const Members& members) const;

  std::vector<Link> links;  ///< as Model::passages
  LocalFunction fluxes;     ///< of each link
  Members states;           ///< those at an end of a link. They hold individuals
  Members entered;          ///< by a link
  Members nonlinear;        ///< those of `states` whose rate is not linear in themselves
  /// For each member among `states`: the sum of the positive slopes of the summands of its rate, by the state itself.
  ir::Interpreter selfGains;

 private:
  Members populations_;  ///< without the memories
};

}  // namespace popc::steady
