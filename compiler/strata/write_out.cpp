#include "compiler/strata/write_out.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/strata/memories.h"
#include "compiler/strata/unused_terms.h"

namespace popc {
namespace {

using ir::Expr;
using ir::Exprs;

class Writer {
 public:
  Writer(Model& model, Detail detail)
      : model_(model),
        stratified_(*model.stratified),
        detail_(detail),
        instances_(model, detail,
                   [this](std::size_t memory, std::size_t stratum) { return memories_.read(memory, stratum); }),
        memories_(model, instances_) {}

  void run() {
    addLeaves();
    writeConstants();
    for (std::size_t family = 0; family < stratified_.populations.size(); ++family) writeTotals(family);
    for (std::size_t family = 0; family < stratified_.populations.size(); ++family) writePopulations(family);
    for (std::size_t family = 0; family < stratified_.states.size(); ++family) {
      for (const auto field : {&State::initial, &State::rate})
        write(stratified_.states[family], field, model_.states, {true, family});
    }
    for (const StratifiedTransfer& transfer : stratified_.transfers) writeTransfers(transfer);
    for (const StratifiedEvent& event : stratified_.events) writeEvents(event);
    for (const Stratified<Series>& series : stratified_.series) writeSeries(series);
    memories_.complete();
    model_.events.insert(model_.events.begin(), memories_.histories.begin(), memories_.histories.end());
    strata::dropUnusedTerms(model_);
  }

 private:
  void addLeaves() {
    for (const auto& family : stratified_.populations) {
      for (std::size_t s = 0; s < family.shape.family->size(); ++s) {
        const std::string name = family.shape.family->nameOf(s);
        model_.populations.push_back({.name = name,
                                      .span = family.span,
                                      .axis = family.axis,
                                      .density = model_.graph->newArray(name, ir::on::densities),
                                      .deathsReadAt = family.deathsReadAt,
                                      .stratum = family.shape.stratum(s)});
      }
    }
    for (const auto& family : stratified_.states) {
      for (std::size_t s = 0; s < family.shape.family->size(); ++s) {
        const std::string name = family.shape.family->nameOf(s);
        model_.states.push_back({.name = name,
                                 .span = family.span,
                                 .leaf = model_.graph->newScalar(name, ir::on::totals),
                                 .stratum = family.shape.stratum(s)});
      }
    }
  }

  /// They have no index, but may hold a sum over one.
  void writeConstants() {
    RunDefaults& run = model_.run;
    std::vector<Formula*> all{&run.start, &run.until, &run.every, &run.tol, &run.cells, &run.dt};
    for (Axis& axis : model_.axes) all.insert(all.end(), {&axis.lo, &axis.hi});
    for (Formula* constant : all) {
      if (*constant) *constant = each(*constant, {}).front();
    }
  }

  /// In each stratum. Where the role names the family, it then names the stratum.
  std::vector<Formula> each(const Formula& formula, const Exprs& variables, const Family* family = nullptr) {
    const Exprs values = formula ? instances_.of(formula.value, variables, formula.span)
                                 : Exprs(static_cast<std::size_t>(ir::combinationsOf(variables)));
    const std::size_t at = family == nullptr || variables.empty()
                               ? std::string::npos
                               : (" " + formula.role + " ").rfind(" " + family->name + " ");
    std::vector<Formula> formulas(values.size(), formula);
    for (std::size_t s = 0; s < values.size(); ++s) {
      formulas[s].value = values[s];
      if (at != std::string::npos && formula) formulas[s].role.replace(at, family->name.size(), family->nameOf(s));
    }
    return formulas;
  }

  template <class Member>
  void write(const Stratified<Member>& family, Formula Member::* field, std::vector<Member>& members,
             Compartment compartment) {
    std::vector<Formula> formulas = each(family.*field, family.shape.variables, family.shape.family.get());
    for (std::size_t s = 0; s < formulas.size(); ++s)
      members[instances_.member(compartment, s)].*field = std::move(formulas[s]);
  }

