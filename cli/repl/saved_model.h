#pragma once

#include <filesystem>

#include "cli/repl/session.h"

namespace popc::cli::repl {

/// The text of a model that, in the file `target` and with no options, does what the session now does: settings are
/// written into it, and its tables and imports are found from there. Throws Failure if no text can do that.
std::string savedModel(const Session& session, const std::filesystem::path& target);

}  // namespace popc::cli::repl
