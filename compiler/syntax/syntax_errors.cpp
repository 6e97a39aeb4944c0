#include "compiler/syntax/syntax_errors.h"

#include <fmt/core.h>

#include <map>

#include "PopParser.h"
#include "compiler/syntax/statements.h"
#include "support/error_limit.h"
#include "support/text.h"

namespace popc::syntax {
namespace {

using P = PopParser;

const std::map<std::string, std::string>& declarationForms() {
  static const std::map<std::string, std::string> forms = {
      {"param", "param k = 2"},
      {"let", "let name = EXPRESSION"},
      {"weight", "weight P = integral(u)"},
      {"output", "output name = EXPRESSION"},
      {"fn", "fn name(x, y) = EXPRESSION"},
      {"age", "age a in [0, 5]"},
      {"size", "size x in [0, 1]"},
      {"population", "population u(a) { mortality = 0.1; initial = 1 }"},
      {"state", "state R { initial = 1; rate = -R }"},
      {"transfer", "transfer S -> I at RATE"},
      {"at", "at 5 { u = 0.5 * u }"},
      {"every", "every 1 from 0.5 { u = 0.5 * u }"},
      {"table", "table name(age) = \"file.csv\""},
      {"import", "import \"other.pop\""},
      {"index", "index sex = [female, male]"},
      {"when", "when I > 100 { closed = 1 }"},
      {"run", "run { until = 20 }"},
  };
  return forms;
}

std::string inWords(const antlr4::Token& token) {
  return token.getText() == "\n" || token.getType() == antlr4::Token::EOF ? "the end of the line"
                                                                          : fmt::format("'{}'", token.getText());
}

std::string expectedInWords(const antlr4::misc::IntervalSet& expected) {
  const auto has = [&](std::size_t type) { return expected.contains(type); };
  if (has(P::NUMBER) && has(P::OPEN)) return "a value";
  if (has(P::NAME)) return "a name";
  if (has(P::END)) return "the end of the line";
  static const std::map<std::size_t, std::string> words = {{P::ASSIGN, "'='"},
                                                           {P::COMMA, "','"},
                                                           {P::OPEN, "'('"},
                                                           {P::CLOSE, "')'"},
                                                           {P::ARROW, "'->'"},
                                                           {P::OPEN_SQUARE, "'['"},
                                                           {P::CLOSE_SQUARE, "']'"},
                                                           {P::OPEN_CURLY, "'{'"},
                                                           {P::THEN, "'then'"},
                                                           {P::ELSE, "'else'"},
                                                           {P::IN, "'in'"},
                                                           {P::AT, "'at'"},
                                                           {P::CLOSE_CURLY, "a field's name or '}'"}};
  std::vector<std::string> choices;
  for (const auto& [type, word] : words) {
    if (has(type)) choices.push_back(word);
  }
  return choices.empty() ? "something else" : listInWords(choices, "or");
}

std::string strayHint(const std::string& character) {
  static const std::map<std::string, std::string> hints = {
      {"\"", "text needs a closing \" on the same line"},
      {"'", "text stands in double quotes"},
      {"&", "write 'and'"},
      {"|", "write 'or', or abs(x) for a magnitude"},
      {"!", "write 'not', or gamma(n + 1) for a factorial"},
      {"%", "write mod(x, y) for a remainder; a comment starts with #"},
      {"²", "write ^2"},
      {"³", "write ^3"},
      {"∞", "write inf"},
      {".", "a name has only letters, digits and _"},
      {":", "a range of whole numbers is written 1..5, in an index"},
  };
  const auto found = hints.find(character);
  return found == hints.end() ? "remove it; a comment starts with #" : found->second;
}

/// Advice for the mistakes that people make most.
std::string commonMistake(const antlr4::Token& previous, const antlr4::Token& found,
                          const antlr4::misc::IntervalSet& expected) {
  const auto before = previous.getType();
  const auto type = found.getType();
  const bool afterValue = before == P::NUMBER || before == P::NAME || before == P::CLOSE;
  const bool wantsValue = expected.contains(std::size_t{P::NUMBER});
  if (type == P::RANGE) return "a range is declared first, as in: index stage = 1..5";
  if (before == P::IN && type == P::NUMBER) {
    return "write an interval as [1, 5]; whole numbers are declared first, as in: index stage = 1..5";
  }
  if (before == P::CLOSE_SQUARE && type == P::OPEN_SQUARE) return "subscripts share one pair of brackets: S[north, 0]";
  if (before == P::CLOSE && type == P::OPEN_SQUARE) {
    return "subscripts follow a name, as in u[north](a); give any other formula a name with 'let'";
  }
  if (type == P::IF && wantsValue) return "inside a formula, put 'if ... then ... else ...' in parentheses";
  if (type >= P::IF && type <= P::IN && !wantsValue && expected.contains(std::size_t{P::NAME})) {
    return fmt::format("'{}' is reserved; choose another name", found.getText());
  }
  if (type == P::ASSIGN && expected.contains(std::size_t{P::THEN})) return "to compare, write ==";
  if (expected.contains(std::size_t{P::ELSE})) return "every 'if' needs an 'else', such as 'else 0'";
  if (type == P::COMMA && expected.contains(std::size_t{P::END})) {
    return "decimals take a point (0.5); fields are separated by ; or a new line";
  }
  const bool valueEnded = expected.contains(std::size_t{P::END}) || expected.contains(std::size_t{P::CLOSE});
  if (afterValue && valueEnded && (type == P::NUMBER || type == P::NAME || type == P::OPEN)) {
    return "is an operator missing? A product needs *, as in 2 * a";
  }
  return "";
}

}  // namespace

Diagnostic ErrorStrategy::describe(antlr4::Parser& parser, const antlr4::Token& found) {
  const auto at = [&](const antlr4::Token& token, std::string message, std::string hint) {
    return Diagnostic{Code::syntax, spanOf(source_, token, token), std::move(message), std::move(hint)};
  };
  if (found.getType() == P::STRAY || found.getType() == P::DOT) {
    return at(found, fmt::format("the character {} has no meaning here", inWords(found)), strayHint(found.getText()));
  }
  antlr4::TokenStream& tokens = *parser.getTokenStream();
  if (found.getTokenIndex() == 0) {
    std::vector<std::string> keywords;
    for (const auto& form : declarationForms()) keywords.push_back(form.first);
    const bool arrow = tokens.size() > 2 && tokens.get(1)->getType() == P::LESS && tokens.get(2)->getType() == P::MINUS;
    const bool assignment = found.getType() == P::NAME && (tokens.get(1)->getType() == P::ASSIGN || arrow);
    return at(found, fmt::format("{} does not start a declaration", inWords(found)),
              assignment ? fmt::format("write 'param {0} = ...' or 'let {0} = ...'", found.getText())
                         : suggest(found.getText(), keywords, "one starts with " + listInWords(keywords, "or")));
  }
  const auto expected = parser.getExpectedTokens();
  for (auto open = unclosed_.rbegin(); open != unclosed_.rend(); ++open) {
    const auto type = (*open)->getType();
    const bool missed = type == P::OPEN_CURLY
                            ? !expected.contains(std::size_t{P::NUMBER}) && found.getLine() > (*open)->getLine()
                            : found.getType() == P::END && found.getLine() >= (*open)->getLine();
    if ((*open)->getTokenIndex() < found.getTokenIndex() && (missed || found.getType() == antlr4::Token::EOF)) {
      const antlr4::Token& bracket = **open;
      lost_ = type == P::OPEN_CURLY;
      unclosed_.erase(std::next(open).base());
      return at(bracket, fmt::format("this {} is never closed", inWords(bracket)), "add the closing bracket");
    }
  }
  const antlr4::Token& previous = *tokens.get(found.getTokenIndex() - 1);
  std::string hint = commonMistake(previous, found, expected);
  if (found.getTokenIndex() == 2 && found.getType() == P::OPEN && tokens.get(0)->getType() >= P::PARAM &&
      tokens.get(0)->getType() <= P::OUTPUT) {
    hint = fmt::format(
        "a function is declared as: fn {0}(x) = ...; a formula that reads the axis needs no argument: "
        "let {0} = ...",
        previous.getText());
  }
  if (found.getType() == P::LESS && expected.contains(std::size_t{P::ASSIGN})) hint = "assign with =, not with <-";
  if (found.getType() == P::ASSIGN && found.getTokenIndex() > 1 && hint.empty()) {
    // A line that ends in an operator swallows the next line's first word.
    const antlr4::Token& dangling = *tokens.get(found.getTokenIndex() - 2);
    if (dangling.getLine() < previous.getLine() && dangling.getType() != P::END) {
      return at(dangling, fmt::format("a value is missing after {}", inWords(dangling)), "finish the formula");
    }
  }
  if (const auto form = declarationForms().find(tokens.get(0)->getText());
      hint.empty() && form != declarationForms().end()) {
    hint = "the form is: " + form->second;
  }
  return at(found, fmt::format("expected {}, but found {}", expectedInWords(expected), inWords(found)), hint);
}

void ErrorStrategy::reportError(antlr4::Parser* parser, const antlr4::RecognitionException& error) {
  if (lost_ || inErrorRecoveryMode(parser)) return;
  beginErrorCondition(parser);
  if (errors_.size() < maxErrors) errors_.push_back(describe(*parser, *error.getOffendingToken()));
}

void ErrorStrategy::recover(antlr4::Parser* parser, std::exception_ptr /*error*/) {
  // Moving the stream, unlike consuming through the parser, does not end the error condition.
  antlr4::TokenStream& tokens = *parser->getTokenStream();
  while (tokens.LA(1) != P::END && tokens.LA(1) != antlr4::Token::EOF) tokens.consume();
  if (parser->getContext()->getRuleIndex() != P::RuleField || tokens.LA(1) != P::END) return;
  tokens.consume();
  endErrorCondition(parser);
}

antlr4::Token* ErrorStrategy::recoverInline(antlr4::Parser* parser) { throw antlr4::InputMismatchException(parser); }

}  // namespace popc::syntax
