#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#define POPC_API __attribute__((visibility("default")))

// popc as a library. It prints nothing and never exits. Calls from several threads take turns.
namespace popc {
inline namespace v1 {  // keeps these names apart from those inside the library

/// What is absent comes from the model's `run` block, or from the defaults of `popc run`.
struct Settings {
  std::optional<std::string> method;
  std::optional<double> start;
  std::optional<double> until;
  std::optional<double> every;
  std::optional<double> tol;
  std::optional<double> cells;
  std::optional<double> dt;
  std::vector<double> densityTimes;  ///< besides `until`
  std::size_t threads = 1;
  /// Is told the time that the run has reached, and stops it by returning false.
  std::function<bool(double time)> monitor;
  /// Where the run starts: "initial", "equilibrium", "stable", or the file of a saved state.
  std::optional<std::string> from;
  /// The file to which a run that succeeds writes its last state.
  std::optional<std::string> saveState;
};

struct Distribution {
  std::string population;
  double time = 0;
  std::vector<double> x;
  std::vector<double> density;
};

struct POPC_API Results {
  std::vector<double> times;
  std::vector<std::string> names;            ///< of the series: "u.total", "u.births", weights, states and outputs
  std::vector<std::vector<double>> columns;  ///< one for each name, with a value for each time
  std::vector<Distribution> distributions;   ///< in order of time
  std::optional<double> errorEstimate;       ///< from `auto`, in the sense of `tol`
  std::vector<std::string> warnings;

  /// Throws Error if there is none of that name.
  const std::vector<double>& series(const std::string& name) const;
};

/// what() is the message as popc would print it, with file, line and hint.
class POPC_API Error : public std::runtime_error {
 public:
  Error(const std::string& message, std::string firstCode, std::shared_ptr<const Results> computed = {})
      : std::runtime_error(message), code(std::move(firstCode)), partial(std::move(computed)) {}

  std::string code;                        ///< such as "E110"
  std::shared_ptr<const Results> partial;  ///< after a numerical failure or a stop, what was computed; else null
};

/// Machine code is kept between runs, so a change of parameters or settings compiles nothing, unless
/// the parameter decides the strata.
/// Every function throws Error for what `popc run` would call an error.
class POPC_API CompiledModel {
 public:
  using Folders = std::vector<std::filesystem::path>;

  /// Tables are looked for beside the model, then in `dataFolders`.
  static CompiledModel fromFile(const std::filesystem::path& file, const Folders& dataFolders = {});
  /// As if the text were a file in the current folder.
  static CompiledModel fromText(const std::string& text, const Folders& dataFolders = {});

  CompiledModel(CompiledModel&&) noexcept;
  CompiledModel& operator=(CompiledModel&&) noexcept;
  ~CompiledModel();

  /// Overrides a parameter, or some of its strata as in "beta[north]", for the runs to come. Its range is checked by
  /// those, as it may depend on others.
  void set(const std::string& parameter, double value);
  void set(const std::string& parameter, const std::string& text);

  Results run(const Settings& settings = {});

 private:
  struct Parts;

  explicit CompiledModel(std::unique_ptr<Parts> parts);

  std::unique_ptr<Parts> parts_;
};

/// Any command of popc but `repl`, as `popc COMMAND --help` describes it.
struct Request {
  std::string command;
  /// Names without dashes, and values as on the command line: {"model", "sir.pop"}, {"set", "beta=2"}, {"resume", ""}.
  std::vector<std::pair<std::string, std::string>> options;
  /// The model, in place of the option "model". It is read as if it were a file in the current folder.
  std::optional<std::string> modelText;
  /// Is told what share of the work is done, and stops it by returning false.
  std::function<bool(double share)> monitor;
};

class Answer;

/// Throws Incomplete, or Error if there is no answer at all.
POPC_API Answer call(const Request& request);

/// Each form is made when it is asked for, and is what the command would write. It throws Error if there is none.
class POPC_API Answer {
 public:
  std::string json() const;
  std::string csv() const;
  std::string table() const;
  std::string svg() const;
  std::string html() const;

  std::vector<std::string> warnings;
  std::vector<std::string> notes;  ///< what is neither a result nor a warning, such as the grid that was chosen

 private:
  struct Forms;

  friend Answer call(const Request& request);

  Answer() = default;

  std::shared_ptr<const Forms> forms_;
};

/// A call ended early, or missed its tolerance.
class POPC_API Incomplete : public Error {
 public:
  Incomplete(const Error& cause, Answer computed) : Error(cause), answer(std::move(computed)) {}

  Answer answer;  ///< what was computed, marked as incomplete
};

}  // namespace v1
}  // namespace popc
