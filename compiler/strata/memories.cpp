#include "compiler/strata/memories.h"

#include <fmt/core.h>

#include <limits>

#include "compiler/ir/traverse.h"

namespace popc::strata {
namespace {

using ir::Expr;
using ir::Op;

/// Where a length is 0 the memory is idle, on an axis of length 1.
Expr unlessIdle(Expr length, Expr value, Expr otherwise) {
  return select(call(Op::equal, length, 0.0), otherwise, value);
}

std::string nameOfMemory(const Memory& memory, std::size_t stratum) { return memory.shape.family->nameOf(stratum); }

}  // namespace

Expr Memories::read(std::size_t memory, std::size_t stratum) {
  const Memory& declared = model_.stratified->memories[memory];
  Written& written = written_[memory];
  written.readsItself = written.readsItself || written.isOpen;
  if (written.values.empty()) {
    if (ir::combinationsOf(declared.shape.variables) +
            static_cast<double>(model_.populations.size() + model_.states.size()) >
        2 * maxStrata) {
      throw Failure(
          {Code::tooComplex, declared.value.span,
           fmt::format("with its delays and cumulative sums the model would have more than {} strata", 2 * maxStrata),
           "add over some indices inside it, as in cumulative(sum(x))"});
    }
    waiting_.push_back(memory);
    declared.kind == Memory::Kind::cumulative ? addStates(declared, written) : addPopulations(declared, written);
    if (declared.kind == Memory::Kind::delay) addDelay(declared, written);
  }
  return written.values[stratum];
}

void Memories::addStates(const Memory& memory, Written& written) {
  ir::Graph& graph = *model_.graph;
  written.first = model_.states.size();
  for (std::size_t s = 0; s < memory.shape.family->size(); ++s) {
    const std::string name = nameOfMemory(memory, s);
    written.values.push_back(graph.newScalar(name, ir::on::totals));
    const Formula nothing{graph.constant(0), "the value of " + name, memory.value.span};
    model_.states.push_back(
        {name, memory.value.span, written.values.back(), nothing, nothing, memory.shape.stratum(s), true});
  }
}

std::size_t Memories::axisFor(Expr length, const Memory& memory) {
  const auto [entry, isNew] = axes_.try_emplace(length, model_.axes.size());
  if (!isNew) return entry->second;
  ir::Graph& graph = *model_.graph;
  const Formula& written = memory.length;
  model_.axes.push_back({"the time since",
                         written.span,
                         true,
                         graph.newArray("since", ir::on::axis),
                         {graph.constant(0), written.role, written.span},
                         {unlessIdle(length, length, graph.constant(1)), written.role, written.span},
                         true});
  return entry->second;
}

void Memories::addPopulations(const Memory& memory, Written& written) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  ir::Graph& graph = *model_.graph;
  const Span& span = memory.value.span;
  const ir::Exprs lengths = instances_.of(memory.length.value, memory.shape.variables, span);
  written.first = model_.populations.size();
  for (std::size_t s = 0; s < lengths.size(); ++s) {
    const std::string name = nameOfMemory(memory, s);
    const Formula nothing{graph.constant(0), "the value of " + name, span};
    const Formula one{graph.constant(1), nothing.role, span};
    Population past{.name = name,
                    .span = span,
                    .axis = axisFor(lengths[s], memory),
                    .density = graph.newArray(name, ir::on::densities),
                    .initial = nothing,
                    .growth = one,
                    .mortality = nothing,
                    .survival = one,
                    .births = nothing,
                    .source = nothing,
                    .stratum = memory.shape.stratum(s)};
    past.total = instances_.addTerm({.axis = past.axis,
                                     .span = span,
                                     .integrand = past.density,
                                     .lower = graph.constant(-infinity),
                                     .upper = graph.constant(infinity)});
    written.values.push_back(memory.kind == Memory::Kind::window
                                 ? past.total
                                 : instances_.addTerm({.axis = past.axis,
                                                       .span = span,
                                                       .population = model_.populations.size(),
                                                       .position = model_.axes[past.axis].hi.value}));
    model_.populations.push_back(std::move(past));
  }
}

void Memories::addDelay(const Memory& memory, Written& written) {
  const Span& span = memory.value.span;
  const auto each = [&](const Formula& formula) { return instances_.of(formula.value, memory.shape.variables, span); };
  written.isOpen = true;
  const ir::Exprs values = each(memory.value);
  written.isOpen = false;
  if (written.readsItself && !memory.before) {
    throw Failure({Code::cycle, span, "this delay has no starting value, as its formula reads the delay itself",
                   "give its value before the start: delay(x, D, BEFORE)"});
  }
  const ir::Exprs lengths = each(memory.length);
  const ir::Exprs before = memory.before ? each(memory.before) : values;
  Event history{.span = span, .setsHistory = true};
  for (std::size_t s = 0; s < values.size(); ++s) {
    Population& past = model_.populations[written.first + s];
    Formula start = past.initial;
    start.value = unlessIdle(lengths[s], before[s], past.initial.value);
    if (memory.before)
      start.value = substitute(start.value, {{model_.time, model_.time - model_.axes[past.axis].position}});
    if (start.value.dependsOn(ir::on::solution)) {
      history.changes.push_back({past.density, start});
    } else {
      past.initial = start;
    }
    // With no delay, a value that reads itself would be an equation to solve.
    const Expr undelayed = written.readsItself ? model_.graph->constant(ir::notANumber) : values[s];
    written.values[s] = unlessIdle(lengths[s], written.values[s], undelayed);
  }
  if (!history.changes.empty()) histories.push_back(std::move(history));
}

void Memories::complete() {
  for (std::size_t i = 0; i < waiting_.size(); ++i) {  // NOLINT(modernize-loop-convert): it grows
    const Memory& memory = model_.stratified->memories[waiting_[i]];
    const std::size_t first = written_[waiting_[i]].first;
    const ir::Exprs values = instances_.of(memory.value.value, memory.shape.variables, memory.value.span);
    const ir::Exprs lengths =
        memory.length ? instances_.of(memory.length.value, memory.shape.variables, memory.value.span) : ir::Exprs();
    for (std::size_t s = 0; s < values.size(); ++s) {
      if (lengths.empty()) {
        model_.states[first + s].rate.value = values[s];
      } else {
        model_.populations[first + s].births.value = unlessIdle(lengths[s], values[s], model_.graph->constant(0));
      }
    }
  }
}

}  // namespace popc::strata
