#pragma once

#include <string>
#include <vector>

#include "compiler/binding/binder.h"
#include "compiler/ir/frame.h"
#include "compiler/ir/interval.h"

// Changing the settings of parameters, where a name may mean some of their strata.
namespace popc {

/// What "beta", "beta[north]" or "mix[region = north]" names.
struct Target {
  /// Throws Failure for an unknown parameter or label.
  Target(const Model& model, const std::string& written);

  /// That of each stratum, as beta[north]; or the parameter's own, if it has no index.
  std::vector<std::string> names() const;

  /// Of the first, in a frame that holds the parameters; infinite if the model gives none.
  ir::Interval range(const ir::Frame& frame) const;

  const Parameter* parameter = nullptr;
  std::vector<std::size_t> strata;  ///< a parameter without an index has one
  bool isWhole = true;              ///< written without labels
};

/// "beta" for "beta[north]".
std::string parameterNameIn(const std::string& written);

/// Sets what `written` names, in place of any setting of just those strata, however that is spelt.
void assign(const Model& model, Overrides& settings, const std::string& written, const std::string& value);

/// The same over every earlier setting, as when one is typed after another.
void reassign(const Model& model, Overrides& settings, const std::string& written, const std::string& value);

/// Whether the model has that parameter, with those labels.
bool canBeSet(const Model& model, const std::string& written);

/// Ends all settings of a parameter.
void unset(Overrides& settings, const std::string& parameter);

/// Whether changing the parameter may change the strata.
bool decidesStrata(const Model& model, const Parameter& parameter);

/// The same model, or one compiled again if the settings give it other strata.
std::shared_ptr<const Model> modelFor(const std::shared_ptr<const Model>& model, const Overrides& settings);

}  // namespace popc
