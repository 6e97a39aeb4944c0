#include "compiler/syntax/build_ast.h"

#include <fmt/core.h>

#include <charconv>
#include <map>

#include "compiler/syntax/statements.h"
#include "support/diagnostic.h"
#include "support/text.h"

namespace popc::syntax {
namespace {

using P = PopParser;
using ast::Expression;
using Form = Expression::Kind;
using Kind = ast::Declaration::Kind;

std::vector<std::string> spellings(const std::vector<antlr4::Token*>& operators) {
  static const std::map<std::size_t, std::string> plain = {
      {P::PLUS, "+"},        {P::MINUS, "-"},   {P::TIMES, "*"},          {P::DIVIDE, "/"}, {P::LESS, "<"},
      {P::LESS_EQUAL, "<="}, {P::GREATER, ">"}, {P::GREATER_EQUAL, ">="}, {P::EQUAL, "=="}, {P::NOT_EQUAL, "!="}};
  std::vector<std::string> found;
  found.reserve(operators.size());
  for (const auto* token : operators) found.push_back(plain.at(token->getType()));
  return found;
}

class Builder {
 public:
  explicit Builder(SourcePointer source) : source_(std::move(source)) {}

  ast::Declaration declaration(P::DeclarationContext* tree) {
    ast::Declaration result = contents(tree);
    result.span = span(tree->getStart());
    if (auto* block = tree->getRuleContext<P::BlockContext>(0)) {
      for (auto* entry : block->field()) result.fields.push_back(field(entry));
    }
    if (auto* formals = tree->getRuleContext<P::FormalsContext>(0)) {
      for (auto* formal : formals->name()) result.arguments.push_back(name(formal));
    }
    for (auto* value : tree->getRuleContexts<P::ExpressionContext>()) result.values.push_back(build(value));
    if (tree->getToken(P::UNTIL, 0) != nullptr) {
      result.last = std::move(result.values.back());
      result.values.pop_back();
    }
    if (auto* places = tree->getRuleContext<P::PlacesContext>(0)) result.places = placesOf(places->place());
    if (auto* loops = tree->getRuleContext<P::LoopsContext>(0)) result.places = placesOf(loops->loop());
    for (auto* arrow : tree->getRuleContexts<P::ArrowContext>()) {
      result.arrows.push_back({build(arrow->reference(0)), build(arrow->reference(1))});
      for (auto* end : arrow->reference()) result.arguments.push_back(name(end->name()));
    }
    if (auto* interval = tree->getRuleContext<P::IntervalContext>(0)) {
      for (auto* limit : interval->expression()) result.values.push_back(build(limit));
    }
    return result;
  }

 private:
  /// The kind and the names, which is all that differs between the forms.
  ast::Declaration contents(P::DeclarationContext* tree) {
    static const std::map<std::size_t, Kind> kinds = {
        {P::PARAM, Kind::parameter}, {P::LET, Kind::let},     {P::WEIGHT, Kind::weight},
        {P::OUTPUT, Kind::output},   {P::FN, Kind::function}, {P::AGE, Kind::age},
        {P::SIZE, Kind::size},       {P::STATE, Kind::state}, {P::POPULATION, Kind::population},
        {P::AT, Kind::at},           {P::EVERY, Kind::every}, {P::TRANSFER, Kind::transfer},
        {P::TABLE, Kind::table},     {P::RUN, Kind::run},     {P::IMPORT, Kind::importModule},
        {P::INDEX, Kind::index},     {P::WHEN, Kind::when}};
    ast::Declaration result{.kind = kinds.at(tree->getStart()->getType())};
    for (auto* word : tree->getRuleContexts<P::NameContext>()) {
      if (result.name.text.empty()) {
        result.name = name(word);
      } else {
        (result.kind == Kind::table ? result.moreNames : result.arguments).push_back(name(word));
      }
    }
    if (auto* file = tree->getToken(P::TEXT, 0)) {
      result.kind = Kind::importFile;
      result.name = {literal(file->getSymbol()).text, span(file->getSymbol())};
    }
    return result;
  }

  ast::Field field(P::FieldContext* tree) {
    Expression value = build(tree->expression());
    if (tree->column != nullptr) return {{"where", span(tree->getStart())}, std::move(value), literal(tree->column)};
    ast::Field result{
        .name = name(tree->target->name()), .value = std::move(value), .subscripts = build(tree->target).subscripts};
    if (tree->inner != nullptr) result.inner = build(tree->inner);
    return result;
  }

  template <class Tree>
  std::vector<ast::Place> placesOf(const std::vector<Tree*>& trees) const {
    std::vector<ast::Place> places;
    places.reserve(trees.size());
    for (auto* tree : trees) places.push_back({name(tree->name().front()), name(tree->name().back())});
    return places;
  }

  Span span(const antlr4::Token* token) const { return spanOf(source_, *token, *token); }
  Span span(antlr4::ParserRuleContext* tree) const { return spanOf(source_, *tree->getStart(), *tree->getStop()); }
  ast::Name name(P::NameContext* tree) const { return {tree->getText(), span(tree)}; }

  Expression literal(const antlr4::Token* token) const {
    const std::string written = token->getText();
    const auto letters = characters(written);
    Expression result{.kind = token->getType() == P::TEXT ? Form::text : Form::number, .span = span(token)};
    if (result.kind == Form::text) {
      result.text = std::string(letters.front().end(), letters.back().begin());
      return result;
    }
    // The only character of a number that is not ASCII is a typographic minus in its exponent.
    for (const auto letter : letters) result.text += letter.size() == 1 ? letter : "-";
    if (std::from_chars(result.text.data(), result.text.data() + result.text.size(), result.number).ec != std::errc()) {
      throw Failure({Code::badValue, result.span, fmt::format("{} is beyond the range of numbers", written),
                     "magnitudes run from about 1e-308 to 1e308"});
    }
    return result;
  }

