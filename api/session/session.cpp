#include "api/session/session.h"

#include <fmt/core.h>

#include <algorithm>

#include "api/editing/run_fields.h"
#include "compiler/binding/premises.h"
#include "runtime/problem/parameters.h"

namespace popc::api {
namespace {

constexpr std::size_t maxUndos = 100;

}  // namespace

bool wasInterrupted(const Result& result) { return result.failure && result.failure->code == Code::interrupted; }

bool reachesEnd(const Result& result, const Problem& problem) {
  return !wasInterrupted(result) && result.times.size() == problem.rowTimes.size();
}

Result Compiled::run(RunOptions options, Host& host) {
  return supervised(host, std::move(options), [&](const RunOptions& monitored) { return simulation.run(monitored); });
}

Session::Session(State start, Host& host) : host_(host) { adopt(std::move(start)); }

void Session::requireRunnable() const {
  if (!hasPopulation()) {
    throw Failure({Code::emptyModel,
                   {},
                   "the model has no population yet",
                   "start with: age a in [0, 5]; population u(a) { mortality = 0.1; births = 1; initial = 0 }"});
  }
  if (!hasEnd()) throw Failure({Code::badOption, {}, "nothing says how long to run", "type :run 20, for example"});
}

Problem Session::problem() const { return problemOfAnyLength(model(), state_.request); }

void Session::adopt(State next) {
  const bool sameModel = compiled_ && next.request.source == state_.request.source &&
                         brokenPremise(model(), next.request.options.parameters) == nullptr;
  auto compiled = sameModel ? compiled_ : std::make_shared<Compiled>(next.request);
  problemOfAnyLength(compiled->model, next.request);
  compiled->simulation.method(next.request.options);
  const RunOptions& wanted = next.request.options;
  const bool sameRun =
      sameModel && wanted.parameters == options().parameters && runFields(wanted) == runFields(options());
  FileWatch files;
  for (const SourcePointer& source : compiled->model.sources) {
    if (source != compiled->model.source()) files.add(source->name);
  }
  for (const auto& file : dataFiles(compiled->model, wanted.parameters)) files.add(file);
  if (const StartChoice start(compiled->model, wanted); start.kind == StartChoice::Kind::file) files.add(start.file);
  files_ = std::move(files);
  if (!sameRun) result_.reset();
  compiled_ = std::move(compiled);
  state_ = std::move(next);
}

void Session::change(State next) {
  State old = state_;
  adopt(std::move(next));
  ++changes_;
  earlier_.push_back(std::move(old));
  if (earlier_.size() > maxUndos) earlier_.pop_front();
}

void Session::refresh() {
  if (!files_.changed()) return;
  files_ = files_.renewed();
  result_.reset();
  host_.note("an import or a table has changed, and is read again");
  State next = state_;
  next.request.source = std::make_shared<Source>(*state_.request.source);
  adopt(std::move(next));
}

bool Session::undo() {
  if (earlier_.empty()) return false;
  // A state that no longer compiles, because a file has changed, must not bar the way to those before it.
  State last = std::move(earlier_.back());
  earlier_.pop_back();
  adopt(std::move(last));
  return true;
}

std::shared_ptr<const Result> Session::result() {
  if (result_ && !wasInterrupted(*result_)) return result_;
  requireRunnable();
  result_ = std::make_shared<Result>(compiled_->run(options(), host_));
  for (const Diagnostic& warning : result_->warnings) {
    if (std::ranges::count(warnings_, warning.message, &Diagnostic::message) == 0) host_.warn({warning});
  }
  warnings_ = result_->warnings;
  if (result_->failure) host_.warn({*result_->failure});
  return result_;
}

std::shared_ptr<const Result> Session::finishedResult() {
  auto run = result();
  const Problem settled = problem();
  if (reachesEnd(*run, settled)) return run;
  throw Failure({run->failure->code,
                 {},
                 fmt::format("there is no value at t = {:g}, because the run did not finish", settled.until),
                 wasInterrupted(*run) ? "" : "change the model, shorten the run with :run T, or :undo"});
}

}  // namespace popc::api
