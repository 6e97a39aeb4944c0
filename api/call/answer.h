#pragma once

#include <functional>

#include "report/plot/figure.h"
#include "report/text/format.h"
#include "support/diagnostic.h"

namespace popc::api {

/// What a call found. It keeps alive all that it needs, and makes each form only when that is asked for. A form that
/// the answer does not have is empty.
struct Answer {
  enum class Kind : std::uint8_t {
    listing,  ///< for people, unless a format is asked for
    results,
    diagram,  ///< results whose table says little without the figure
  };

  Kind kind = Kind::results;
  std::function<std::string(Format)> text;
  std::function<plot::Figure(plot::Medium)> figure;
  std::function<std::string()> page;  ///< HTML

  bool inFiles = false;   ///< whether the call has written it to files
  bool streamed = false;  ///< whether its rows went to the host or a file as they came
  Diagnostics remarks;    ///< to be told after it
  Diagnostics failure;    ///< why it is incomplete
  std::string lastNote;   ///< to be told after that

  bool complete() const { return failure.empty(); }
};

template <class Value>
std::shared_ptr<const Value> share(Value value) {
  return std::make_shared<const Value>(std::move(value));
}

inline Diagnostics listed(const std::optional<Diagnostic>& failure) {
  return failure ? Diagnostics{*failure} : Diagnostics();
}

inline Answer listing(std::function<std::string(Format)> text) { return {Answer::Kind::listing, std::move(text)}; }

/// Text that is the same in every format.
inline Answer plainText(std::string text) {
  return listing([text = std::move(text)](Format) { return text; });
}

/// For whatever has a `failure`, with the text that `write` makes of it and the figure that `draw` does.
template <class Found, class Write, class Draw>
Answer answerWith(Found found, Answer::Kind kind, const Write& write, const Draw& draw) {
  const auto kept = share(std::move(found));
  return {.kind = kind,
          .text = [kept, write](Format format) { return write(*kept, format); },
          .figure = [kept, draw](plot::Medium medium) { return draw(*kept, medium); },
          .failure = listed(kept->failure)};
}

/// The same, by its asText() and figureOf().
template <class Found>
Answer answerWith(Found found, Answer::Kind kind = Answer::Kind::results) {
  return answerWith(
      std::move(found), kind, [](const Found& kept, Format format) { return asText(kept, format); },
      [](const Found& kept, plot::Medium) { return figureOf(kept); });
}

}  // namespace popc::api
