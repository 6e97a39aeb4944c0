#pragma once

#include <optional>
#include <string>

namespace popc::semantics {

/// What to write for a name that users bring from R, Python, a spreadsheet or another tool, or that needs an import.
std::optional<std::string> habitBehind(const std::string& unknown, bool isCalled);

}  // namespace popc::semantics
