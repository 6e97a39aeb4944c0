#include "runtime/start/matching.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <unordered_map>

#include "compiler/ir/interpreter.h"
#include "runtime/start/state_builder.h"
#include "support/diagnostic.h"
#include "support/text.h"

namespace popc {
namespace {

using Descriptions = std::vector<std::string>;

std::string describePopulation(const std::string& name, const std::string& axis, bool isAge, bool isMemory) {
  if (isMemory) return "the memory of " + name;
  return fmt::format("the population {} by {} {}", name, isAge ? "age" : "size", axis);
}

/// A state that the compiler made is named by its formula.
std::string describeState(const std::string& name) {
  return (name.find('(') < name.find('[') ? "the sum " : "the state ") + name;
}

Descriptions membersOf(const RunState& state) {
  Descriptions all;
  for (const RunState::Population& population : state.populations) {
    const RunState::Axis& axis = state.axes[population.axis];
    all.push_back(describePopulation(population.name, axis.name, axis.isAge, axis.isMemory));
  }
  for (const RunState::Value& value : state.states) all.push_back(describeState(value.name));
  return all;
}

Descriptions membersOf(const Model& model) {
  Descriptions all = memberNames(model);
  for (std::size_t p = 0; p < model.populations.size(); ++p) {
    const Axis& axis = model.axisOf(p);
    all[p] = describePopulation(all[p], axis.name, axis.isAge, axis.isMemory);
  }
  for (std::size_t m = model.populations.size(); m < all.size(); ++m) all[m] = describeState(all[m]);
  return all;
}

/// The first few of `members` that `others` lacks, in words; empty if there are none.
std::string onlyIn(Descriptions members, const Descriptions& others) {
  constexpr std::size_t shown = 4;
  const std::set<std::string> known(others.begin(), others.end());
  std::erase_if(members, [&](const std::string& member) { return known.contains(member); });
  if (const std::size_t count = members.size(); count > shown + 1) {
    members.resize(shown);
    members.push_back(fmt::format("{} more", count - shown));
  }
  return members.empty() ? "" : listInWords(members);
}

void requireRoom(const RunState& state, const RunState::Population& saved, const std::string& file, const Axis& axis,
                 ir::Interval range) {
  constexpr double rounding = 1e-12;
  constexpr double negligibleShare = 1e-9;
  const RunState::Axis& along = state.axes[saved.axis];
  if (axis.isMemory) {
    if (range.hi <= along.end * (1 + rounding)) return;
    throw Failure(
        {Code::badState, axis.span,
         fmt::format("{} looks back {:g}, but '{}' remembers only {:g}", saved.name, range.hi, file, along.end),
         "save the state from a run that looks back at least as far"});
  }
  const double all = state.amountIn(saved, -HUGE_VAL, HUGE_VAL);
  const double lost = state.amountIn(saved, -HUGE_VAL, range.lo) + state.amountIn(saved, range.hi, HUGE_VAL);
  if (lost <= negligibleShare * all) return;
  throw Failure(
      {Code::badState, axis.span,
       fmt::format("the axis {} runs from {:g} to {:g}, but in '{}' from {:g} to {:g}: about {:.2g}% of {} "
                   "would be lost",
                   axis.name, range.lo, range.hi, file, along.borders.front(), along.end, 100 * lost / all, saved.name),
       "give the axis its saved ends, or wider ones"});
}

}  // namespace

void requireSameModel(const RunState& state, const std::string& file, const Model& model, const ir::Frame& parameters) {
  const Descriptions saved = membersOf(state);
  const Descriptions wanted = membersOf(model);
  Descriptions differences;
  if (const std::string extra = onlyIn(saved, wanted); !extra.empty()) differences.push_back("only it has " + extra);
  if (const std::string missing = onlyIn(wanted, saved); !missing.empty()) {
    differences.push_back("only this model has " + missing);
  }
  if (!differences.empty()) {
    throw Failure({Code::badState,
                   {model.source()},
                   fmt::format("'{}' is the state of another model: {}", file, fmt::join(differences, "; ")),
                   "rates, parameters and events may differ, but not what the model keeps track of"});
  }
  if (saved.size() != wanted.size()) {
    throw Failure({Code::badState,
                   {model.source()},
                   fmt::format("'{}' is damaged: it has a member twice", file),
                   "make it again with --save-state"});
  }
  std::unordered_map<std::string, std::size_t> axisOf;
  const std::vector<std::string> names = memberNames(model);
  for (std::size_t p = 0; p < model.populations.size(); ++p) axisOf[names[p]] = model.populations[p].axis;
  std::vector<ir::Interval> ranges;
  ranges.reserve(model.axes.size());
  for (std::size_t a = 0; a < model.axes.size(); ++a) {
    ranges.push_back({ir::evaluate(model.axes[a].lo.value, parameters), endOf(model, a, parameters)});
  }
  for (const RunState::Population& population : state.populations) {
    const std::size_t axis = axisOf.at(population.name);
    requireRoom(state, population, file, model.axes[axis], ranges[axis]);
  }
}

}  // namespace popc
