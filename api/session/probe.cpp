#include "api/session/probe.h"

#include <fmt/format.h>

#include <algorithm>

#include <unordered_map>
#include <unordered_set>
#include "compiler/ir/interpreter.h"
#include "compiler/ir/traverse.h"
#include "runtime/simulation/profile.h"

namespace popc::api {
namespace {

/// A result holds no memories, so nothing that needs one can be computed from it.
bool readsMemory(const Model& model, const ir::Exprs& formulas) {
  std::unordered_set<ir::Expr> read;
  const auto add = [&](const ir::Exprs& roots) {
    std::ranges::copy(ir::postorder(roots), std::inserter(read, read.end()));
  };
  add(formulas);
  for (auto term = model.terms.rbegin(); term != model.terms.rend(); ++term) {
    if (!read.contains(term->leaf)) continue;
    if (!term->isSum() && model.axes[term->axis].isMemory) return true;
    add(term->inputs());
  }
  return std::ranges::any_of(model.states,
                             [&](const popc::State& state) { return state.isMemory && read.contains(state.leaf); });
}

}  // namespace

Probe::Probe(const Session& session, const std::string& expression)
    : typed_(typedSource(expression)), name_(unusedName(session.model(), "the_expression")) {
  const Model& model = session.model();
  Diagnostics asNumber;
  try {
    compile(session, fmt::format("output {} =", name_), "");
    adopt(seriesOf(compiled_->model), [&](std::size_t s) { return compiled_->model.series[s].value.value; });
    return;
  } catch (const Failure& failure) {
    asNumber = failure.diagnostics();
  }
  for (std::size_t axis = 0; axis < model.axes.size() && asNumber.front().code == Code::wrongAxis; ++axis) {
    try {
      if (model.axes[axis].isMemory) continue;
      compileAlong(session, model.axes[axis]);
    } catch (const Failure&) {
      continue;
    }
    const auto& populations = compiled_->model.populations;
    NamedList holders;
    for (const Population& population : populations) holders.push_back({population.name, population.stratum});
    adopt(holders, [&](std::size_t p) {
      axis_ = populations[p].axis;
      return populations[p].source.value;
    });
    return;
  }
  Failure::throwIfAny(asTyped(asNumber));
}

/// A population's source may be anything that varies along its axis and its indices. This population is never run.
void Probe::compileAlong(const Session& session, const Axis& along) {
  const auto compileWith = [&](const std::string& places) {
    compile(session,
            fmt::format("population {}{}({}) {{ initial = 0; {}source =", name_, places, along.name,
                        along.isAge ? "" : "growth = 0; "),
            "}");
  };
  try {
    return compileWith("");
  } catch (const Failure&) {
    // An integral has the indices of its integrand.
    compile(session, fmt::format("output {} = integral((", name_), fmt::format(") for {} in [0, 1])", along.name));
  }
  const NamedList series = seriesOf(compiled_->model);
  const Stratum& stratum = series[groupNamed(series, name_).members.front()].stratum;
  std::vector<std::string> places;
  for (std::size_t d = 0; stratum && d < stratum.family->dimensions.size(); ++d) {
    const auto& [name, index] = stratum.family->dimensions[d];
    places.push_back(name == index->name ? name : name + " in " + index->name);
  }
  compileWith(fmt::format("[{}]", fmt::join(places, ", ")));
}

void Probe::adopt(const NamedList& all, const std::function<ir::Expr(std::size_t)>& valueOf) {
  for (const std::size_t member : groupNamed(all, name_).members) {
    Named& own = strata_.emplace_back(all[member]);
    own.name.replace(0, name_.size(), typed_->text);
    values_.push_back(valueOf(member));
  }
}

bool Probe::dependsOn(ir::Dependence any) const {
  return std::ranges::any_of(values_, [&](ir::Expr value) { return value.dependsOn(any); });
}

std::vector<Column> Probe::ownColumns(const Result& result) const {
  std::vector<Column> columns;
  for (const std::size_t s : groupNamed(seriesOf(compiled_->model), name_).members) columns.push_back(result.series[s]);
  return columns;
}

void Probe::compile(const Session& session, const std::string& before, const std::string& after) {
  Request request = session.state().request;
  const std::string head = fmt::format("{}\n{}\n", request.source->text, before);
  firstLine_ = static_cast<int>(std::ranges::count(head, '\n')) + 1;
  request.source =
      std::make_shared<Source>(Source{request.source->name, fmt::format("{}{}\n{}", head, typed_->text, after)});
  compiled_ = std::make_unique<Compiled>(request);
}

Diagnostics Probe::asTyped(Diagnostics diagnostics) const {
  for (Diagnostic& diagnostic : diagnostics) {
    Span& span = diagnostic.span;
    const bool own = span.source && span.source->line(firstLine_ - 1).find(name_) != std::string_view::npos;
    if (own && span.line >= firstLine_) span = {typed_, span.line - firstLine_ + 1, span.column, span.length};
    if (diagnostic.hint.starts_with("the form is: output")) diagnostic.hint.clear();
    for (const std::string& name : {"'" + name_ + "'", name_}) {
      const auto at = diagnostic.message.find(name);
      if (at != std::string::npos) diagnostic.message.replace(at, name.size(), "the expression");
    }
  }
  return diagnostics;
}

std::vector<Column> Probe::fromRows(const Session& session, const Result& result) const {
  const Model& model = compiled_->model;
  std::unordered_map<std::string_view, const Column*> byName;
  for (const Column& column : result.series) byName[column.name] = &column;
  std::unordered_map<ir::Expr, const Column*> byValue;
  for (const Series& series : model.series) {
    if (byName.contains(series.name)) byValue.emplace(series.value.value, byName.at(series.name));
  }
  std::vector<Column> columns(values_.size());
  if (std::ranges::all_of(values_, [&](ir::Expr value) { return byValue.contains(value); })) {
    std::ranges::transform(values_, columns.begin(), [&](ir::Expr value) { return *byValue.at(value); });
    return columns;
  }
  const auto isMissing = [&](ir::Expr e) {
    return isLeaf(e->op) && e.dependsOn(ir::on::solution) && !byValue.contains(e);
  };
  if (!ir::collect(values_, isMissing).empty()) return {};
  ir::Frame frame = makeProblem(model, session.options()).frame;
  ir::Interpreter interpreter(values_);
  for (std::size_t row = 0; row < result.times.size(); ++row) {
    loadRow(model, result, row, frame);
    interpreter.run(frame);
    for (std::size_t i = 0; i < columns.size(); ++i) columns[i].values.push_back(interpreter[i]);
  }
  return columns;
}

Result Probe::rerun(const Session& session, const RunOptions& options) {
  try {
    return compiled_->run(options, session.host());
  } catch (const Failure& failure) {
    throw Failure(asTyped(failure.diagnostics()).front());
  }
}

std::vector<double> Probe::values(Session& session) {
  std::vector<double> last(values_.size());
  const auto lastOf = [&](const std::vector<Column>& columns) {
    std::ranges::transform(columns, last.begin(), [](const Column& column) { return column.values.back(); });
    return last;
  };
  if (!dependsOn(ir::on::time | ir::on::solution)) {
    const ir::Frame frame = problemOfAnyLength(compiled_->model, session.state().request).frame;
    std::ranges::transform(values_, last.begin(), [&](ir::Expr value) { return ir::evaluate(value, frame); });
    return last;
  }
  if (const auto columns = fromRows(session, *session.finishedResult()); !columns.empty()) return lastOf(columns);
  Result result = rerun(session, session.options());
  Problem problem = session.problem();
  if (result.failure && !wasInterrupted(result)) {
    // Only the end is asked for, so what the expression does on the way must not matter.
    RunOptions endsOnly = session.options();
    endsOnly.every = problem.until - problem.start;
    problem.rowTimes = {problem.start, problem.until};
    result = rerun(session, endsOnly);
  }
  if (!reachesEnd(result, problem)) Failure::throwIfAny(asTyped({*result.failure}));
  if (result.failure) session.host().warn(asTyped({*result.failure}));
  return lastOf(ownColumns(result));
}

std::vector<Column> Probe::series(Session& session) {
  if (auto values = fromRows(session, *session.finishedResult()); !values.empty()) return values;
  const Result result = rerun(session, session.options());
  if (result.failure) Failure::throwIfAny(asTyped({*result.failure}));
  return ownColumns(result);
}

std::vector<Density> Probe::profiles(Session& session) {
  const Model& model = compiled_->model;
  if (readsMemory(model, values_)) {
    refuseOption("what reads 'delay' or 'cumulative' cannot be drawn along an axis",
                 "ask for its integral, or its value at a point");
  }
  const bool needsRun = dependsOn(ir::on::time | ir::on::solution) || (session.hasPopulation() && session.hasEnd());
  const auto result = needsRun ? session.finishedResult() : std::make_shared<Result>();
  const auto isMissing = [&](const Named& population) { return lastDensity(*result, population.name) == nullptr; };
  if (dependsOn(ir::on::solution) && std::ranges::any_of(populationsOf(session.model()), isMissing)) {
    throw Failure(
        {Code::notFinite, {}, "the density at the end is beyond the range of numbers", "shorten the run with :run T"});
  }
  return profilesOf(problemOfAnyLength(model, session.state().request), *result, *axis_, values_);
}

}  // namespace popc::api
