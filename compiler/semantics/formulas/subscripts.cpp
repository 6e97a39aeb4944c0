#include "compiler/semantics/formulas/subscripts.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "compiler/ir/traverse.h"
#include "support/text.h"

namespace popc::semantics {
namespace {

using ir::Expr;
using ir::Exprs;
using ir::Op;

class PlaceFinder {
 public:
  PlaceFinder(const IndexVariables& variables, const std::string& name, const Exprs& places)
      : variables_(variables),
        name_(name),
        places_(places),
        declared_(variables.shape(name, places).family->declared()) {}

  Fillings run(const std::vector<Subscript>& subscripts) {
    if (subscripts.size() > places_.size()) {
      refuse(subscripts[places_.size()],
             places_.empty()
                 ? fmt::format("{} has no index, so it takes no subscript", name_)
                 : fmt::format("{} has {} subscripts, which is too many for {}", name_, subscripts.size(), declared_),
             places_.empty() ? "remove the brackets; a position on an axis stands in ( ), as in u(2)"
                             : "give at most one for each index");
    }
    bool inOrder = subscripts.size() == places_.size();
    for (std::size_t i = 0; inOrder && i < subscripts.size(); ++i) inOrder = fits(subscripts[i], places_[i]);
    Fillings fillings;
    open_ = places_;
    for (const Subscript& subscript : subscripts) {
      const Expr place = inOrder ? open_.front() : placeOf(subscript);
      std::erase(open_, place);
      fillings.push_back(fill(subscript, place));
    }
    return fillings;
  }

 private:
  [[noreturn]] static void refuse(const Subscript& at, std::string message, std::string hint) {
    throw Failure({Code::wrongIndex, at.span, std::move(message), std::move(hint)});
  }

  bool fits(const Subscript& subscript, Expr place) const {
    const Index& index = variables_.indexOf(place);
    if (!subscript.place.empty() && subscript.place != variables_.nameOf(place)) return false;
    if (subscript.label) return index.find(*subscript.label).has_value();
    if (subscript.variable) return &variables_.indexOf(subscript.variable) == &index;
    if (subscript.location) return index.axis.has_value();
    if (subscript.formula) return stepOf(index).has_value();
    return index.find(*subscript.number) || (!subscript.isLiteral && index.isNumeric());
  }

  Expr placeOf(const Subscript& subscript) const {
    Exprs fitting = open_;
    std::erase_if(fitting, [&](Expr place) { return !fits(subscript, place); });
    if (fitting.empty()) refuseMisfit(subscript);
    if (fitting.size() == 1) return fitting.front();
    refuse(subscript, fmt::format("{} could fill more than one place of {}", subscript.written, declared_),
           fmt::format("give all subscripts in order, or write {}[{} = {}]", name_, variables_.nameOf(fitting[0]),
                       subscript.written));
  }

  [[noreturn]] void refuseMisfit(const Subscript& subscript) const {
    Exprs meant = open_;
    std::erase_if(meant,
                  [&](Expr place) { return !subscript.place.empty() && subscript.place != variables_.nameOf(place); });
    if (meant.empty()) {
      refuse(subscript, fmt::format("{} has no open place '{}'", declared_, subscript.place),
             "it has " + variables_.inWords(open_));
    }
    if (std::ranges::any_of(places_, [&](Expr place) { return fits(subscript, place); })) {
      refuse(subscript, fmt::format("the place of {} in {} is filled already", subscript.written, declared_),
             "give one subscript for each index");
    }
    if (subscript.variable) {
      refuse(subscript,
             fmt::format("{} has no place for the index {}", declared_, variables_.indexOf(subscript.variable).name),
             "a subscript must belong to " + variables_.inWords(meant));
    }
    if (subscript.location || subscript.formula) {
      refuse(subscript, fmt::format("{} cannot be a subscript of {}", subscript.written, declared_),
             subscript.location ? fmt::format("only classes take a position; to read along the axis write {}({})",
                                              name_, subscript.written)
                                : "only an index of evenly spaced numbers takes a formula");
    }
    const std::string label = subscript.label.value_or(labelOf(subscript.number.value_or(0)));
    std::vector<std::string> hints;
    for (const Expr place : meant) {
      const std::string hint = variables_.indexOf(place).hintFor(label);
      if (std::ranges::count(hints, hint) == 0) hints.push_back(hint);
    }
    refuse(subscript, fmt::format("{} has no label '{}'", declared_, label), fmt::format("{}", fmt::join(hints, "; ")));
  }

