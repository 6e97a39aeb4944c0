#include "analysis/spectra/invaders.h"

#include <fmt/core.h>

#include <algorithm>

#include "support/text.h"

namespace popc::steady {
namespace {

/// The populations; or, without any, the states of a life cycle that transfers join.
Members defaultInvaders(const Equations& equations) {
  Members named(equations.memberCount());
  std::fill_n(named.begin(), equations.model.populations.size(), true);
  named = without(named, equations.memories);
  const Compartments& compartments = equations.compartments;
  if (!any(named) && std::ranges::none_of(compartments.links, &Compartments::Link::isContagious))
    named = without(compartments.states, equations.inert);
  if (any(named)) return named;
  throw Failure(
      {Code::analysisDoesNotFit, {equations.model.source()}, "the model has no population", adviceToNameInvaders});
}

Members membersCalled(const Equations& equations, const std::string& name) {
  Members called(equations.memberCount());
  std::vector<std::string> known;
  for (std::size_t m = 0; m < called.size(); ++m) {
    const Stratum& stratum = stratumOf(equations.model, m);
    if (equations.memories[m] || stratum.number > 0) continue;
    known.push_back(stratum ? stratum.family->name : equations.name(m));
    if (!stratum) {
      called[m] = known.back() == name;
      continue;
    }
    for (const std::size_t number : stratum.family->select(name)) called[m + number] = true;
  }
  if (any(called)) return called;
  const std::string plain = name.substr(0, name.find('['));
  const bool hasNoIndex = std::ranges::count(known, plain) > 0;
  throw Failure(
      {Code::badOption,
       {},
       fmt::format("--invaders: the model has no population or state '{}'", name),
       hasNoIndex ? fmt::format("{} has no index", plain) : suggest(plain, known, "it has " + listInWords(known))});
}

}  // namespace

Members namedInvaders(const Equations& equations, const std::vector<std::string>& names) {
  Members named = names.empty() ? defaultInvaders(equations) : Members(equations.memberCount());
  for (const std::string& name : names) {
    const Members called = membersCalled(equations, name);
    const Members active = without(called, equations.inert);
    if (!any(active)) {
      const auto member = static_cast<std::size_t>(std::find(called.begin(), called.end(), true) - called.begin());
      throw Failure({Code::analysisDoesNotFit, equations.span(member),
                     fmt::format("{} cannot invade: it has no effect on its own rate", name), ""});
    }
    named = either(named, active);
  }
  return named;
}

}  // namespace popc::steady
