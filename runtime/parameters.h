#pragma once

#include <map>
#include <optional>
#include <string>

#include "compiler/semantics/model.h"

namespace popc {

/// A whole text as a number, whatever the locale. It may be a fraction, such as 1/3.
std::optional<double> parseNumber(std::string_view text);

/// Puts the numeric parameters into `frame` and returns the text ones. Parameters that read an overridden one
/// follow it. Throws Failure for an unknown name or a value out of range.
std::map<std::string, std::string> bindParameters(const Model& model,
                                                  const std::map<std::string, std::string>& overrides,
                                                  ir::Frame& frame);

}  // namespace popc