  Filling fill(const Subscript& subscript, Expr place) const {
    const Index& index = variables_.indexOf(place);
    ir::Graph& graph = place.graph();
    Filling filling{
        .place = place, .variable = subscript.variable, .location = subscript.location, .span = subscript.span};
    if (subscript.variable) {
      filling.shift = positionsIn(subscript, index);
      filling.position = subscript.variable + filling.shift;
    } else if (subscript.formula) {
      filling.position = (subscript.formula - index.numbers().front()) / stepOf(index).value_or(1);
    } else if (!subscript.location) {
      const auto found = subscript.label ? index.find(*subscript.label) : index.find(*subscript.number);
      const auto [least, most] = std::ranges::minmax(found ? std::vector<double>{0} : index.numbers());
      if (!found && !(*subscript.number < least || *subscript.number > most)) {
        refuse(subscript,
               fmt::format("{} is {}, which is no label of {}", subscript.written, *subscript.number, index.name),
               index.hintFor(""));
      }
      filling.position = graph.constant(found ? static_cast<double>(*found) : -1);
    }
    return filling;
  }

  /// By how many labels a subscript is shifted.
  static double positionsIn(const Subscript& subscript, const Index& index) {
    if (subscript.shift == 0) return 0;
    const auto step = stepOf(index);
    if (!step) {
      refuse(subscript,
             fmt::format("the labels of {} are not evenly spaced numbers, so nothing can be added to one", index.name),
             "name the labels one by one, or number them, as in: index stage = 1..4");
    }
    const double positions = subscript.shift / *step;
    if (std::abs(positions - std::round(positions)) <= 1e-9) return std::round(positions);
    refuse(subscript,
           fmt::format("{} is no label of {}, whose labels are {} apart", subscript.written, index.name, *step),
           fmt::format("for the next one add {}", *step));
  }

  const IndexVariables& variables_;
  const std::string& name_;
  const Exprs& places_;
  std::string declared_;
  Exprs open_;
};

/// A step function of the location.
Expr located(IndexVariables& variables, Expr value, const Filling& filling) {
  ir::Graph& graph = value.graph();
  const std::vector<double>& starts = variables.indexOf(filling.place).numbers();
  const Expr position = call(Op::search, graph.list(starts), filling.location) - 1.0;
  const Expr zero = graph.constant(0);
  // Kernels can look a number up cell by cell, but not a list or a part of the solution.
  const auto needsOneStratum = [](Expr e) { return e->op == Op::sum || e->op == Op::search || isReading(e->op); };
  if (ir::collect({value}, needsOneStratum).empty()) {
    return select(call(Op::less, filling.location, starts.front()), zero,
                  substitute(value, {{filling.place, position}}));
  }
  const Expr each = variables.fresh(filling.place, variables.nameOf(filling.place));
  return graph.sum(select(call(Op::equal, position, each), substitute(value, {{filling.place, each}}), zero), each);
}

}  // namespace

Fillings fillPlaces(const IndexVariables& variables, const std::string& name, const Exprs& places,
                    const std::vector<Subscript>& subscripts) {
  return subscripts.empty() ? Fillings() : PlaceFinder(variables, name, places).run(subscripts);
}

Expr clampedTo(Expr position, Expr place) {
  if (position->op == Op::stratum) return position;
  return call(Op::floor, call(Op::minimum, call(Op::maximum, position, 0.0), place->value - 1));
}

Expr isWithin(Expr position, Expr place) {
  return position->op == Op::stratum ? place.graph().constant(1)
                                     : call(Op::equal, position, clampedTo(position, place));
}

Expr subscripted(IndexVariables& variables, Expr value, const Fillings& fillings) {
  if (fillings.empty()) return value;
  ir::Substitution positions;
  Expr exists = value.graph().constant(1);
  for (const Filling& filling : fillings) {
    if (filling.location) {
      value = located(variables, value, filling);
      continue;
    }
    positions[filling.place] = clampedTo(filling.position, filling.place);
    exists = exists * isWithin(filling.position, filling.place);
  }
  // A value that is absent everywhere still has its axis and its other indices.
  if (exists.is(0)) return 0.0 * substitute(value, positions);
  return select(exists, substitute(value, positions), value.graph().constant(0));
}

}  // namespace popc::semantics
