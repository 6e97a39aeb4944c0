#pragma once

#include <cstdint>
#include <exception>
#include <string>
#include <vector>

#include "support/source.h"

namespace popc {

/// Each code has a section in docs/diagnostics.md. The numbers are public: never reuse one.
enum class Code : std::uint16_t {
  // The model is wrong, or the method cannot take it.
  unreadableFile = 101,
  notText = 102,
  syntax = 103,
  tooComplex = 104,
  unknownName = 110,
  duplicate = 111,
  cycle = 112,
  wrongUse = 113,
  unknownField = 114,
  missingField = 115,
  wrongAxis = 116,
  wrongDependence = 117,
  badValue = 118,
  emptyModel = 119,
  unsupported = 120,
  badTable = 121,
  missingValue = 122,
  ambiguousTable = 123,
  outsideTable = 124,
  wrongIndex = 125,
  badState = 126,
  methodDoesNotFit = 130,
  analysisDoesNotFit = 131,
  // The request is wrong.
  badOption = 201,
  unwritableFile = 202,
  // The computation failed.
  notFinite = 301,
  noConvergence = 302,
  toleranceMissed = 303,
  stepTooLarge = 304,
  interrupted = 305,
  internal = 306,
  // Warnings.
  unusedName = 401,
  incompatibleStart = 402,
  negativeRate = 403,
  lostAtTop = 404,
  notSmooth = 405,
  coarseGrid = 406,
  hiddenImport = 407,
  undefinedOutput = 408,
  zeroSeries = 409,
  negativeDensity = 410,
  analysisCaveat = 411,
  undetermined = 412,
  tableCaveat = 413,
  noEffect = 420,
};

enum class Blame : std::uint8_t { model = 1, request = 2, computation = 3, warning = 4 };

inline Blame blame(Code code) { return static_cast<Blame>(static_cast<int>(code) / 100); }

/// "E110", "W401".
std::string codeName(Code code);

struct Diagnostic {
  Diagnostic(Code what, Span where, std::string cause, std::string remedy)
      : code(what), span(std::move(where)), message(std::move(cause)), hint(std::move(remedy)) {}

  Code code;
  Span span;
  std::string message;
  std::string hint;
};

using Diagnostics = std::vector<Diagnostic>;

/// `file:line:column: error[CODE]: message`, then the line, a caret and the hint.
std::string render(const Diagnostic& diagnostic, bool colour = false);

/// Orders by place in the file and drops repeats.
void tidy(Diagnostics& diagnostics);

/// The one exception that the libraries throw on purpose. It holds at least one diagnostic.
class Failure : public std::exception {
 public:
  explicit Failure(Diagnostic diagnostic) { diagnostics_.push_back(std::move(diagnostic)); }

  /// Throws all of `diagnostics`, tidied, if there are any.
  static void throwIfAny(Diagnostics diagnostics);

  const Diagnostics& diagnostics() const { return diagnostics_; }
  const char* what() const noexcept override { return diagnostics_.front().message.c_str(); }

 private:
  Diagnostics diagnostics_;
};

/// Throws a Failure that blames the request.
[[noreturn]] void refuseOption(std::string message, std::string hint = "see 'popc --help'");

/// What to tell a user about the exception that is being handled, whatever it is.
Diagnostics diagnoseException();

}  // namespace popc
