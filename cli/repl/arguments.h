#pragma once

#include <string>
#include <vector>

// What follows the name of a command.
namespace popc::cli::repl {

/// Without a comment and the spaces around it.
std::string bare(std::string text);

/// As a shell would split them, with quotes and `~/`.
std::vector<std::string> wordsOf(const std::string& text);

/// Commas separate the items; so do spaces between two names or after a call.
std::vector<std::string> itemsOf(const std::string& list);

}  // namespace popc::cli::repl
