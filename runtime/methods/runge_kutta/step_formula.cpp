#include "runtime/methods/runge_kutta/step_formula.h"

namespace popc::rk {

ir::Exprs stepFormula(const Tableau& tableau, ir::Expr h, const ir::Exprs& start, const Slopes& slopes) {
  std::vector<ir::Exprs> derivatives;
  const auto advanced = [&](const std::vector<double>& weights) {
    ir::Exprs values = start;
    for (std::size_t stage = 0; stage < derivatives.size(); ++stage) {
      if (weights[stage] == 0) continue;
      for (std::size_t i = 0; i < values.size(); ++i) {
        values[i] = values[i] + scaled(weights[stage] * h, derivatives[stage][i]);
      }
    }
    return values;
  };
  for (std::size_t stage = 0; stage < tableau.stages(); ++stage) {
    const ir::Exprs values = advanced(tableau.a[stage]);
    const double diagonal = tableau.a[stage].back();
    ir::Exprs derivative;
    for (const auto& [loss, gain] : slopes(stage, values)) {
      const ir::Expr lost = scaled(loss, values[derivative.size()]);
      const ir::Expr net = gain.is(0) ? -lost : gain - lost;
      derivative.push_back(diagonal == 0 ? net : net / (1.0 + diagonal * h * loss));
    }
    derivatives.push_back(std::move(derivative));
  }
  return advanced(tableau.b);
}

}  // namespace popc::rk
