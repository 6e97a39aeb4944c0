#include <unordered_map>
#include "report/json/answers.h"
#include "report/json/document.h"
#include "runtime/results/result.h"

namespace popc {

std::string asJson(const Result& result) {
  Json document = newDocument();
  document["method"] = result.method;
  document["complete"] = result.complete();
  if (result.failure) document["failure"] = toJson(*result.failure);
  if (result.grid) document["grid"] = {{"cells", result.grid->cells}, {"dt", result.grid->dt}};
  document["parameters"] = Json::object();
  for (const auto& [name, value] : result.parameters) {
    addKey(document["parameters"], name, std::visit([](const auto& held) { return Json(held); }, value));
  }
  document["series"]["t"] = result.times;
  for (const Column& column : result.series) addKey(document["series"], column.name, column.values);
  document["density"] = Json::object();
  std::vector<const Density*> lastOfEach;
  std::unordered_map<std::string, std::size_t> places;
  for (const Density& density : result.densities) {
    const auto [place, isNew] = places.try_emplace(density.population, places.size());
    if (isNew) lastOfEach.emplace_back();
    lastOfEach[place->second] = &density;
  }
  for (const Density* last : lastOfEach) {
    addKey(document["density"], last->population, {{"t", last->time}, {"x", last->x}, {"value", last->values}});
  }
  document["error"] = Json::object();
  if (result.errorEstimate) document["error"]["estimate"] = *result.errorEstimate;
  if (result.exactError) document["error"]["exact"] = *result.exactError;
  document["seconds"] = {{"compile", result.compileSeconds}, {"solve", result.solveSeconds}};
  document["warnings"] = toJson(result.warnings);
  return toText(document);
}

}  // namespace popc
