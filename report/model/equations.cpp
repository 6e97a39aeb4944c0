#include "report/model/equations.h"

#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "compiler/editing/as_written.h"
#include "runtime/problem/parameters.h"
#include "support/text.h"

namespace popc {
namespace {

using Lines = std::vector<std::string>;

/// "a, b, c"; of a long list, its ends and its length.
std::string abridged(std::size_t count, const std::function<std::string(std::size_t)>& item) {
  constexpr std::size_t maxShown = 12;
  std::string text;
  for (std::size_t i = 0; i < (count > maxShown ? maxShown / 2 : count); ++i) text += (i == 0 ? "" : ", ") + item(i);
  return count > maxShown ? fmt::format("{}, ..., {} ({} in all)", text, item(count - 1), count) : text;
}

/// Prints each declaration once, whatever its strata.
class Equations {
 public:
  explicit Equations(const Problem& problem)
      : problem_(problem), model_(*problem.model), stratified_(*model_.stratified) {}

  Lines run() {
    for (const auto& index : stratified_.indices) {
      lines_.push_back(
          fmt::format("{} is {}{}", index->name,
                      index->axis ? fmt::format("the class of {} from ", model_.axes[*index->axis].name) : "",
                      abridged(index->size(), [&](std::size_t i) { return oneLine(index->labels()[i]); })));
    }
    if (!lines_.empty()) lines_.emplace_back();
    for (std::size_t p = 0; p < stratified_.populations.size(); ++p) describePopulation(p);
    for (std::size_t s = 0; s < stratified_.states.size(); ++s) describeState(s);
    describeTransfers();
    std::ranges::move(eventsAsWritten(model_), std::back_inserter(lines_));
    describeDefinitions();
    return std::move(lines_);
  }

 private:
  const std::string& nameOf(Compartment compartment) const { return stratified_.shapeOf(compartment).family->name; }

  /// Whether it joins each stratum to the one of the same labels, and so can stand in an equation as it is.
  bool isPlain(const StratifiedTransfer& transfer) const {
    return arrowAsWritten(transfer).find('[') == std::string::npos && transfer.loops.empty() &&
           transfer.from != transfer.to &&
           stratified_.shapeOf(transfer.from).variables.size() == stratified_.shapeOf(transfer.to).variables.size();
  }

  /// With its sign.
  std::string termOf(const StratifiedTransfer& transfer, bool arrives) const {
    if (!isPlain(transfer)) return fmt::format(" {}({})", arrives ? "+ in" : "- out", arrowAsWritten(transfer));
    const std::string flux = fmt::format("{} * {}", asFactor(transfer.rate), nameOf(transfer.from));
    if (!arrives) return " - " + flux;
    return transfer.alongAxis || transfer.from.isState ? " + " + flux : fmt::format(" + integral({})", flux);
  }

  /// `sum` starts with a sign.
  static std::string tidied(const std::string& sum) {
    return sum.empty() ? "0" : fmt::format("{}{}", sum[1] == '-' ? "-" : "", sum.substr(3));
  }

  void describePopulation(std::size_t index) {
    const Stratified<Population>& p = stratified_.populations[index];
    const Compartment own{false, index};
    const Axis& axis = model_.axes[p.axis];
    const auto [lo, hi] = problem_.ranges[p.axis];
    std::string change;
    if (p.mortality.written != nullptr) change += fmt::format(" - {} * {}", asFactor(p.mortality), p.name);
    if (p.survival.written != nullptr)
      change += fmt::format(" + d/d{} log({}) * {}", axis.name, asWritten(p.survival), p.name);
    if (p.source.written != nullptr) change += " + " + asFactor(p.source);
    std::string births = p.births.written != nullptr ? " + " + asWritten(p.births) : "";
    if (p.fertility) births = fmt::format(" + integral({} * {})", asFactor(p.fertility), p.name);
    for (const std::size_t t : stratified_.transfersOf(own)) {
      const StratifiedTransfer& transfer = stratified_.transfers[t];
      if (transfer.from == own) change += termOf(transfer, false);
      if (transfer.to == own) (transfer.alongAxis ? change : births) += termOf(transfer, true);
    }
    const std::string flux = axis.isAge ? p.name : fmt::format("(growth * {})", p.name);
    lines_.push_back(fmt::format("{0}({1}, t) for {2} {1} in [{3:g}, {4:g}]", p.shape.family->declared(), axis.name,
                                 axis.isAge ? "age" : "size", lo, hi));
    lines_.push_back(fmt::format("  d{}/dt + d{}/d{} = {}", p.name, flux, axis.name, tidied(change)));
    if (!axis.isAge) lines_.push_back("  growth = " + asWritten(p.growth));
    lines_.push_back(fmt::format("  {}({:g}, t) = {}", flux, lo, tidied(births)));
    lines_.push_back(fmt::format("  {}({}, {:g}) = {}", p.name, axis.name, problem_.start, asWritten(p.initial)));
    if (p.exact) lines_.push_back("  exact solution: " + asWritten(p.exact));
    lines_.emplace_back();
  }

  void describeState(std::size_t index) {
    const Stratified<State>& state = stratified_.states[index];
    const Compartment own{true, index};
    std::string change = state.rate.written != nullptr ? " + " + asWritten(state.rate) : "";
    for (const std::size_t t : stratified_.transfersOf(own)) {
      const StratifiedTransfer& transfer = stratified_.transfers[t];
      if (transfer.from == own) change += termOf(transfer, false);
      if (transfer.to == own) change += termOf(transfer, true);
    }
    lines_.insert(lines_.end(),
                  {state.shape.family->declared() + "(t)", fmt::format("  d{}/dt = {}", state.name, tidied(change)),
                   fmt::format("  {}({:g}) = {}", state.name, problem_.start, asWritten(state.initial)), ""});
  }

  void describeTransfers() {
    const std::size_t before = lines_.size();
    for (const StratifiedTransfer& transfer : stratified_.transfers) {
      if (isPlain(transfer)) continue;
      if (lines_.size() == before) lines_.emplace_back("out of and into strata, per head");
      lines_.push_back(
          fmt::format("  {} at {}{}", arrowAsWritten(transfer), asWritten(transfer.rate), loopsAsWritten(transfer)));
    }
    if (lines_.size() > before) lines_.emplace_back();
  }

  void describeDefinitions() {
    Lines more = definitionsAsWritten(model_);
    for (const Parameter& parameter : model_.parameters) {
      if (parameter.hidden) continue;
      const auto value = [&](std::size_t s) {
        return fmt::format("{:.12g}", parameterValue(parameter, problem_.frame, s));
      };
      if (parameter.family) {
        more.push_back(
            fmt::format("  {} = {}", parameter.family->declared(), abridged(parameter.family->size(), value)));
      } else {
        more.push_back(fmt::format("  {} = {}", parameter.name,
                                   parameter.text ? '"' + problem_.texts.at(parameter.name) + '"' : value(0)));
      }
    }
    if (more.empty()) return;
    lines_.emplace_back("where");
    lines_.insert(lines_.end(), more.begin(), more.end());
    lines_.emplace_back();
  }

  const Problem& problem_;
  const Model& model_;
  const StratifiedModel& stratified_;
  Lines lines_;
};

}  // namespace

Lines equations(const Problem& problem) { return Equations(problem).run(); }

}  // namespace popc
