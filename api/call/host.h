#pragma once

#include "api/call/request.h"

namespace popc {
class Cluster;
}

namespace popc::api {

/// Whoever makes a call: a terminal, or a program. Nothing here prints, exits or touches signals; what cannot wait for
/// the answer goes to the host.
class Host {
 public:
  Host() = default;
  virtual ~Host() = default;
  Host(const Host&) = delete;
  Host& operator=(const Host&) = delete;

  /// What is neither a result nor a warning.
  virtual void note(const std::string& text) = 0;
  /// Warnings, and faults that do not end the call.
  virtual void warn(const Diagnostics& diagnostics) = 0;
  /// Does long work, with a monitor that may show its progress and stop it.
  virtual void supervise(const std::function<void(const Monitor&)>& work) = 0;

  /// Is told of the model before it is run.
  virtual void loaded(const Model& /*model*/, const Request& /*request*/) {}
  /// The format in which it would show the answer.
  virtual Format formatFor(const Request& request) const { return request.format.value_or(Format::json); }

  /// How it wants the rows of a sweep, which may also be on their way `intoCsvFile`. JSON comes whole, with the answer;
  /// the other formats come to takeRows().
  virtual std::optional<Format> rowFormatFor(const Request& request, bool intoCsvFile) const {
    return intoCsvFile && !wantsPrinting(request) ? std::nullopt : std::optional(Format::json);
  }
  virtual void takeRows(const std::string& /*text*/) {}
  /// The ranks that share a sweep with this process, if any.
  virtual Cluster* cluster() { return nullptr; }
};

/// What `work` makes of the options, with the host's monitor in them.
template <class Work>
auto supervised(Host& host, RunOptions options, const Work& work) {
  std::optional<decltype(work(options))> found;
  host.supervise([&](const Monitor& monitor) {
    options.monitor = monitor;
    found = work(options);
  });
  return std::move(*found);
}

}  // namespace popc::api
