#pragma once

#include "compiler/strata/instances.h"

namespace popc::strata {

/// Writes out delays and cumulative sums of a value E as states and populations:
///
///   cumulative(E)      C,             with dC/dt = E and C = 0 at the start
///   cumulative(E, D)   the total of p,  where p lives on an age axis [0, D], has the births E, and starts empty
///   delay(E, D)        p(D),          where p starts as the history of E
class Memories {
 public:
  Memories(Model& model, Instances& instances)
      : model_(model), instances_(instances), written_(model.stratified->memories.size()) {}

  /// Adds what the memory needs, when it is first read.
  ir::Expr read(std::size_t memory, std::size_t stratum);

  /// Gives those that were read their rates and births, which may read more of them.
  void complete();

  /// The events that set the histories, each after those that it reads.
  std::vector<Event> histories;

 private:
  struct Written {
    std::size_t first = 0;  ///< state or population
    ir::Exprs values;
    bool isOpen = false;       ///< its value is being written out
    bool readsItself = false;  ///< at the same instant, if its length were 0
  };

  void addStates(const Memory& memory, Written& written);
  void addPopulations(const Memory& memory, Written& written);
  void addDelay(const Memory& memory, Written& written);
  std::size_t axisFor(ir::Expr length, const Memory& memory);

  Model& model_;
  Instances& instances_;
  std::vector<Written> written_;
  std::vector<std::size_t> waiting_;
  std::unordered_map<ir::Expr, std::size_t> axes_;  ///< by length
};

}  // namespace popc::strata
