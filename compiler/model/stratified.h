#pragma once

#include <memory>
#include <vector>

#include "compiler/model/model.h"

namespace popc {

namespace ast {
struct Arrow;
struct Declaration;
}  // namespace ast

/// The strata of a declaration, with the index variable of each dimension.
struct Shape {
  std::shared_ptr<const Family> family;
  ir::Exprs variables;

  Stratum stratum(std::size_t number) const { return variables.empty() ? Stratum() : Stratum{family, number}; }
};

/// A Population, State or Series whose formulas serve all its strata. It has no leaves.
template <class Member>
struct Stratified : Member {
  Shape shape;
  std::vector<std::size_t> transfers;  ///< into or out of a population or a state
};

/// A population or a state.
struct Compartment {
  bool isState = false;
  std::size_t index = 0;

  bool operator==(const Compartment&) const = default;
};

/// One arrow of a transfer. The rates and births of its ends contain it, unless it is `alongAxis`.
struct StratifiedTransfer {
  Compartment from;
  Compartment to;
  bool alongAxis = false;  ///< between populations of one axis
  ir::Exprs loops;         ///< the variables after `for` that the source does not settle
  // These vary along the source's indices and `loops`.
  Formula rate;     ///< per head; 0 where the transfer does not happen
  ir::Exprs place;  ///< the position in each dimension of the target
  ir::Expr target;  ///< the stratum
  ir::Expr flux;    ///< the rate times the source; integrated, unless `alongAxis`

  ir::Expr loss;  ///< per head, in each stratum of the source
  ir::Expr gain;  ///< in each stratum of the target
  const ast::Arrow* written = nullptr;
  const ast::Declaration* declaration = nullptr;
};

struct StratifiedEvent {
  struct Change {
    Compartment target;
    Formula value;
    ir::Expr applies;  ///< whether a stratum of the target is changed
  };

  Event timing;         ///< without changes
  ir::Exprs variables;  ///< along which that varies. There is an event for each combination
  std::vector<Change> changes;
};

/// What an Op::memory node reads.
struct Memory {
  enum class Kind : std::uint8_t { cumulative, window, delay };

  Kind kind{};
  Shape shape;
  Formula value;
  Formula length;  ///< of the window or the delay
  Formula before;  ///< may be empty
};

/// What an Op::integral node integrates.
struct Integrand {
  ir::Expr formula;
  std::size_t axis = 0;
  ir::Exprs captures;  ///< stand in the formula for the node's operands after the limits
  Span span;
};

/// A model with its indices as dimensions, so that its size does not depend on the number of labels. Its formulas read
/// the solution through nodes for which ir::isReading() holds. Parameters, tables and axes are those of the Model.
struct StratifiedModel {
  std::vector<std::shared_ptr<const Index>> indices;
  std::vector<Stratified<Population>> populations;
  std::vector<Stratified<State>> states;
  std::vector<StratifiedTransfer> transfers;
  std::vector<StratifiedEvent> events;
  std::vector<Memory> memories;
  std::vector<Integrand> integrands;
  std::vector<Stratified<Series>> series;

  const std::vector<std::size_t>& transfersOf(Compartment c) const {
    return c.isState ? states[c.index].transfers : populations[c.index].transfers;
  }
  const Shape& shapeOf(Compartment c) const { return c.isState ? states[c.index].shape : populations[c.index].shape; }
};

}  // namespace popc
