#pragma once

#include <string>
#include <vector>

#include "compiler/model/model.h"

namespace popc::steady {

/// A set of members. The members of a model are its populations, then its states.
using Members = std::vector<bool>;

bool any(const Members& members);
Members either(Members first, const Members& second);
Members without(Members first, const Members& second);

/// Those that the compiler made for `delay` and `cumulative`.
Members memoriesOf(const Model& model);

const Stratum& stratumOf(const Model& model, std::size_t member);

struct StratumName {
  std::string name;
  Stratum stratum;
};

/// For a message: a family that is there in full goes by its own name, and a long list is cut short.
std::vector<std::string> abridged(const std::vector<StratumName>& names);

}  // namespace popc::steady