  template <class Tree>
  std::vector<Expression> all(const std::vector<Tree*>& trees) {
    std::vector<Expression> built;
    built.reserve(trees.size());
    for (auto* tree : trees) built.push_back(build(tree));
    return built;
  }

  template <class Tree>
  Expression chain(antlr4::ParserRuleContext* tree, const std::vector<Tree*>& parts,
                   const std::vector<std::string>& operators) {
    if (parts.size() == 1) return build(parts.front());
    return {.kind = Form::chain, .span = span(tree), .operands = all(parts), .operators = operators};
  }

  Expression prefix(antlr4::ParserRuleContext* tree, std::string word, Expression operand) const {
    Expression result{.kind = Form::prefix, .span = span(tree), .text = std::move(word)};
    result.operands.push_back(std::move(operand));
    return result;
  }

  Expression build(P::ExpressionContext* tree) {
    const auto conditions = tree->disjunction();
    const auto values = tree->expression();
    if (values.empty()) return build(conditions.back());
    Expression result{.kind = Form::conditional, .span = span(tree)};
    for (std::size_t i = 0; i < values.size(); ++i) {
      result.operands.push_back(build(conditions[i]));
      result.operands.push_back(build(values[i]));
    }
    result.operands.push_back(build(conditions.back()));
    return result;
  }

  Expression build(P::DisjunctionContext* tree) { return chain(tree, tree->conjunction(), {tree->OR().size(), "or"}); }
  Expression build(P::ConjunctionContext* tree) { return chain(tree, tree->negation(), {tree->AND().size(), "and"}); }
  Expression build(P::ComparisonContext* tree) { return chain(tree, tree->sum(), spellings(tree->op)); }
  Expression build(P::SumContext* tree) { return chain(tree, tree->product(), spellings(tree->op)); }
  Expression build(P::ProductContext* tree) { return chain(tree, tree->power(), spellings(tree->op)); }

  Expression build(P::NegationContext* tree) {
    Expression result = build(tree->comparison());
    const std::size_t count = tree->NOT().size();
    if (count > 0) result = prefix(tree, "not", std::move(result));
    if (count > 0 && count % 2 == 0) result = prefix(tree, "not", std::move(result));
    return result;
  }

  Expression build(P::PowerContext* tree) {
    Expression result = build(tree->primary());
    if (tree->power() != nullptr) {
      Expression raised{.kind = Form::chain,
                        .span = spanOf(source_, *tree->primary()->getStart(), *tree->getStop()),
                        .operators = {"^"}};
      raised.operands.push_back(std::move(result));
      raised.operands.push_back(build(tree->power()));
      result = std::move(raised);
    }
    return tree->MINUS().size() % 2 == 1 ? prefix(tree, "-", std::move(result)) : result;
  }

  Expression build(P::SubscriptContext* tree) {
    Expression result{.kind = Form::subscript, .span = span(tree)};
    if (tree->name() != nullptr) result.text = tree->name()->getText();
    result.operands.push_back(build(tree->expression()));
    return result;
  }

  Expression build(P::ReferenceContext* tree) {
    Expression result{.kind = Form::name, .span = span(tree), .text = tree->name()->getText()};
    if (tree->subscripts() != nullptr) result.subscripts = all(tree->subscripts()->subscript());
    return result;
  }

  Expression build(P::PrimaryContext* tree) {
    if (tree->expression() != nullptr) return build(tree->expression());
    if (auto* list = tree->list()) return {.kind = Form::list, .span = span(list), .operands = all(list->expression())};
    if (tree->reference() == nullptr) return literal(tree->getStart());
    Expression result = build(tree->reference());
    result.span = span(tree);
    if (tree->name() != nullptr) result.member = name(tree->name());
    if (tree->arguments() != nullptr) addArguments(tree->arguments(), result);
    return result;
  }

  void addArguments(P::ArgumentsContext* tree, Expression& call) {
    call.kind = Form::call;
    call.operands = all(tree->expression());
    if (tree->interval() == nullptr && tree->loops() == nullptr && tree->over() == nullptr) return;
    if (call.operands.size() != 1) {
      throw Failure(
          {Code::syntax, call.span,
           fmt::format("only one formula can stand before '{}'", tree->over() == nullptr ? "for" : "over"),
           call.text == "sum" ? "the form is: sum(x[q] for q in region)" : "the form is: integral(u for a in [1, 2])"});
    }
    if (tree->loops() != nullptr) {
      call.kind = Form::loopCall;
      call.places = placesOf(tree->loops()->loop());
    } else if (tree->over() != nullptr) {
      call.kind = Form::overCall;
      for (auto* word : tree->over()->name()) call.places.push_back({name(word), name(word)});
    } else {
      call.kind = Form::rangedCall;
      call.variable = name(tree->name());
      for (auto* limit : tree->interval()->expression()) call.operands.push_back(build(limit));
    }
  }

  SourcePointer source_;
};

}  // namespace

ast::Declaration buildDeclaration(const SourcePointer& source, P::DeclarationContext* tree) {
  return Builder(source).declaration(tree);
}

}  // namespace popc::syntax
