#include "runtime/start/state_file.h"

#include <fmt/format.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <boost/crc.hpp>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <fstream>
#include <functional>
#include <iterator>
#include <mutex>
#include <optional>
#include <string_view>
#include <utility>

#include "support/diagnostic.h"
#include "support/files.h"
#include "support/text.h"

namespace popc {
namespace {

constexpr std::string_view stateMark = "popc state ";
constexpr std::size_t stateFormat = 1;
constexpr std::size_t maxStateBytes = 1'000'000'000;
constexpr const char* saveAgain = "make it again with --save-state";

/// Of all but the white space, which editors and transfers change.
std::string checksumOfState(std::string_view text) {
  boost::crc_32_type sum;
  for (const char letter : text) {
    if (letter != ' ' && letter != '\n' && letter != '\t') sum.process_byte(static_cast<unsigned char>(letter));
  }
  return fmt::format("{:08x}", sum.checksum());
}

std::string_view withoutSpace(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t\n"), text.size()));
  return text.substr(0, text.find_last_not_of(" \t\n") + 1);
}

Failure notAState(const SourcePointer& source) {
  return Failure({Code::badState, {source}, "this is not a saved state", "--save-state FILE writes one"});
}

class StateParser {
 public:
  explicit StateParser(SourcePointer source) : source_(std::move(source)), rest_(source_->text) {}

  RunState parse() {
    readHeader();
    expect("time");
    state_.time = number();
    expect("origin");
    state_.origin = number();
    require(state_.origin <= state_.time, "it begins after its own time");
    for (nextLine(); key_ != "end"; nextLine()) readEntry();
    return std::move(state_);
  }

 private:
  void readHeader() {
    const std::string_view whole = withoutSpace(rest_);
    if (!whole.starts_with(stateMark)) throw notAState(source_);
    nextLine();
    word();
    const std::size_t format = count();
    if (format > stateFormat) {
      throw Failure({Code::badState, place(),
                     fmt::format("the state has format {}, and this popc reads up to format {}", format, stateFormat),
                     "use the newer popc that saved it"});
    }
    require(format > 0, "there is no format 0");
    const std::size_t lastLine = whole.rfind('\n') + 1;
    const std::string_view last = withoutSpace(whole.substr(lastLine));
    if (!last.starts_with("end")) throw damaged({source_}, "its end is missing");
    if (withoutSpace(last.substr(3)) != checksumOfState(whole.substr(0, lastLine))) {
      throw damaged({source_}, "it does not match its checksum");
    }
  }

  void readEntry() {
    if (key_ == "age" || key_ == "size" || key_ == "memory") {
      readAxis();
    } else if (key_ == "population") {
      readPopulation();
    } else if (key_ == "state") {
      const double value = number();
      state_.states.push_back({name(), value});
    } else if (key_ == "done") {
      const std::size_t times = count();
      state_.eventsDone[name()] = times;
    } else {
      require(key_ == "condition", "this line is of no known kind");
      const bool holds = count() > 0;
      state_.conditions[name()] = holds;
    }
  }

  void readAxis() {
    RunState::Axis& axis = state_.axes.emplace_back(RunState::Axis{"", key_ != "size", key_ == "memory"});
    axis.end = read<double>();
    axis.modes = count();
    require(axis.modes > 0 && axis.modes <= RunState::maxModes, "the number of polynomials is impossible");
    axis.name = name();
    expect("borders");
    axis.borders = numbers();
    require(axis.borders.size() > 1 && axis.end >= axis.borders.front() &&
                std::ranges::adjacent_find(axis.borders, std::greater_equal()) == axis.borders.end(),
            "the borders do not rise");
    expect("fronts");
    axis.fronts = numbers();
  }

  void readPopulation() {
    const std::size_t axis = count();
    require(axis < state_.axes.size(), "the population has no axis");
    RunState::Population& population = state_.populations.emplace_back(RunState::Population{name(), axis});
    expect("density");
    population.coefficients = numbers();
    require(population.coefficients.size() == (state_.axes[axis].borders.size() - 1) * state_.axes[axis].modes,
            "the density does not fit its axis");
  }

  void nextLine() {
    require(line_.empty() || key_ == "end", "the line is too long");
    while (line_.empty()) {
      require(!rest_.empty(), "its end is missing");
      const std::size_t end = std::min(rest_.find('\n'), rest_.size());
      line_ = withoutSpace(rest_.substr(0, end));
      rest_.remove_prefix(std::min(end + 1, rest_.size()));
      ++lineNumber_;
    }
    key_ = word();
  }

  void expect(std::string_view key) {
    nextLine();
    require(key_ == key, fmt::format("'{}' should stand here", key));
  }

  std::string_view word() {
    const std::string_view first = line_.substr(0, line_.find_first_of(" \t"));
    line_ = withoutSpace(line_.substr(first.size()));
    return first;
  }

  std::string name() { return std::string(std::exchange(line_, {})); }

  template <class Number>
  Number read() {
    const std::string_view text = word();
    Number value{};
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    require(error == std::errc() && end == text.data() + text.size(), "a number is missing or unreadable");
    return value;
  }