  void writeTotals(std::size_t family) {
    const Stratified<Population>& all = stratified_.populations[family];
    const Exprs totals = instances_.of(all.total, all.shape.variables, all.span);
    for (std::size_t s = 0; s < totals.size(); ++s)
      model_.populations[instances_.member({false, family}, s)].total = totals[s];
  }

  void writePopulations(std::size_t family) {
    using P = Population;
    for (const auto field :
         {&P::births, &P::fertility, &P::growth, &P::initial, &P::exact, &P::source, &P::mortality, &P::survival}) {
      write(stratified_.populations[family], field, model_.populations, {false, family});
    }
  }

  void addTransfer(std::size_t from, std::size_t to, Formula rate) {
    model_.populations[from].leaving.push_back(model_.transfers.size());
    if (to != Transfer::away) model_.populations[to].arriving.push_back(model_.transfers.size());
    model_.transfers.push_back({from, to, std::move(rate)});
  }

  void writeTransfers(const StratifiedTransfer& transfer) {
    const Shape& source = stratified_.shapeOf(transfer.from);
    const Shape& target = stratified_.shapeOf(transfer.to);
    const bool oneByOne =
        transfer.alongAxis && (detail_ == Detail::full || ir::combinationsOf(transfer.loops) < longSum);
    if (oneByOne || detail_ == Detail::full) writeEachArrow(transfer, source, target);
    if (oneByOne || transfer.from.isState) return;
    Formula loss = transfer.rate;
    const Exprs losses = instances_.of(transfer.loss, source.variables, loss.span);
    for (std::size_t s = 0; s < losses.size(); ++s) {
      loss.value = losses[s];
      loss.role = fmt::format("the transfer from {} to {}", source.family->nameOf(s), target.family->name);
      if (!losses[s].is(0)) addTransfer(instances_.member(transfer.from, s), Transfer::away, loss);
    }
    const Exprs gains = transfer.alongAxis ? instances_.of(transfer.gain, target.variables, loss.span) : Exprs();
    for (std::size_t s = 0; s < gains.size(); ++s) {
      Expr& added = model_.populations[instances_.member(transfer.to, s)].source.value;
      added = added + gains[s];
    }
  }

  void writeEachArrow(const StratifiedTransfer& transfer, const Shape& source, const Shape& target) {
    Exprs variables = source.variables;
    variables.insert(variables.end(), transfer.loops.begin(), transfer.loops.end());
    const auto perSource = static_cast<std::size_t>(ir::combinationsOf(transfer.loops));
    const Span& span = transfer.rate.span;
    const Exprs values = instances_.of(transfer.alongAxis ? transfer.rate.value : transfer.flux, variables, span);
    const Exprs targets = instances_.of(transfer.target, variables, span);
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (values[i].is(0) && (hasStrata(transfer.rate.value) || transfer.from == transfer.to)) continue;
      const std::size_t from = i / perSource;
      const auto to = static_cast<std::size_t>(targets[i]->value);
      Formula formula{values[i],
                      fmt::format("the transfer from {} to {}", source.family->nameOf(from), target.family->nameOf(to)),
                      span, transfer.rate.written};
      if (transfer.alongAxis) {
        addTransfer(instances_.member(transfer.from, from), instances_.member(transfer.to, to), std::move(formula));
      } else {
        model_.passages.push_back(
            {instances_.leaf(transfer.from, from), instances_.leaf(transfer.to, to), std::move(formula)});
      }
    }
  }

