#pragma once

#include <deque>

#include "analysis/starts.h"
#include "api/call/host.h"
#include "api/editing/draft.h"
#include "api/session/state.h"
#include "runtime/simulation/simulation.h"
#include "support/file_watch.h"

namespace popc::api {

/// A model with its machine code.
struct Compiled : Draft {
  explicit Compiled(const Request& request) : Draft(request), simulation(model, steadyStarts(model)) {}
  Compiled(const Compiled&) = delete;
  Compiled& operator=(const Compiled&) = delete;

  Result run(RunOptions options, Host& host);

  Simulation simulation;
};

/// The current state, the way back from it, and its run. A change that throws Failure changes nothing.
class Session {
 public:
  /// The host must outlive it.
  Session(State start, Host& host);

  Host& host() const { return host_; }
  const State& state() const { return state_; }
  const RunOptions& options() const { return state_.request.options; }
  const Model& model() const { return compiled_->model; }
  std::shared_ptr<const Model> sharedModel() const { return {compiled_, &compiled_->model}; }
  Compiled& compiled() const { return *compiled_; }

  bool hasPopulation() const { return compiled_->placeholder.empty(); }
  bool hasEnd() const { return options().until || model().run.until; }
  /// Throws Failure, saying what to do, unless both of the above hold.
  void requireRunnable() const;
  Problem problem() const;

  void change(State next);
  /// How many there have been.
  std::size_t changes() const { return changes_; }
  /// False if there is nothing to undo.
  bool undo();

  /// Follows a change of an import or a table on disk, so that no two answers come from different versions of it.
  void refresh();

  /// Runs if the state has changed since the last run or if that was interrupted, and reports its diagnostics.
  std::shared_ptr<const Result> result();
  void forgetResult() { result_.reset(); }
  /// The same, but throws Failure unless the run reached its end.
  std::shared_ptr<const Result> finishedResult();

 private:
  void adopt(State next);

  Host& host_;
  State state_;
  std::deque<State> earlier_;
  std::size_t changes_ = 0;
  std::shared_ptr<Compiled> compiled_;
  std::shared_ptr<const Result> result_;
  FileWatch files_;
  Diagnostics warnings_;  ///< of the last run, which the next does not repeat
};

bool wasInterrupted(const Result& result);
bool reachesEnd(const Result& result, const Problem& problem);

}  // namespace popc::api
