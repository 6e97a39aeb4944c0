#pragma once

#include "report/plot/figure.h"

namespace popc::plot {

/// Whether the names differ only in a word for each sex, as `Nf` and `Nm` or `adult_females` and `adult_males` do.
bool areSexes(const std::string& one, const std::string& other);

/// Turns a panel of densities into a pyramid if its curves, but for a total, are the two sexes. Males stand on the
/// left, as demographers draw them.
void mirrorSexes(Panel& panel);

}  // namespace popc::plot
