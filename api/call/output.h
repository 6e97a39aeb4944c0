#pragma once

#include "api/call/answer.h"
#include "api/call/host.h"

namespace popc::api {

/// The files that a request wants its answer in.
class Output {
 public:
  /// Refuses, before any work is done, a file that cannot be written or that is part of the model.
  Output(const Request& request, std::shared_ptr<const Model> model);

  /// Writes the files, and returns the answer. If that has no page of its own, it gets one with its figure, its table
  /// and the model.
  Answer deliver(Answer answer, Host& host) const;

 private:
  std::vector<std::string> files_;
  Format csvFormat_;
  std::map<std::string, std::string> settings_;
  std::shared_ptr<const Model> model_;
};

/// Whether it names an SVG or HTML file.
bool isFigureFile(const std::string& name);

/// One <svg> element, which says so if the answer is incomplete.
std::string svgOf(const Answer& answer);

/// An incomplete result never replaces a file: it is put beside it, and the host is told.
void writeResult(const std::string& name, const std::string& text, bool complete, Host& host);

}  // namespace popc::api
