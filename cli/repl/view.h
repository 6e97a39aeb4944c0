#pragma once

#include <map>

#include "api/session/probe.h"
#include "report/plot/figure.h"

namespace popc::cli::repl {

using api::Probe;
using api::Session;

/// What is plotted after each change, and how it looked before.
class View {
 public:
  explicit View(Session& session) : session_(session) {}

  /// Series, populations or expressions; none for the main series. Throws Failure if one is wrong.
  void select(const std::vector<std::string>& items);
  bool hasSelection() const { return !items_.empty(); }

  /// The selection, from a result of the current state.
  plot::Figure figureOf(const Result& result);
  /// Runs if need be, and draws that over the run that was drawn before, then `change` and its effect on the series.
  void draw(const std::string& change);
  /// Draws one expression.
  void draw(const std::string& expression, Probe& probe);

  /// Kept for a while, so that an expression that is asked for again is not compiled again.
  Probe& probe(const std::string& expression);

 private:
  /// One run, with the panels that its result alone does not give.
  struct Shown {
    std::shared_ptr<const Model> model;
    std::shared_ptr<const Result> result;
    std::map<std::string, plot::Figure> figures;
  };

  std::vector<std::string> items();
  bool isInResult(const std::string& item) const;
  plot::Figure probedFigure(const std::string& expression, Probe& probe, std::size_t room);
  static plot::Figure figureOf(const Shown& shown, const std::string& item, std::size_t room);
  void addEarlier(plot::Figure& figure, const std::string& item, std::size_t room) const;
  static std::optional<double> lastValue(const Shown& shown, const std::string& item);
  void update();
  std::string effects(const std::vector<std::string>& items) const;

  Session& session_;
  std::vector<std::string> items_;
  Shown now_;
  Shown before_;
  std::shared_ptr<const Model> probed_;
  std::map<std::string, Probe> probes_;
};

}  // namespace popc::cli::repl
