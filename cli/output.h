#pragma once

#include <functional>
#include <string>

#include "cli/request.h"

namespace popc::cli {

/// Where a command's result goes: standard output and the -o files.
class Output {
 public:
  /// Refuses, before any work is done, a file that cannot be written or that is part of the model.
  Output(const Request& request, const Model& model);

  void deliver(const std::function<std::string(Format)>& render, bool complete) const;

 private:
  const Request& request_;
};

Format formatForStandardOutput(const Request& request);

/// Writes all of `text` or nothing. An incomplete result never replaces a file: it is put beside it.
void writeFile(const std::string& name, const std::string& text, bool complete);

}  // namespace popc::cli
