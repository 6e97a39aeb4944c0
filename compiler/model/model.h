#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <unordered_map>
#include <variant>
#include <vector>

#include "compiler/ir/kernel.h"
#include "compiler/model/strata.h"
#include "support/diagnostic.h"

namespace popc {

namespace ast {
struct Expression;
struct File;
}  // namespace ast

struct DataTable;
struct StratifiedModel;

/// An expression that the user wrote, or the default for one that they left out.
struct Formula {
  ir::Expr value;
  std::string role;  ///< "the mortality of u"
  Span span;
  const ast::Expression* written = nullptr;

  explicit operator bool() const { return static_cast<bool>(value); }
};

struct Parameter {
  std::string name;
  Span span;
  ir::Expr leaf;
  Formula value;
  Formula lowest;
  Formula highest;
  std::optional<std::string> text;     ///< set, in place of all the formulas, for a text parameter
  std::optional<std::size_t> follows;  ///< the text parameter that it is declared to equal
  bool hidden = false;                 ///< imported, and hidden by a name of the model's own
  /// If it has indices. The leaf is then the handle of an ir::List with a value for each stratum.
  std::shared_ptr<const Family> family;
  ir::Exprs variables;  ///< of its dimensions, along which its formulas may vary
};

struct Axis {
  std::string name;
  Span span;
  bool isAge = true;
  ir::Expr position;
  Formula lo;
  Formula hi;
  /// The time since a value was noted, for `delay` and for `cumulative` over a span. Such axes come last. The compiler
  /// makes the populations on them: each has that value as its births, and no series.
  bool isMemory = false;
};

struct Population {
  std::string name;
  Span span;
  std::size_t axis = 0;
  ir::Expr density;
  ir::Expr total;
  Formula initial;
  Formula growth;     ///< 1 on an age axis
  Formula mortality;  ///< with the hazard of `survival`, except for its jumps
  Formula survival;
  Formula fertility;  ///< may be empty; `births` includes it
  Formula births;
  Formula source;
  Formula exact;                     ///< may be empty
  Span deathsReadAt;                 ///< by `deaths`, if anywhere
  std::vector<std::size_t> leaving;  ///< its transfers
  std::vector<std::size_t> arriving;
  Stratum stratum;
};

struct State {
  std::string name;
  Span span;
  ir::Expr leaf;
  Formula initial;
  Formula rate;  ///< with what transfers bring and take
  Stratum stratum;
  bool isMemory = false;  ///< made by the compiler for `cumulative`. Such states come last, and are no series
};

/// Out of a population, at a rate per head.
struct Transfer {
  /// As `to`: to a state, another axis or very many strata. The target's rate, births or source then has the gain.
  static constexpr std::size_t away = -1;

  std::size_t from = 0;
  std::size_t to = 0;
  Formula rate;
};

/// A transfer to or from a state, or between axes. The rates and births contain it already.
struct Passage {
  ir::Expr from;  ///< a density or a state
  ir::Expr to;
  Formula flux;  ///< individuals per unit of time
};

struct Event {
  struct Change {
    ir::Expr target;  ///< a density or a state
    Formula value;
  };

  Span span;
  std::vector<Formula> times;  ///< of `at`
  Formula period;              ///< of `every`, with its `from` and `until` if it has them
  Formula first;
  Formula last;
  Formula condition;  ///< of `when`
  /// Made by the compiler: at the start, before all others, it fills the memory of a `delay` with the starting value.
  bool setsHistory = false;
  std::vector<Change> changes;
};

/// A value that takes more than one point of the solution to compute. Formulas read it through `leaf`: a
/// scalar, or an array along the axis `target` if there is one.
struct Term {
  ir::Expr leaf;
  std::size_t axis = 0;  ///< along which the solution is read
  std::optional<std::size_t> target;
  Span span;

  // An integral. The limits and the captured values vary along `target`; the integrand reads the latter as scalars.
  ir::Expr integrand;
  ir::Expr lower;
  ir::Expr upper;
  std::vector<ir::Assignment> captures;

