#pragma once

#include <functional>
#include <map>
#include <string>

#include "compiler/ir/frame.h"
#include "compiler/model/model.h"

namespace popc {

/// Values by the name of a parameter, or of some of its strata, as in "beta[north]".
using Overrides = std::map<std::string, std::string>;

enum class Ranges : std::uint8_t { enforced, ignored };

/// The strata of a parameter that the name of an override means: none if it means another parameter, and the one
/// stratum 0 of a parameter without indices. Throws Failure for labels that do not fit.
std::vector<std::size_t> strataNamed(const Parameter& parameter, const std::string& name);

/// By index; empty for the numeric parameters.
std::vector<std::string> textsOf(const Model& model, const Overrides& overrides);

/// Puts parameters and tables into a frame, in the order in which they read one another.
class Binder {
 public:
  Binder(const Model& model, const Overrides& overrides, ir::Frame& frame, Ranges ranges = Ranges::enforced);

  /// The first so many parameters and tables, or all that there are by now. Throws Failure for a value that is out of
  /// range and for a fault in a table.
  void bindDeclared(std::size_t parameters = -1, std::size_t tables = -1);
  void bindCoefficients();

  /// Is told of a declared value that is NaN, and may throw a better reason.
  std::function<void(const Formula&)> explain;

 private:
  void bind(const Parameter& parameter);
  std::vector<bool> applyOverrides(const Parameter& parameter, std::vector<double>& values) const;
  void checkValues(const Parameter& parameter, const std::vector<double>& values, const std::vector<bool>& given) const;
  double keep(std::vector<double> values);

  const Model& model_;
  const Overrides& overrides_;
  ir::Frame& frame_;
  Ranges ranges_;
  std::shared_ptr<std::vector<std::shared_ptr<const void>>> lists_;
  std::size_t parametersBound_ = 0;
  std::size_t tablesBound_ = 0;
};

}  // namespace popc
