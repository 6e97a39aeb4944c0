#pragma once

#include "compiler/binding/binder.h"

namespace popc {

/// Settles, while a model is being compiled, the values that its strata depend on, and notes each as a Premise.
class Premises {
 public:
  Premises(Model& model, const Overrides& overrides) : model_(model), overrides_(overrides) {}

  /// Of a formula of parameters that varies along no index.
  double number(ir::Expr formula, const Span& span);
  std::string text(std::size_t parameter, const Span& span);

 private:
  Model& model_;
  const Overrides& overrides_;
  ir::Frame frame_;
  std::optional<Binder> binder_;
};

/// The first premise that these parameters break, if any. The model must then be compiled again. Throws Failure as
/// Binder does.
const Premise* brokenPremise(const Model& model, const Overrides& overrides);

/// The parameters that a formula of parameters reads, directly or through other parameters and tables, by index.
std::vector<std::size_t> parametersBehind(const Model& model, ir::Expr formula);
std::vector<std::size_t> parametersBehind(const Model& model, const Premise& premise);

/// A premise that reads the parameter, which therefore cannot change gradually; null if there is none.
const Premise* premiseOn(const Model& model, std::size_t parameter);

}  // namespace popc
