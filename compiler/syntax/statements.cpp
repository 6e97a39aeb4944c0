#include "compiler/syntax/statements.h"

#include <algorithm>
#include <utility>

#include "PopLexer.h"

namespace popc::syntax {
namespace {

using L = PopLexer;
using Tokens = std::vector<std::unique_ptr<antlr4::Token>>;

bool isOneOf(std::size_t type, std::initializer_list<std::size_t> types) {
  return std::ranges::find(types, type) != types.end();
}

bool joinsLines(std::size_t type) {
  return isOneOf(
      type, {L::PLUS, L::MINUS, L::TIMES, L::DIVIDE, L::CARET, L::LESS, L::LESS_EQUAL, L::GREATER, L::GREATER_EQUAL,
             L::EQUAL, L::NOT_EQUAL, L::AND, L::OR, L::ARROW, L::RANGE, L::THEN, L::ELSE, L::OPEN_CURLY});
}

bool needsMore(std::size_t type) {
  return joinsLines(type) || isOneOf(type, {L::ASSIGN, L::COMMA, L::IF, L::NOT, L::IN, L::FOR});
}

/// Whether the `=` at `at` names the index of a subscript, as in S[dose = 0], whose bracket is at `open`.
bool namesSubscript(const Tokens& tokens, std::size_t open, std::size_t at) {
  return open > 0 && at >= open + 2 && tokens[open]->getType() == L::OPEN_SQUARE &&
         isOneOf(tokens[at - 2]->getType(), {L::OPEN_SQUARE, L::COMMA}) && tokens[open - 1]->getType() != L::IN &&
         tokens[open - 1]->getType() != L::ASSIGN;
}

/// Cuts the `0..` of `0..2` in two.
Tokens withRangesCut(Tokens tokens) {
  Tokens cut;
  cut.reserve(tokens.size());
  for (auto& token : tokens) {
    if (token->getType() != L::RANGE_START) {
      cut.push_back(std::move(token));
      continue;
    }
    const std::size_t digits = token->getText().size() - 2;
    auto number = std::make_unique<antlr4::CommonToken>(token.get());
    auto range = std::make_unique<antlr4::CommonToken>(token.get());
    number->setType(L::NUMBER);
    number->setText(token->getText().substr(0, digits));
    number->setStopIndex(token->getStopIndex() - 2);
    range->setType(L::RANGE);
    range->setText("..");
    range->setStartIndex(token->getStartIndex() + digits);
    range->setCharPositionInLine(token->getCharPositionInLine() + digits);
    cut.push_back(std::move(number));
    cut.push_back(std::move(range));
  }
  return cut;
}

/// For each token +1 or -1 if it is a bracket with a partner, else 0.
std::vector<int> pairBrackets(const Tokens& tokens) {
  std::vector<int> change(tokens.size());
  std::vector<std::size_t> round;
  std::vector<std::size_t> curly;
  const auto close = [&](std::vector<std::size_t>& open, std::size_t at) {
    if (open.empty()) return;
    change[open.back()] = 1;
    change[at] = -1;
    open.pop_back();
  };
  for (std::size_t i = 0; i < tokens.size(); ++i) {
    const auto type = tokens[i]->getType();
    // None of these can stand inside ( ) or [ ], so what is open here was never closed.
    const bool assigns = type == L::ASSIGN && (round.empty() || !namesSubscript(tokens, round.back(), i));
    if (assigns || isOneOf(type, {L::OPEN_CURLY, L::CLOSE_CURLY})) round.clear();
    if (isOneOf(type, {L::OPEN, L::OPEN_SQUARE})) round.push_back(i);
    if (isOneOf(type, {L::CLOSE, L::CLOSE_SQUARE})) close(round, i);
    if (type == L::OPEN_CURLY) curly = {i};
    if (type == L::CLOSE_CURLY) close(curly, i);
  }
  return change;
}

std::unique_ptr<antlr4::Token> endAt(antlr4::Token& place) {
  auto end = std::make_unique<antlr4::CommonToken>(&place);
  end->setType(L::END);
  return end;
}

/// An END just behind `last`, for a file whose last line has no line end.
std::unique_ptr<antlr4::Token> endAfter(antlr4::Token& last) {
  auto end = std::make_unique<antlr4::CommonToken>(L::END, "\n");
  end->setLine(last.getLine());
  end->setCharPositionInLine(last.getCharPositionInLine() + last.getStopIndex() - last.getStartIndex() + 1);
  return end;
}

}  // namespace

std::vector<Statement> splitStatements(Tokens tokens) {
  tokens = withRangesCut(std::move(tokens));
  const std::vector<int> change = pairBrackets(tokens);
  std::vector<Statement> statements;
  Statement current;
  const auto lastType = [&] { return current.tokens.empty() ? std::size_t{L::END} : current.tokens.back()->getType(); };
  int roundDepth = 0;
  bool inBlock = false;
  for (std::size_t i = 0; i < tokens.size(); ++i) {
    const auto type = tokens[i]->getType();
    const bool nothingToEnd = isOneOf(lastType(), {L::END, L::OPEN_CURLY});
    if (type == L::LINE_END || type == L::END) {
      antlr4::Token& end = *tokens[i];
      while (i + 1 < tokens.size() && tokens[i + 1]->getType() == L::LINE_END) ++i;
      const bool continued = i + 1 < tokens.size() && (needsMore(lastType()) || joinsLines(tokens[i + 1]->getType()) ||
                                                       tokens[i + 1]->getType() == L::FOR);
      if (nothingToEnd || roundDepth > 0 || (type == L::LINE_END && continued)) continue;
      current.tokens.push_back(endAt(end));
      if (!inBlock) statements.push_back(std::exchange(current, {}));
      continue;
    }
    if (isOneOf(type, {L::OPEN, L::OPEN_SQUARE, L::OPEN_CURLY}) && change[i] == 0) {
      current.unclosed.push_back(tokens[i].get());
    }
    if (type == L::OPEN_CURLY) {
      inBlock = true;
    } else if (type == L::CLOSE_CURLY) {
      if (inBlock && !nothingToEnd) current.tokens.push_back(endAt(*tokens[i]));
      inBlock = false;
    } else {
      roundDepth += change[i];
    }
    current.tokens.push_back(std::move(tokens[i]));
  }
  if (!current.tokens.empty()) {
    if (lastType() != L::END) current.tokens.push_back(endAfter(*current.tokens.back()));
    statements.push_back(std::move(current));
  }
  return statements;
}

Span spanOf(const SourcePointer& source, const antlr4::Token& first, const antlr4::Token& last) {
  return {source, static_cast<int>(first.getLine()), static_cast<int>(first.getCharPositionInLine()) + 1,
          static_cast<int>(last.getStopIndex() - first.getStartIndex()) + 1};
}

}  // namespace popc::syntax
