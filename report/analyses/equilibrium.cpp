#include "report/analyses/equilibrium.h"

#include <fmt/core.h>

#include <numbers>

#include "report/analyses/findings.h"
#include "report/json/answers.h"
#include "report/strata/brief.h"
#include "report/text/table.h"

namespace popc {
namespace {

std::string eigenvalueTable(const Equilibrium& state) {
  if (state.eigenvalues.empty() && !*state.stable) return "";
  if (state.eigenvalues.empty()) return "No eigenvalue stands out: a disturbance fades as its cohorts die or leave.\n";
  Table table{{"leading eigenvalues", "period"}};
  for (const auto& value : state.eigenvalues) {
    const bool real = value.imag() == 0;
    table.push_back(
        {real ? fmt::format("{: .6g}", value.real()) : fmt::format("{: .6g} ± {:.6g}i", value.real(), value.imag()),
         real ? "" : fmt::format("{:.5g}", 2 * std::numbers::pi / value.imag())});
  }
  return aligned(table, Align::left);
}

std::string summary(const Equilibrium& state) {
  if (!state.found) return "";
  std::string text = "A steady state";
  if (state.stable) text = *state.stable ? "A stable steady state" : "An unstable steady state";
  if (!state.present.empty()) text += " with " + namesInBrief(state.present);
  if (!state.absent.empty())
    text += (state.present.empty() ? " without " : ", and without ") + namesInBrief(state.absent);
  text += ".\n\n" + numbersTable("series", "value", state.values);
  if (state.stable) text += "\n" + eigenvalueTable(state);
  return text + fmt::format("\nResidual: {:.0e}. ", state.residual) + accuracyLine(state);
}

std::string longCsv(const Model& model, const NamedNumbers& numbers, const Equilibrium& state) {
  NamedList names = seriesOf(model);
  for (std::size_t i = names.size(); i < numbers.size(); ++i) names.push_back({numbers[i].name});
  names.resize(numbers.size());
  return numbersLongCsv(names, numbers, state);
}

}  // namespace

std::string asText(const Model& model, const Equilibrium& state, Format format) {
  if (format == Format::json) return asJson(state);
  if (format == Format::table) return summary(state);
  NamedNumbers all = state.numbers();
  all.push_back({"residual", state.residual});
  return format == Format::csv ? numbersCsv(all, state) : longCsv(model, all, state);
}

plot::Figure figureOf(const Model& model, const Equilibrium& state, plot::Medium medium) {
  plot::Figure figure;
  addPanels(figure, model, "steady density", state.densities, panelsOn(medium), true);
  if (figure.panels.empty()) figure.note = "No population is present.";
  return figure;
}

}  // namespace popc
