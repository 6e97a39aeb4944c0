#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace popc::cli::repl {

struct Line {
  enum class Kind : std::uint8_t { text, interrupted, end };

  Kind kind{};
  std::string text;
};

/// Reads lines from the terminal with libedit, whose header stays behind this one. History is kept between visits.
class LineEditor {
 public:
  /// Gets the line up to the word being completed, and that word; returns words that could stand there.
  using Completer = std::function<std::vector<std::string>(const std::string& before, const std::string& word)>;

  explicit LineEditor(Completer completer);
  ~LineEditor();
  LineEditor(const LineEditor&) = delete;
  LineEditor& operator=(const LineEditor&) = delete;

  Line read(const std::string& prompt);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace popc::cli::repl
