#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace popc::api {

/// These blame `option` if `text` is not what they return.
double numberFor(const std::string& option, const std::string& text);
int wholeNumberFor(const std::string& option, const std::string& text, int least, int most);

/// The parts of `text` between separators, without the spaces around them. S[north,0] is not split.
std::vector<std::string> splitList(const std::string& text, char separator = ',');

/// The name and the value of NAME=VALUE, where the name may be S[dose=0].
std::optional<std::pair<std::string, std::string>> splitSetting(const std::string& text);

struct Option {
  enum class Kind : std::uint8_t { argument, value, flag };
  using Take = std::function<void(const std::string&)>;

  Kind kind{};
  std::string name;   ///< "--until", or "model" for an argument
  std::string value;  ///< such as "FILE" or "table|csv|json"; empty for a flag
  std::string help;
  Take take;  ///< gets each value, so that of a single-valued option the last wins
  std::string shortName;
  std::string needs;  ///< another option
  bool required = false;
};

/// Options by their names without dashes, with their values. A flag's value is "true", "false", or empty for true.
using NamedValues = std::vector<std::pair<std::string, std::string>>;

/// The options of one command, as data. The command line, the man page, completion and the library all follow from
/// them. Their targets must outlive them.
class Options {
 public:
  enum class Need : std::uint8_t { optional, required };

  const std::vector<Option>& all() const { return all_; }

  // What these return is valid until the next option is added.
  Option& add(const std::string& name, const std::string& value, const std::string& help, Option::Take take);
  Option& addText(const std::string& name, const std::string& value, std::string& target, const std::string& help);
  /// Names between commas. Repeating the option adds more.
  Option& addList(const std::string& name, const std::string& value, std::vector<std::string>& target,
                  const std::string& help);
  void addArgument(const std::string& name, const std::string& value, std::string& target, const std::string& help,
                   Need need = Need::required);
  void addFlag(const std::string& name, bool& target, const std::string& help);
  void addNumber(const std::string& name, const std::string& value, std::optional<double>& target,
                 const std::string& help);

  /// `words` are in the order of the enumeration.
  template <class Enumeration>
  void addChoice(const std::string& name, std::optional<Enumeration>& target, const std::vector<std::string>& words,
                 const std::string& help) {
    addChoice(name, words, help, [&target](std::size_t index) { target = static_cast<Enumeration>(index); });
  }

  /// For callers without a command line. Throws Failure for what is unknown, wrong or missing.
  void take(const NamedValues& given) const;

 private:
  void addChoice(const std::string& name, const std::vector<std::string>& words, const std::string& help,
                 const std::function<void(std::size_t)>& take);

  std::vector<Option> all_;
};

}  // namespace popc::api
