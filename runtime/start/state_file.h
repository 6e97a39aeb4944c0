#pragma once

#include <filesystem>
#include <memory>
#include <string>

#include "runtime/start/run_state.h"
#include "support/source.h"

// The file of a saved state. docs/events.md describes its format.
namespace popc {

/// Throws Failure if it would be too large to read again.
std::string stateAsText(const RunState& state);

/// Throws Failure, with the line, if the text is no state, is damaged or has a newer format.
RunState parseState(const SourcePointer& source);

/// The last file is kept, and is read again only if it has changed. A failure to open it is reported at `namedAt`.
std::shared_ptr<const RunState> readState(const std::filesystem::path& file, const Span& namedAt);

}  // namespace popc