  void writeEvents(const StratifiedEvent& family) {
    const std::size_t first = model_.events.size();
    const auto count =
        static_cast<std::size_t>(std::min(ir::combinationsOf(family.variables), strata::maxWrittenOut + 1));
    if (count > maxStrata) {
      throw Failure({Code::tooComplex, family.timing.span,
                     fmt::format("this makes more than {} events, one for each stratum", maxStrata),
                     "use fewer labels"});
    }
    std::vector<Event> events(count, family.timing);
    for (const auto field : {&Event::period, &Event::first, &Event::last, &Event::condition}) {
      std::vector<Formula> formulas = each(family.timing.*field, family.variables);
      for (std::size_t e = 0; e < count; ++e) events[e].*field = std::move(formulas[e]);
    }
    for (std::size_t t = 0; t < family.timing.times.size(); ++t) {
      std::vector<Formula> times = each(family.timing.times[t], family.variables);
      for (std::size_t e = 0; e < count; ++e) events[e].times[t] = std::move(times[e]);
    }
    std::ranges::move(events, std::back_inserter(model_.events));
    for (const StratifiedEvent::Change& change : family.changes) writeChanges(change, family.variables, first);
    for (std::size_t e = first; e < model_.events.size(); ++e) requireOneChangeEach(model_.events[e]);
  }

  /// The event of a stratum changes the strata of the target that have the same labels.
  void writeChanges(const StratifiedEvent::Change& change, const Exprs& eventVariables, std::size_t firstEvent) {
    const Shape& shape = stratified_.shapeOf(change.target);
    Exprs variables = shape.variables;
    for (const Expr variable : eventVariables) {
      if (std::ranges::count(variables, variable) == 0) variables.push_back(variable);
    }
    const Exprs values = instances_.of(change.value.value, variables, change.value.span);
    const Exprs applies = instances_.of(change.applies, variables, change.value.span);
    ir::Combinations all(variables);
    const std::size_t stratum = all.follow(shape.variables);
    const std::size_t event = all.follow(eventVariables);
    for (std::size_t i = 0; i < values.size(); ++i, all.next()) {
      if (applies[i].is(0)) continue;
      const Formula value{values[i], "the new value of " + shape.family->nameOf(all.placeIn(stratum)),
                          change.value.span, change.value.written};
      model_.events[firstEvent + all.placeIn(event)].changes.push_back(
          {instances_.leaf(change.target, all.placeIn(stratum)), value});
    }
  }

  void requireOneChangeEach(const Event& event) const {
    std::unordered_map<Expr, int> lines;
    for (const auto& [target, value] : event.changes) {
      const auto [first, isNew] = lines.try_emplace(target, value.span.line);
      if (isNew) continue;
      throw Failure({Code::duplicate, value.span, fmt::format("'{}' is given twice", model_.graph->nameOf(target)),
                     fmt::format("the first is on line {}", first->second)});
    }
  }

  void writeSeries(const Stratified<Series>& family) {
    const Family& names = *family.shape.family;
    if (ir::combinationsOf(family.shape.variables) > 4 * maxStrata) {
      throw Failure({Code::tooComplex, family.value.span,
                     fmt::format("{} would be more than {} series", names.declared(), 4 * maxStrata),
                     "report a sum over some of its indices"});
    }
    const Family inRole{names.name, names.dimensions};
    std::vector<Formula> values = each(family.value, family.shape.variables, &inRole);
    for (std::size_t s = 0; s < values.size(); ++s)
      model_.series.push_back({names.nameOf(s), std::move(values[s]), family.shape.stratum(s)});
  }

  Model& model_;
  const StratifiedModel& stratified_;
  Detail detail_;
  strata::Instances instances_;
  strata::Memories memories_;
};

}  // namespace

void writeOut(Model& model, Detail detail) { Writer(model, detail).run(); }

Model writtenOutInFull(const Model& model) {
  const StratifiedModel& stratified = *model.stratified;
  Model full = model;
  if (stratified.indices.empty() && std::ranges::all_of(stratified.transfers, &StratifiedTransfer::alongAxis))
    return full;
  std::erase_if(full.axes, [](const Axis& axis) { return axis.isMemory; });
  full.populations.clear();
  full.states.clear();
  full.transfers.clear();
  full.passages.clear();
  full.events.clear();
  full.terms.clear();
  full.series.clear();
  writeOut(full, Detail::full);
  return full;
}

}  // namespace popc
