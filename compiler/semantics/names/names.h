#pragma once

#include <deque>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "compiler/modules/modules.h"
#include "compiler/semantics/names/definition.h"
#include "support/diagnostic.h"

namespace popc::semantics {

/// Whether a field of a table holds a keyword, such as `hold` or `columns`, and not a formula.
bool isTableWord(const ast::Field& field);

/// Which definition each name means. A file sees its own names, then its imports', then the built-in ones. Last
/// come those of the model that imports it, so that a file of rates can use the model's axis and totals.
class Names {
 public:
  /// Throws Failure with all names that are unknown or doubled, and all cycles.
  explicit Names(std::vector<Module> modules);

  const std::vector<Module>& modules() const { return modules_; }
  /// Null for built-in and unknown names.
  Definition* find(std::size_t module, const std::string& name) const;
  /// The births or growth part behind a call of `births(u)` or `outflow(u)`; null for any other expression.
  Definition* flux(std::size_t module, const ast::Expression& call) const;
  /// Whether it calls the built-in `sum`, `flow`, `deaths`, `cumulative` or `delay`. A name of the model's own hides
  /// those only if it could itself be called so.
  bool isForm(std::size_t module, const ast::Expression& call) const;

  /// The transfers with an arrow from one population or state to another.
  std::vector<Definition*> transfersBetween(const Definition* from, const Definition* to) const;

  /// The names of the second places for an index, such as `other` of `m[region, other in region]`.
  std::vector<std::string> secondPlaces(const Definition& index) const;

  /// Every definition, each after those that it reads.
  const std::vector<const Definition*>& inOrder() const { return order_; }
  Diagnostics advice() const;

 private:
  struct Reader {
    std::size_t module;
    std::vector<Definition*>& reads;
    std::multiset<std::string> locals;
  };

  Definition* add(std::string name, const Span& span, const ast::Declaration& declaration, std::size_t module);
  void declare(std::size_t module, const ast::Declaration& declaration, const ast::Name& name);
  void declare(std::size_t module, const ast::Declaration& declaration);
  void resolve(std::size_t module, const ast::Declaration& declaration);
  void resolve(const ast::Expression& expression, Reader& reader);
  void resolve(const ast::Name& name, Reader& reader, bool isCalled = false);
  void resolveFields(const ast::Declaration& declaration, Definition* self, Reader& reader);
  void resolveLabels(const ast::Declaration& index, Reader& reader);
  void resolveArrows(Definition& transfer, Reader& reader);
  void resolveSubscripts(const std::vector<ast::Expression>& subscripts, Reader& reader);
  bool resolveReport(const ast::Expression& call, Reader& reader);
  void resolveOperands(const ast::Expression& expression, Reader& reader);
  bool isBareLabel(const ast::Expression& expression, const Reader& reader) const;
  void linkArrivals();
  std::vector<Definition*> imported(std::size_t module, const std::string& name) const;
  void sort();

  std::vector<Module> modules_;
  std::deque<Definition> definitions_;
  std::vector<std::map<std::string, Definition*>> scopes_;
  std::map<const ast::Declaration*, std::vector<Definition*>> declared_;
  std::vector<Definition*> transfers_;
  std::set<std::string> labels_;                                ///< that are written as names
  std::multimap<std::string, const Definition*> secondPlaces_;  ///< with their indices
  std::vector<const Definition*> order_;
  Diagnostics errors_;
};

}  // namespace popc::semantics
