#include "compiler/binding/premises.h"

#include <algorithm>
#include <unordered_set>

#include "compiler/ir/tabulate.h"
#include "compiler/ir/traverse.h"
#include "compiler/tables/data_table.h"

namespace popc {
namespace {

/// It goes backwards, as each parameter and table reads only earlier ones.
std::vector<std::size_t> closure(const Model& model, const std::variant<ir::Expr, std::size_t>& start) {
  std::unordered_set<ir::Expr> read;
  std::vector<bool> behind(model.parameters.size());
  const auto follow = [&](const std::variant<ir::Expr, std::size_t>& source) {
    if (const auto* text = std::get_if<std::size_t>(&source)) {
      behind[*text] = true;
    } else {
      for (const ir::Expr node : ir::postorder({std::get<ir::Expr>(source)})) read.insert(node);
    }
  };
  follow(start);
  auto table = model.tables.rbegin();
  std::vector<std::size_t> found;
  for (std::size_t i = behind.size(); i-- > 0;) {
    for (; table != model.tables.rend() && (*table)->parametersBefore > i; ++table) {
      if (std::ranges::none_of((*table)->lookup.leaves(), [&](ir::Expr leaf) { return read.contains(leaf); })) continue;
      for (const tables::Input& input : (*table)->inputs) follow(input.source);
      if (const auto* name = std::get_if<std::size_t>(&(*table)->fileName)) follow(*name);
    }
    const Parameter& parameter = model.parameters[i];
    if (!behind[i] && (parameter.text || !read.contains(parameter.leaf))) continue;
    found.push_back(i);
    if (parameter.follows) follow(*parameter.follows);
    if (!parameter.text) follow(parameter.value.value);
  }
  return found;
}

}  // namespace

double Premises::number(ir::Expr formula, const Span& span) {
  if (formula->op == ir::Op::constant) return formula->value;
  if (!binder_) binder_.emplace(model_, overrides_, frame_, Ranges::ignored);
  binder_->bindDeclared();
  const double value = ir::evaluateConstant(formula, frame_);
  model_.premises.push_back({formula, value, span, model_.parameters.size(), model_.tables.size()});
  return value;
}

std::string Premises::text(std::size_t parameter, const Span& span) {
  std::string value = textsOf(model_, overrides_)[parameter];
  model_.premises.push_back({parameter, value, span});
  return value;
}

const Premise* brokenPremise(const Model& model, const Overrides& overrides) {
  if (model.premises.empty()) return nullptr;
  const std::vector<std::string> texts = textsOf(model, overrides);
  ir::Frame frame;
  Binder binder(model, overrides, frame, Ranges::ignored);
  // In order, as the labels of later parameters may follow from earlier premises.
  for (const Premise& premise : model.premises) {
    if (const auto* parameter = std::get_if<std::size_t>(&premise.source)) {
      if (texts[*parameter] != std::get<std::string>(premise.value)) return &premise;
      continue;
    }
    binder.bindDeclared(premise.parametersBefore, premise.tablesBefore);
    if (ir::evaluateConstant(std::get<ir::Expr>(premise.source), frame) != std::get<double>(premise.value))
      return &premise;
  }
  return nullptr;
}

std::vector<std::size_t> parametersBehind(const Model& model, ir::Expr formula) { return closure(model, formula); }

std::vector<std::size_t> parametersBehind(const Model& model, const Premise& premise) {
  return closure(model, premise.source);
}

const Premise* premiseOn(const Model& model, std::size_t parameter) {
  const auto found = std::ranges::find_if(model.premises, [&](const Premise& premise) {
    return std::ranges::count(parametersBehind(model, premise), parameter) > 0;
  });
  return found == model.premises.end() ? nullptr : &*found;
}

}  // namespace popc
