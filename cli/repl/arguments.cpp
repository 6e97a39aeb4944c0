#include "cli/repl/arguments.h"

#include <boost/tokenizer.hpp>
#include <cstdlib>

#include "compiler/syntax/outline.h"

namespace popc::cli::repl {

std::string bare(std::string text) {
  bool quoted = false;
  for (std::size_t i = 1; i < text.size(); ++i) {
    quoted = quoted != (text[i] == '"');
    if (!quoted && text[i] == '#' && (text[i - 1] == ' ' || text[i - 1] == '\t')) text.resize(i);
  }
  text.erase(text.find_last_not_of(" \t") + 1);
  return text.erase(0, text.find_first_not_of(" \t"));
}

std::vector<std::string> wordsOf(const std::string& text) {
  const char* home = std::getenv("HOME");
  std::vector<std::string> words;
  for (const std::string& word : boost::tokenizer(text, boost::escaped_list_separator<char>("", " \t", "\""))) {
    if (!word.empty()) words.push_back(word.starts_with("~/") && home != nullptr ? home + word.substr(1) : word);
  }
  return words;
}

std::vector<std::string> itemsOf(const std::string& list) {
  std::vector<std::string> items;
  for (const auto& [words] : syntax::outline(list)) {
    int depth = 0;
    std::size_t first = 0;
    for (std::size_t i = 0; i < words.size(); ++i) {
      const std::string& word = words[i].text;
      depth += static_cast<int>(word == "(" || word == "[") - static_cast<int>(word == ")" || word == "]");
      const bool last = i + 1 == words.size();
      const bool beforeNext = !last && (words[i + 1].text == "," ||
                                        ((words[i].isName() || word == ")" || word == "]") && words[i + 1].isName()));
      if (depth == 0 && word == ",") {
        first = i + 1;
      } else if (last || (depth == 0 && beforeNext)) {
        items.push_back(syntax::Extent{words[first].extent.from, words[i].extent.to}.in(list));
        first = i + 1;
      }
    }
  }
  return items;
}

}  // namespace popc::cli::repl
