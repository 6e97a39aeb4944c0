#pragma once

#include <deque>
#include <map>

#include "compiler/binding/premises.h"
#include "compiler/semantics/formulas/readings.h"
#include "compiler/semantics/formulas/subscripts.h"
#include "compiler/semantics/names/names.h"

namespace popc::semantics {

/// The population or state whose value this is.
inline Compartment compartmentOf(ir::Expr value) { return {value->op == ir::Op::state, value->index}; }

/// Thrown for a formula that reads a definition whose error has been reported already.
struct FollowOnError {};

/// What a name or an argument stands for. Text and labels can only be compared, or be subscripts.
struct Operand {
  ir::Expr number;
  std::optional<std::string> text;
  ir::Expr index;  ///< an index variable. If its labels are numbers, `number` is set too
};

struct Scope {
  std::size_t module = 0;
  std::map<std::string, Operand> locals;
  ir::Exprs places;  ///< that a list fills, the outermost list first
};

/// The indices of a delay or a cumulative sum are those of its value, which may read the sum itself. So a model is
/// lowered again until they stay the same.
struct MemoryIndices {
  std::vector<std::vector<std::size_t>> assumed;  ///< for each memory, among the variables in its scope
  bool areTentative = true;                       ///< an index that is missing may yet turn up
  bool wereWanting = false;                       ///< one was missing, and passed over
  bool haveGrown = false;
};

/// Turns expressions into IR. Functions are expanded at each call.
class Expressions {
 public:
  Expressions(const Names& names, Model& model, StratifiedModel& stratified, const Overrides& overrides,
              MemoryIndices& memoryIndices)
      : readings(model, stratified.integrands),
        variables(*model.graph),
        premises(model, overrides),
        names_(names),
        model_(model),
        stratified_(stratified),
        memoryIndices_(memoryIndices) {}

  /// Gives a definition its value, which must precede all formulas that read it. A population's value is its density
  /// at its axis, and an index's its variable. `places` are those of its brackets, if it has any.
  void define(const Definition& definition, ir::Expr value, ir::Exprs places = {});
  void defineText(const Definition& definition, std::size_t parameter) { texts_[&definition] = parameter; }
  void defineTable(const Definition& definition, const DataTable& table, ir::Exprs places);
  ir::Expr valueOf(const Definition& definition) const;
  ir::Exprs placesOf(const Definition& definition) const;

  ir::Expr lower(const ast::Expression& expression, const Scope& scope);
  /// The variable of the index of that name. Throws Failure if it is none.
  ir::Expr indexCalled(const ast::Name& name, const Scope& scope) const;
  /// Gives a scope a new variable for each of these. Returns them.
  ir::Exprs bindLoops(const std::vector<ast::Place>& loops, Scope& scope);
  Operand operandOf(ir::Expr variable) const { return {variables.numberAt(variable), {}, variable}; }
  Fillings fill(const std::string& name, const ir::Exprs& places, const std::vector<ast::Expression>& subscripts,
                const Scope& scope);
  /// A number that must be known while compiling.
  double settle(const ast::Expression& expression, const Scope& scope, const std::string& role);

  /// The text, if the expression is a literal or a text parameter.
  std::optional<std::string> text(const ast::Expression& expression, std::size_t module) const;
  /// Its index in the model, if the expression names a text parameter.
  std::optional<std::size_t> textParameter(const ast::Expression& expression, std::size_t module) const;

  /// Lowers what a memory remembers, once all definitions have their values. That may add memories.
  void completeMemory(std::size_t index);

  Readings readings;
  IndexVariables variables;
  Premises premises;

 private:
  struct Remembered {
    const ast::Expression* call;
    Scope scope;
    ir::Exprs candidates;  ///< the variables along which it could vary
  };

  [[noreturn]] static void misuse(const ast::Expression& at, std::string message, std::string hint);
  static void checkArity(const ast::Expression& call, std::size_t fewest, std::size_t most);

  // expressions.cpp
  ir::Expr lowerForm(const ast::Expression& expression, const Scope& scope);
  ir::Expr lowerChain(const ast::Expression& chain, const Scope& scope);
  ir::Expr lowerName(const ast::Expression& name, const Scope& scope);
  ir::Expr lowerCall(const ast::Expression& call, const Scope& scope);
  ir::Expr lookUp(const Definition& table, const ast::Expression& call, const ir::Exprs& arguments, const Scope& scope);
  bool mayLeaveTable(ir::Expr expression);
  ir::Expr keepingFault(ir::Expr tested, ir::Expr result);
  ir::Expr expand(const Definition& function, const ast::Expression& call, const Scope& scope);

  // along_axes.cpp
  ir::Expr readAt(const Definition& definition, const ast::Expression& call, const ir::Exprs& arguments,
                  const Scope& scope);
  void learnAxis(ir::Expr variable, std::size_t axis, bool isCertain);
  std::optional<std::size_t> axisOf(ir::Expr variable) const;
  ir::Expr lowerIntegral(const ast::Expression& call, ir::Expr integrand);
  ir::Expr lowerRangedIntegral(const ast::Expression& call, const Scope& scope);
  ir::Expr lowerClassIntegral(const ast::Expression& call, const Scope& scope);
  std::pair<ir::Expr, ir::Expr> integrandOver(const ast::Expression& call, const ast::Name& variable,
                                              const Scope& scope);

  // along_indices.cpp
  std::optional<Operand> labelOrText(const ast::Expression& expression, const Scope& scope);
  Operand lowerOperand(const ast::Expression& expression, const Scope& scope);
  ir::Expr lowerEquality(const ast::Expression& chain, const Scope& scope);
  ir::Expr lowerList(const ast::Expression& list, const Scope& scope);
  ir::Expr lowerSum(const ast::Expression& call, const Scope& scope);
  Subscript lowerSubscript(const ast::Expression& written, const ir::Exprs& places, const Scope& scope);
  ir::Expr withSubscripts(ir::Expr value, const ir::Exprs& places, const ast::Expression& reference,
                          const Scope& scope);
  bool mayYetVary(ir::Expr value);

  // reports.cpp
  ir::Expr lowerReport(const ast::Expression& call, const Scope& scope);
  ir::Expr lowerMember(const Definition& definition, const ast::Expression& name, const Scope& scope);
  const Definition& compartment(const ast::Expression& call, std::size_t operand, const Scope& scope) const;
  ir::Expr lowerFlow(const ast::Expression& call, const Scope& scope);
  ir::Expr lowerDeaths(const ast::Expression& call, const Scope& scope);
  ir::Expr lowerMemory(const ast::Expression& call, const Scope& scope);
  ir::Expr outflow(const Definition& growth);

  const Names& names_;
  Model& model_;
  StratifiedModel& stratified_;
  MemoryIndices& memoryIndices_;
  std::map<const Definition*, ir::Expr> values_;
  std::map<const Definition*, ir::Exprs> places_;
  std::map<const Definition*, std::size_t> texts_;
  std::map<const Definition*, const DataTable*> tables_;
  std::map<std::pair<const Definition*, std::string>, ir::Expr> expansions_;
  std::unordered_map<ir::Expr, std::size_t> variableAxes_;  ///< learned from `u(b)`
  std::unordered_map<ir::Expr, bool> mayLeaveTable_;
  std::deque<Remembered> remembered_;
  int depth_ = 0;
  std::size_t steps_ = 0;
};

}  // namespace popc::semantics
