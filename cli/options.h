#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "cli/request.h"

namespace CLI {  // NOLINT(readability-identifier-naming): CLI11's header is slow to compile
class App;
}

namespace popc::cli {

[[noreturn]] void refuseOption(std::string message, std::string hint = "see 'popc --help'");

/// These blame `option` if `text` is not what they return.
double numberFor(const std::string& option, const std::string& text);
int wholeNumberFor(const std::string& option, const std::string& text, int least, int most);

/// The parts of `text` between separators, without the spaces around them.
std::vector<std::string> splitList(const std::string& text, char separator = ',');

/// Declares the options of one command. Targets must outlive the parse.
class Options {
 public:
  enum class Need : std::uint8_t { optional, required };
  using Take = std::function<void(const std::string&)>;

  explicit Options(CLI::App& command) : command_(command) {}

  void addPositional(const std::string& name, const std::string& type, std::string& target, const std::string& help,
                     Need need = Need::required);
  /// Each value goes to `take`, so that of a single-valued option the last wins.
  void add(const std::string& name, const std::string& type, const std::string& help, const Take& take);
  void addFlag(const std::string& name, bool& target, const std::string& help);
  void addText(const std::string& name, const std::string& type, std::string& target, const std::string& help);
  /// Names between commas. Repeating the option adds more.
  void addList(const std::string& name, const std::string& type, std::vector<std::string>& target,
               const std::string& help);
  void addNumber(const std::string& name, const std::string& type, std::optional<double>& target,
                 const std::string& help);
  /// `words` are in the order of the enumeration.
  template <class Enumeration>
  void addChoice(const std::string& name, std::optional<Enumeration>& target, const std::vector<std::string>& words,
                 const std::string& help) {
    addChoice(name, words, help, [&target](std::size_t index) { target = static_cast<Enumeration>(index); });
  }

  void require(const std::string& name);
  void tie(const std::string& name, const std::string& needed);

 private:
  void addChoice(const std::string& name, const std::vector<std::string>& words, const std::string& help,
                 const std::function<void(std::size_t)>& take);

  CLI::App& command_;
};

void addSeed(Options& options, std::uint64_t& seed, const std::string& help);
void addFormat(Options& options, Request& request);
/// --format, -o and --plot.
void addOutputFiles(Options& options, Request& request);
/// The model's file, unless the request has its text already, and --set, --data-dir and --threads.
void addModel(Options& options, Request& request, Options::Need need = Options::Need::required);
/// The same, and the options of a simulation: method, grid, tolerance and times.
void addModelOptions(Options& options, Request& request, Options::Need need = Options::Need::required);

}  // namespace popc::cli
