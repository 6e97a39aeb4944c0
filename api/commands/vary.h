#pragma once

#include "api/call/host.h"
#include "data/sheets/cells.h"
#include "studies/sweep/plan.h"

namespace popc::api {

struct SweepRequest : Request {
  sweep::SweepOptions own;
  std::vector<std::string> series;
  std::string pointsFile;
  std::optional<tables::Decimal> decimal;
  bool resume = false;
};

/// Where it is found, which may be in a --data-dir.
std::filesystem::path pointsFileOf(const SweepRequest& request);

/// Throws Failure for a --vary or a file of points that is wrong.
Design designOf(const SweepRequest& request, const Model& model, Host& host);

}  // namespace popc::api
