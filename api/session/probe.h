#pragma once

#include "api/session/session.h"
#include "runtime/results/named.h"

namespace popc::api {

/// An expression, compiled as one more part of the session's model, so that it means just what it would mean there.
/// It serves for as long as the compiled model stays the same.
class Probe {
 public:
  /// Throws Failure, pointing into the expression.
  Probe(const Session& session, const std::string& expression);

  /// The axis along which it varies, if it is not a number.
  const Axis* axis() const { return axis_ ? &compiled_->model.axes[*axis_] : nullptr; }

  /// One for each stratum, or one alone if it has no index. Each is named as the expression, with its labels.
  const NamedList& strata() const { return strata_; }

  /// Of a number, at the end of the run. A constant needs no run.
  std::vector<double> values(Session& session);
  /// Of a number, at the rows of the run.
  std::vector<Column> series(Session& session);
  /// Of the other kind, at the end of the run.
  std::vector<Density> profiles(Session& session);

 private:
  void compile(const Session& session, const std::string& before, const std::string& after);
  void compileAlong(const Session& session, const Axis& along);
  /// Takes the expression's own among the series or the populations.
  void adopt(const NamedList& all, const std::function<ir::Expr(std::size_t)>& valueOf);
  bool dependsOn(ir::Dependence any) const;
  std::vector<Column> ownColumns(const Result& result) const;
  Diagnostics asTyped(Diagnostics diagnostics) const;
  /// Empty if the expression reads more of the solution than the result holds.
  std::vector<Column> fromRows(const Session& session, const Result& result) const;
  Result rerun(const Session& session, const RunOptions& options);

  SourcePointer typed_;
  int firstLine_ = 0;  ///< of the expression, in the text that is compiled
  std::string name_;
  std::unique_ptr<Compiled> compiled_;
  std::optional<std::size_t> axis_;
  NamedList strata_;
  ir::Exprs values_;
};

}  // namespace popc::api
