#include "compiler/semantics/declarations/table_declaration.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/semantics/declarations/fields.h"
#include "support/text.h"

namespace popc::semantics {
namespace {

using Form = ast::Expression::Kind;
using tables::KeySource;
using tables::Query;
using tables::Value;

[[noreturn]] void misuse(const Span& span, std::string message, std::string hint) {
  throw Failure({Code::wrongUse, span, std::move(message), std::move(hint)});
}

class TableDeclaration {
 public:
  TableDeclaration(Lowering& lowering, const Definition& definition, const Family& family)
      : lowering_(lowering),
        declaration_(*definition.declaration),
        family_(family),
        query_{definition.name, definition.span} {}

  DataTable lower() {
    lowering_.scope.places.clear();
    checkNames();
    const ast::Expression& file = declaration_.values[0];
    if (!lowering_.expressions.text(file, lowering_.scope.module))
      misuse(file.span, "a file's name stands in quotes", "write \"rates.csv\"");
    query_.fileSpan = file.span;
    for (const ast::Name& argument : declaration_.arguments) addKey(argument);
    for (std::size_t d = 0; d < family_.dimensions.size(); ++d) addIndex(d);
    checkLayout();
    addColumns();
    addChoices();
    const Model& model = lowering_.model;
    DataTable table{query_,   inputs_, model.parameters.size(), tables::Lookup(*model.graph, query_), model.dataFolders,
                    file.text};
    if (const auto parameter = lowering_.expressions.textParameter(file, lowering_.scope.module))
      table.fileName = *parameter;
    return table;
  }

 private:
  void checkNames() const {
    std::vector<std::string> known = {"value", "where", "interpolation", "per", "outside", "missing", "decimal"};
    if ((declaration_.arguments.empty() && declaration_.places.empty()) || declaration_.arguments.size() > 2) {
      misuse(declaration_.name.span, "a table takes one or two arguments, or indices",
             "pick the rows for any other with 'where'");
    }
    std::vector<ast::Name> keys = declaration_.arguments;
    for (const ast::Place& place : declaration_.places) keys.push_back(place.name);
    for (const auto& [name, span] : keys) {
      if (std::ranges::count(known, name) > 0) {
        misuse(span, fmt::format("'{}' is a field of this table already", name),
               "give the argument or index another name");
      }
      known.push_back(name);
    }
    ast::Declaration once = declaration_;
    std::erase_if(once.fields, [](const ast::Field& field) { return field.column.has_value(); });
    Diagnostics errors;
    checkFields(once, known, {}, errors);
    Failure::throwIfAny(errors);
    if (const ast::Field* where = once.field("where")) {
      misuse(where->name.span, "'where' needs a column", "write: where \"Year\" = 2019");
    }
  }

  /// Puts a value into the query now, or whenever the parameters are set.
  void settle(const ast::Expression& written, const std::function<Value&(Query&)>& target) {
    if (written.kind == Form::text) {
      target(query_) = written.text;
    } else if (const auto parameter = lowering_.expressions.textParameter(written, lowering_.scope.module)) {
      inputs_.push_back({*parameter, target});
    } else {
      inputs_.push_back({lowering_.constant(written, "a field of a table").value, target});
    }
  }

  void addKey(const ast::Name& argument) {
    const std::size_t index = query_.keys.size();
    KeySource& key = query_.keys.emplace_back(KeySource{argument.text, argument.span});
    const ast::Field* field = declaration_.field(argument.text);
    if (field == nullptr) return;
    key.span = field->value.span;
    if (isTableWord(*field)) {
      key.kind = KeySource::Kind::headers;
      return;
    }
    const bool isList = field->value.kind == Form::list;
    key.kind = isList ? KeySource::Kind::list : KeySource::Kind::column;
    key.given.resize(isList ? field->value.operands.size() : 1);
    for (std::size_t i = 0; i < key.given.size(); ++i) {
      const ast::Expression& written = isList ? field->value.operands[i] : field->value;
      if (isList && lowering_.expressions.text(written, lowering_.scope.module)) {
        misuse(written.span, "a list of keys holds numbers", "give the start of each class, as in [0, 5, 18]");
      }
      settle(written, [index, i](Query& query) -> Value& { return query.keys[index].given[i]; });
    }
  }

