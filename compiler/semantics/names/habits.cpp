#include "compiler/semantics/names/habits.h"

#include <map>
#include <sstream>

#include "compiler/modules/shipped.h"

namespace popc::semantics {
namespace {

using Habits = std::map<std::string, std::string>;

/// Each row has names, apart by spaces, and their advice.
Habits habitsOf(std::initializer_list<std::pair<const char*, const char*>> rows) {
  Habits all;
  for (const auto& [names, advice] : rows) {
    std::istringstream words(names);
    for (std::string name; words >> name;) all[name] = advice;
  }
  return all;
}

const Habits& valueHabits() {
  static const Habits all = habitsOf({
      {"e", "write exp(x) for e to the power x"},
      {"π PI Pi", "write pi"},
      {"time", "time is t"},
      {"true True TRUE", "write 1 for true, and 0 for false"},
      {"false False FALSE", "write 0 for false, and 1 for true"},
      {"Inf INF infinity Infinity", "write inf"},
      {"NA NaN nan NULL None", "there is no missing value in a formula; give a number"},
      {"dt DT", "a rate is per unit of time, so it needs no time step"},
  });
  return all;
}

const Habits& callHabits() {
  static const Habits all = habitsOf({
      {"ln LN", "the natural logarithm is log(x)"},
      {"log2", "write log(x) / log(2)"},
      {"pow power POWER", "write x^y"},
      {"ifelse if_else IF IFELSE iif where switch case_when", "write: if CONDITION then X else Y"},
      {"c list vector array matrix rep seq range",
       "values by stratum stand in [ ], as in: index sex = [female, male]; param k[sex] = [1, 2]"},
      {"dnorm normpdf", "write exp(-((x - mean) / sd)^2 / 2) / (sd * sqrt(2 * pi))"},
      {"pnorm normcdf", "write erfc((mean - x) / (sd * sqrt(2))) / 2"},
      {"dlnorm", "write exp(-((log(x) - meanlog) / sdlog)^2 / 2) / (x * sdlog * sqrt(2 * pi))"},
      {"dgamma", "write rate^shape * x^(shape - 1) * exp(-rate * x) / gamma(shape)"},
      {"pgamma", "write 1 - gamma_q(shape, rate * x)"},
      {"dexp", "write rate * exp(-rate * x)"},
      {"dweibull", "write shape / scale * (x / scale)^(shape - 1) * exp(-(x / scale)^shape)"},
      {"rnorm runif rpois rbinom rgamma rand random", "models are deterministic; give a number, or a 'param' to sweep"},
      {"plogis expit sigmoid invlogit inv_logit", "write logistic(x)"},
      {"qlogis", "write logit(x)"},
      {"pmin minimum MIN", "write min(x, y)"},
      {"pmax maximum MAX", "write max(x, y)"},
      {"ceiling", "write ceil(x)"},
      {"fabs ABS", "write abs(x)"},
      {"factorial", "write gamma(n + 1)"},
      {"heaviside step STEP", "a comparison is 1 or 0, as in (t >= 10)"},
      {"pulse PULSE dirac", "a change at one moment is an event, as in: at 10 { I = I + 1 }"},
      {"cumsum INTEG accumulate", "the sum over time is cumulative(x)"},
      {"lag lagvalue DELAY", "the value at t - D is delay(x, D)"},
      {"diff", "the change over the last D is x - delay(x, D)"},
      {"mean average",
       "write sum(x) / sum(1 for q in INDEX) over strata, or integral(x * u) / integral(u) over a population"},
      {"rowSums colSums SUM", "write sum(x over INDEX)"},
      {"total integrate int", "write integral(u) along an axis, sum(x) over indices, or cumulative(x) over time"},
      {"approx approxfun interp interpolate", "read the points as a table, with: interpolation = linear"},
      {"keys classes", "it can only define an index, as in: index band = classes(a, [0, 5, 18])"},
  });
  return all;
}

}  // namespace

std::optional<std::string> habitBehind(const std::string& unknown, bool isCalled) {
  for (const auto& [module, text] : shippedModels("stdlib")) {
    if (text.find("\nfn " + unknown + "(") != std::string_view::npos) return "add the line: import " + module;
  }
  const Habits& habits = isCalled ? callHabits() : valueHabits();
  const auto habit = habits.find(unknown);
  return habit == habits.end() ? std::nullopt : std::optional(habit->second);
}

}  // namespace popc::semantics