  std::size_t count() { return read<std::size_t>(); }

  double number() {
    const auto value = read<double>();
    require(std::isfinite(value), "a number is not finite");
    return value;
  }

  std::vector<double> numbers() {
    std::vector<double> all;
    while (!line_.empty()) all.push_back(number());
    return all;
  }

  Span place() const { return {source_, lineNumber_, 1, 1}; }

  static Failure damaged(Span where, std::string_view why) {
    return Failure({Code::badState, std::move(where), fmt::format("the saved state is damaged: {}", why), saveAgain});
  }

  void require(bool holds, std::string_view why) const {
    if (!holds) throw damaged(place(), why);
  }

  SourcePointer source_;
  std::string_view rest_;
  std::string_view line_;  ///< what is left of it
  std::string_view key_;
  int lineNumber_ = 0;
  RunState state_;
};

SourcePointer stateSource(const std::filesystem::path& path) {
  constexpr std::size_t blockBytes = 1U << 16U;
  const auto source = std::make_shared<Source>(Source{path.string(), ""});
  std::ifstream file(path, std::ios::binary);
  if (!file) throw Failure({Code::unreadableFile, {source}, "cannot read the saved state: " + lastError(), ""});
  std::string bytes;
  std::string block(blockBytes, '\0');
  while (file.read(block.data(), blockBytes) || file.gcount() > 0) {
    bytes.append(block, 0, file.gcount());
    // So that a large file of another kind is not read to its end.
    const bool isOther =
        bytes.size() == blockBytes && !withoutSpace(decodeText(bytes).value_or("")).starts_with(stateMark);
    if (isOther) throw notAState(source);
    if (bytes.size() > maxStateBytes) {
      throw Failure({Code::badState, {source}, fmt::format("a saved state has at most {} bytes", maxStateBytes), ""});
    }
  }
  source->text = decodeText(bytes).value_or("");
  return source;
}

}  // namespace

std::string stateAsText(const RunState& state) {
  std::string text = fmt::format("{}{}\ntime {}\norigin {}\n", stateMark, stateFormat, state.time, state.origin);
  const auto out = std::back_inserter(text);
  const auto list = [&](std::string_view key, const std::vector<double>& numbers) {
    text += key;
    for (const double number : numbers) fmt::format_to(out, " {}", number);
    text += '\n';
    if (text.size() <= maxStateBytes - maxStateBytes / 10) return;
    refuseOption(fmt::format("the state would be larger than the limit of {} bytes", maxStateBytes),
                 "give fewer --cells, or a looser --tol");
  };
  for (const RunState::Axis& axis : state.axes) {
    const char* kind = axis.isAge ? "age" : "size";
    fmt::format_to(out, "{} {} {} {}\n", axis.isMemory ? "memory" : kind, axis.end, axis.modes, axis.name);
    list("borders", axis.borders);
    list("fronts", axis.fronts);
  }
  for (const RunState::Population& population : state.populations) {
    fmt::format_to(out, "population {} {}\n", population.axis, population.name);
    list("density", population.coefficients);
  }
  for (const auto& [name, value] : state.states) fmt::format_to(out, "state {} {}\n", value, name);
  for (const auto& [key, times] : state.eventsDone) fmt::format_to(out, "done {} {}\n", times, key);
  for (const auto& [key, holds] : state.conditions) fmt::format_to(out, "condition {:d} {}\n", holds, key);
  return text + fmt::format("end {}\n", checksumOfState(text));
}

RunState parseState(const SourcePointer& source) { return StateParser(source).parse(); }

std::shared_ptr<const RunState> readState(const std::filesystem::path& file, const Span& namedAt) {
  struct stat status{};
  const bool found = stat(file.c_str(), &status) == 0;
  if (!found || S_ISDIR(status.st_mode)) {
    const std::string cause = found ? "it is a folder" : lastError();
    throw Failure({Code::unreadableFile, namedAt,
                   fmt::format("cannot read the saved state '{}': {}", file.string(), cause),
                   suggest(file.filename().string(), {"equilibrium", "stable", "initial"},
                           "a run starts from initial, equilibrium, stable, or a file that --save-state wrote")});
  }
  // A pipe can be read only once, whatever its times say.
  const auto ifFile = [&](std::int64_t value) { return S_ISREG(status.st_mode) ? value : 0; };
  const std::array<std::int64_t, 5> version{static_cast<std::int64_t>(status.st_dev),
                                            static_cast<std::int64_t>(status.st_ino), ifFile(status.st_size),
                                            ifFile(status.st_ctim.tv_sec), ifFile(status.st_ctim.tv_nsec)};
  static std::mutex turn;
  static std::array<std::int64_t, 5> lastVersion{};
  static std::shared_ptr<const RunState> last;
  const std::scoped_lock lock(turn);
  if (!last || version != lastVersion) last = std::make_shared<RunState>(parseState(stateSource(file)));
  lastVersion = version;
  return last;
}

}  // namespace popc