  void addIndex(std::size_t dimension) {
    const auto& [name, index] = family_.dimensions[dimension];
    tables::LabelSource& source =
        query_.indices.emplace_back(tables::LabelSource{.name = name,
                                                        .span = declaration_.places[dimension].name.span,
                                                        .labels = index->labels(),
                                                        .areClasses = index->axis.has_value()});
    const ast::Field* field = declaration_.field(name);
    if (field == nullptr) return;
    source.span = field->value.span;
    source.kind = isTableWord(*field) ? KeySource::Kind::headers : KeySource::Kind::column;
    if (field->value.kind == Form::list) {
      misuse(field->value.span, fmt::format("the labels of {} must stand in the file", name),
             fmt::format(R"(write {0} = "its header", or {0} = columns)", name));
    }
    if (source.kind == KeySource::Kind::column) {
      settle(field->value, [dimension](Query& query) -> Value& { return query.indices[dimension].column; });
    }
  }

  void checkLayout() const {
    using Kind = KeySource::Kind;
    const auto across = std::ranges::count(query_.keys, Kind::headers, &KeySource::kind) +
                        std::ranges::count(query_.indices, Kind::headers, &tables::LabelSource::kind);
    if (across > 1 && !query_.indices.empty()) {
      misuse(query_.indices.back().span, "only one index or argument can take its keys from the headers",
             "the others run down the rows");
    }
    const ast::Field* value = declaration_.field("value");
    if (value != nullptr && across > 0)
      misuse(value->name.span, "the values fill several columns, one for each key", "remove 'value'");
    if (!declaration_.moreNames.empty() && (value != nullptr || across > 0)) {
      misuse(query_.span, "tables that are declared together come from the columns of their names",
             "declare each alone");
    }
    if (query_.keys.empty()) return;
    const KeySource& first = query_.keys.front();
    const KeySource& last = query_.keys.back();
    const bool two = query_.keys.size() == 2;
    if (two && first.kind == Kind::headers && last.kind == Kind::headers) {
      misuse(last.span, "only one argument can take its keys from the headers", "the other runs down the rows");
    }
    if (two && first.kind == Kind::list && last.kind != Kind::list && last.kind != Kind::headers) {
      misuse(first.span, "with a list of keys for the rows, the second argument must run across the columns",
             fmt::format("add {0} = [...] or {0} = columns", last.argument));
    }
    if (value != nullptr && two && last.kind == Kind::list) {
      misuse(value->name.span, "the values fill several columns, one for each key", "remove 'value'");
    }
  }

  void addColumns() {
    if (!declaration_.moreNames.empty()) query_.value = tables::ColumnChoice{query_.name, query_.span};
    if (const ast::Field* value = declaration_.field("value")) {
      query_.value = tables::ColumnChoice{.span = value->value.span};
      settle(value->value, [](Query& query) -> Value& { return query.value->wanted; });
    }
    for (const ast::Field& field : declaration_.fields) {
      if (!field.column) continue;
      const std::size_t index = query_.filters.size();
      query_.filters.push_back({.column = {.span = field.column->span}, .span = field.value.span});
      settle(*field.column, [index](Query& query) -> Value& { return query.filters[index].column.wanted; });
      settle(field.value, [index](Query& query) -> Value& { return query.filters[index].value; });
    }
  }

  /// The index of the field's word among `words`.
  std::optional<std::size_t> choice(const std::string& name, const std::vector<std::string>& words) const {
    const ast::Field* field = declaration_.field(name);
    if (field == nullptr) return std::nullopt;
    const bool isWord = field->value.kind == Form::name || field->value.kind == Form::text;
    const auto found = std::ranges::find(words, field->value.text);
    if (isWord && found != words.end()) return found - words.begin();
    const std::string choices = name == "decimal" ? R"("." or ",")" : listInWords(words, "or");
    misuse(field->value.span, fmt::format("'{}' must be {}", name, choices), suggest(field->value.text, words));
  }

  void addChoices() {
    query_.interpolation =
        static_cast<tables::Interpolation>(choice("interpolation", {"step", "linear", "spline"}).value_or(0));
    query_.outside = static_cast<tables::Outside>(choice("outside", {"error", "zero", "hold"}).value_or(0));
    query_.missing = static_cast<tables::Missing>(choice("missing", {"error", "zero", "hold"}).value_or(0));
    if (const auto mark = choice("decimal", {".", ","})) query_.decimal = static_cast<tables::Decimal>(*mark);
    std::vector<std::string> arguments;
    arguments.reserve(query_.keys.size());
    for (const KeySource& key : query_.keys) arguments.push_back(key.argument);
    if (const auto per = choice("per", arguments)) query_.keys[*per].per = true;
  }

  Lowering& lowering_;
  const ast::Declaration& declaration_;
  const Family& family_;
  Query query_;
  std::vector<tables::Input> inputs_;
};

}  // namespace

DataTable lowerTable(Lowering& lowering, const Definition& definition, const Family& family) {
  return TableDeclaration(lowering, definition, family).lower();
}

}  // namespace popc::semantics
