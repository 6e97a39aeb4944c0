#include "compiler/syntax/outline.h"

#include <algorithm>

#include "PopLexer.h"
#include "compiler/syntax/statements.h"
#include "support/text.h"

namespace popc::syntax {
namespace {

Word::Kind kindOf(std::size_t type) {
  using L = PopLexer;
  if (type == L::NAME || type == L::FROM || type == L::WHERE || type == L::UNTIL || type == L::OVER)
    return Word::Kind::name;
  if (type >= L::PARAM && type <= L::RUN) return Word::Kind::keyword;
  if (type == L::NUMBER) return Word::Kind::number;
  return type == L::TEXT ? Word::Kind::text : Word::Kind::symbol;
}

/// The byte at which each character starts, and the end.
std::vector<std::size_t> offsetsOf(std::string_view text) {
  const auto letters = characters(text);
  std::vector<std::size_t> offsets(letters.size() + 1, text.size());
  for (std::size_t i = 0; i < letters.size(); ++i) offsets[i] = letters[i].data() - text.data();
  return offsets;
}

}  // namespace

Extent extentOf(const Span& span) {
  const std::string_view text = span.source->text;
  const std::size_t line = span.source->line(span.line).data() - text.data();
  const auto offsets = offsetsOf(text.substr(line, 4 * static_cast<std::size_t>(span.column + span.length)));
  return {line + offsets.at(span.column - 1), line + offsets.at(span.column - 1 + span.length)};
}

std::size_t Sentence::count(std::string_view word) const { return std::ranges::count(words, word, &Word::text); }

std::vector<Sentence> outline(const std::string& text) {
  antlr4::ANTLRInputStream input(text);
  PopLexer lexer(&input);
  lexer.removeErrorListeners();
  const auto offsets = offsetsOf(text);
  std::vector<Sentence> sentences;
  for (const Statement& statement : splitStatements(lexer.getAllTokens())) {
    Sentence& sentence = sentences.emplace_back();
    for (const auto& token : statement.tokens) {
      if (token->getType() == PopLexer::END) continue;
      const Extent extent{offsets.at(token->getStartIndex()), offsets.at(token->getStopIndex() + 1)};
      sentence.words.push_back({kindOf(token->getType()), extent.in(text), extent});
    }
  }
  return sentences;
}

bool isUnfinished(const std::string& text) {
  const auto sentences = outline(text);
  if (sentences.empty()) return false;
  const Sentence& last = sentences.back();
  const std::string& first = last.words.front().text;
  const bool awaitsBlock = (first == "population" || first == "state") && last.words.size() > 1 &&
                           last.words[1].isName() && last.count("{") == 0;
  if (awaitsBlock || last.count("{") > last.count("}")) return true;
  if (last.count("}") > 0) return false;
  return last.count("(") + last.count("[") > last.count(")") + last.count("]") ||
         last.count("if") > last.count("else") || outline(text + "\nx").size() == sentences.size();
}

bool continuesStatement(const std::string& line) {
  const auto sentences = outline("x\n" + line);
  return sentences.front().words.size() > 1;
}

}  // namespace popc::syntax
