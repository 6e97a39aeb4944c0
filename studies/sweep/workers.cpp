#include "studies/sweep/workers.h"

#include <fmt/core.h>

#include <algorithm>
#include <sstream>

#include "support/text.h"

namespace popc::sweep {
namespace {

std::string packed(const Measurement& measured) {
  std::string text = packNumbers(measured.times) + packNumbers(measured.values);
  for (const Diagnostic& remark : measured.failure ? Diagnostics{*measured.failure} : measured.warnings) {
    text += fmt::format("{} {}\n", static_cast<int>(remark.code), oneLine(remark.message));
  }
  return text;
}

Measurement unpacked(std::string_view bytes) {
  Measurement measured{unpackNumbers(bytes), unpackNumbers(bytes)};
  std::istringstream rest{std::string(bytes)};
  std::string message;
  for (int code = 0; rest >> code && std::getline(rest.ignore(), message);) {
    const Diagnostic remark(static_cast<Code>(code), {}, message, "");
    if (blame(remark.code) == Blame::warning) {
      measured.warnings.push_back(remark);
    } else {
      measured.failure = remark;
    }
  }
  return measured;
}

}  // namespace

std::unique_ptr<WorkerPool> startWorkers(const Plan& plan, const std::string& identity, std::size_t cores,
                                         Cluster* cluster) {
  const Task task = [&plan](std::size_t index) { return packed(plan.measure(index)); };
  if (cluster != nullptr) return cluster->assemble(identity, task);
  return std::make_unique<ForkedPool>(std::min(cores, plan.size()), task);
}

void serveLeader(Cluster& cluster, const std::function<std::shared_ptr<const Plan>()>& makePlan) {
  cluster.follow([&] {
    const auto plan = makePlan();
    return Cluster::Job{plan->identity(), [plan](std::size_t index) { return packed(plan->measure(index)); }};
  });
}

std::size_t measureInOrder(WorkerPool& workers, const Plan& plan, std::size_t first, const TakeMeasurement& take,
                           const Monitor& monitor) {
  const Diagnostic died{Code::internal, {}, "the process for this point ended, perhaps for lack of memory", ""};
  const auto pass = [&](std::size_t index, const std::optional<std::string>& reply) {
    take(index, reply ? unpacked(*reply) : Measurement{.failure = died});
  };
  return workInOrder(workers, first, plan.size(), pass, monitor);
}

}  // namespace popc::sweep