  // Or else the density of a population at a position.
  std::size_t population = 0;
  ir::Expr position;

  // Or else a long sum over strata, as a formula that is local. `axis` then means nothing.
  ir::Expr sum;

  bool isSum() const { return static_cast<bool>(sum); }
  bool isPointValue() const { return static_cast<bool>(position); }
  bool isIntegral() const { return static_cast<bool>(integrand); }
  /// An integral over the whole axis, with one value.
  bool isPlainTotal() const;
  /// What is read where the term is wanted: the position or the sum; or both limits, then the captured values.
  ir::Exprs operands() const;
  /// What must be known before it can be computed: any integrand, then the operands.
  ir::Exprs inputs() const;
};

struct Series {
  std::string name;
  Formula value;
  Stratum stratum;
};

/// A List of the values that a formula of parameters has over its indices, such as a mixing matrix.
struct Coefficients {
  ir::Expr leaf;
  ir::Expr formula;
  ir::Exprs variables;
  Span span;
};

/// A value that was settled while compiling, as the strata depend on it.
struct Premise {
  std::variant<ir::Expr, std::size_t> source;  ///< a formula of parameters, or a text parameter by its index
  std::variant<double, std::string> value;
  Span span;
  std::size_t parametersBefore = 0;  ///< it reads no later one
  std::size_t tablesBefore = 0;
};

struct RunDefaults {
  struct Word {
    std::string text;
    Span span;
  };

  Formula start;
  Formula until;
  Formula every;
  Formula tol;
  Formula cells;
  Formula dt;
  std::optional<Word> method;
  std::optional<Word> from;
};

/// A checked model. Its formulas are local: they read time, parameters, states, terms, and the position and
/// densities of one cell.
struct Model {
  /// Methods add their own formulas to it.
  std::shared_ptr<ir::Graph> graph = std::make_shared<ir::Graph>();
  /// The model's own text is the last; the others are imported.
  std::vector<SourcePointer> sources;
  /// Their syntax trees, which only the compiler can look into.
  std::vector<std::shared_ptr<const ast::File>> files;

  /// Where imports and data files were looked for.
  std::vector<std::filesystem::path> libraryFolders;
  std::vector<std::filesystem::path> dataFolders;
  std::vector<std::filesystem::path> labelFiles;  ///< that `keys` read
  std::vector<Premise> premises;
  /// Each declaration once, with its indices as dimensions. The members below are written out from it.
  std::shared_ptr<const StratifiedModel> stratified;

  ir::Expr time;
  ir::Expr lastTime;                  ///< of the run: a step that overshoots it may read a table beyond its keys
  std::vector<Parameter> parameters;  ///< each after those that it reads
  std::vector<std::shared_ptr<DataTable>> tables;
  std::vector<Coefficients> coefficients;
  std::vector<Axis> axes;
  std::vector<Population> populations;
  std::vector<State> states;
  std::vector<Transfer> transfers;
  std::vector<Passage> passages;  ///< only in a model that is written out in full
  std::vector<Event> events;
  std::vector<Term> terms;  ///< each after those that it reads
  std::vector<Series> series;
  RunDefaults run;

  std::unordered_map<ir::Expr, Span> origins;  ///< where a node was first written
  Diagnostics advice;                          ///< warnings for `popc check`
  Diagnostics warnings;                        ///< for every run too

  const SourcePointer& source() const { return sources.back(); }
  const Axis& axisOf(std::size_t population) const { return axes[populations[population].axis]; }

  /// The axis with that position, if it is one.
  std::optional<std::size_t> axisAt(ir::Expr variable) const;

  /// Whether any population states its exact density.
  bool hasExact() const;
  /// The formulas that drive the solution between events.
  std::vector<const Formula*> rates() const;
  /// All that a method evaluates as it goes: the rates, the series and the inputs of the terms.
  ir::Exprs dynamics() const;
  /// The per-head rate at which transfers take individuals out of a population.
  ir::Expr transfersOut(std::size_t population) const;
  /// What transfers bring to it, per unit of axis and time.
  ir::Expr transfersIn(std::size_t population) const;
};

}  // namespace popc
