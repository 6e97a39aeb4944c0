#include "api/call/options.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "support/diagnostic.h"
#include "support/text.h"

namespace popc::api {
namespace {

std::string withoutDashes(const std::string& name) { return name.substr(name.find_first_not_of('-')); }

std::string withoutSpaces(std::string text) {
  constexpr const char* spaces = " \t\n\v\f\r";
  text.erase(text.find_last_not_of(spaces) + 1);
  return text.erase(0, text.find_first_not_of(spaces));
}

/// The brackets of S[north,0] hold labels, and quotes in them may hold anything. An unclosed bracket is only text.
std::size_t findOutsideLabels(const std::string& text, char wanted, std::size_t from) {
  int depth = 0;
  bool quoted = false;
  for (std::size_t at = from; at < text.size(); ++at) {
    if (text[at] == wanted && depth == 0) return at;
    if (depth > 0 && text[at] == '"') quoted = !quoted;
    if (!quoted) depth = std::max(0, depth + static_cast<int>(text[at] == '[') - static_cast<int>(text[at] == ']'));
  }
  if (depth == 0) return std::string::npos;
  return text.find(wanted, text.rfind(']') == std::string::npos ? from : std::max(from, text.rfind(']')));
}

}  // namespace

double numberFor(const std::string& option, const std::string& text) {
  const auto value = parseNumber(text);
  if (!value) {
    refuseOption(fmt::format("{} needs a number, not '{}'", option, text), "decimals take a point, as in 0.5 or 1e-6");
  }
  return *value;
}

int wholeNumberFor(const std::string& option, const std::string& text, int least, int most) {
  const double value = numberFor(option, text);
  if (!(value >= least && value <= most) || value != std::round(value)) {
    refuseOption(fmt::format("{} must be a whole number from {} to {}, not {}", option, least, most, text), "");
  }
  return static_cast<int>(value);
}

std::vector<std::string> splitList(const std::string& text, char separator) {
  std::vector<std::string> parts;
  std::size_t from = 0;
  // A separator at the very end starts no part.
  do {
    const std::size_t to = std::min(findOutsideLabels(text, separator, from), text.size());
    parts.push_back(withoutSpaces(text.substr(from, to - from)));
    from = to + 1;
  } while (from < text.size());
  return parts;
}

std::optional<std::pair<std::string, std::string>> splitSetting(const std::string& text) {
  const std::size_t equals = findOutsideLabels(text, '=', 0);
  if (equals == std::string::npos) return std::nullopt;
  return std::pair(withoutSpaces(text.substr(0, equals)), text.substr(equals + 1));
}

Option& Options::add(const std::string& name, const std::string& value, const std::string& help, Option::Take take) {
  return all_.emplace_back(Option{Option::Kind::value, name, value, help, std::move(take)});
}

Option& Options::addText(const std::string& name, const std::string& value, std::string& target,
                         const std::string& help) {
  return add(name, value, help, [&target](const std::string& text) { target = text; });
}

Option& Options::addList(const std::string& name, const std::string& value, std::vector<std::string>& target,
                         const std::string& help) {
  return add(name, value, help,
             [&target](const std::string& text) { std::ranges::copy(splitList(text), std::back_inserter(target)); });
}

void Options::addArgument(const std::string& name, const std::string& value, std::string& target,
                          const std::string& help, Need need) {
  Option& option = addText(name, value, target, help);
  option.kind = Option::Kind::argument;
  option.required = need == Need::required;
}

void Options::addFlag(const std::string& name, bool& target, const std::string& help) {
  add(name, "", help, [&target, name](const std::string& text) {
    target = text.empty() || text == "true";
    if (!target && text != "false") refuseOption(fmt::format("{} cannot be '{}'", name, text), "choose true or false");
  }).kind = Option::Kind::flag;
}

void Options::addNumber(const std::string& name, const std::string& value, std::optional<double>& target,
                        const std::string& help) {
  add(name, value, help, [&target, name](const std::string& text) { target = numberFor(name, text); });
}

void Options::addChoice(const std::string& name, const std::vector<std::string>& words, const std::string& help,
                        const std::function<void(std::size_t)>& take) {
  add(name, fmt::format("{}", fmt::join(words, "|")), help, [take, name, words](const std::string& text) {
    const auto found = std::ranges::find(words, text);
    if (found == words.end()) {
      refuseOption(fmt::format("{} cannot be '{}'", name, text), "choose " + listInWords(words, "or"));
    }
    take(found - words.begin());
  });
}

void Options::take(const NamedValues& given) const {
  std::vector<std::string> names;
  names.reserve(all_.size());
  for (const Option& option : all_) names.push_back(withoutDashes(option.name));
  std::set<std::string> present;
  for (const auto& [name, value] : given) {
    const auto found = std::ranges::find(names, name);
    if (found == names.end()) {
      refuseOption(fmt::format("this command has no option '{}'", name),
                   suggest(name, names, "it has " + listInWords(names)));
    }
    const Option& option = all_[found - names.begin()];
    option.take(value);
    present.insert(option.name);
  }
  for (const Option& option : all_) {
    const bool isGiven = present.contains(option.name);
    if (option.required && !isGiven) refuseOption(fmt::format("'{}' is required", withoutDashes(option.name)), "");
    if (isGiven && !option.needs.empty() && !present.contains(option.needs)) {
      refuseOption(fmt::format("'{}' requires '{}'", withoutDashes(option.name), withoutDashes(option.needs)), "");
    }
  }
}

}  // namespace popc::api
