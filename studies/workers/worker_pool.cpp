#include "studies/workers/worker_pool.h"

#include <cmath>
#include <map>
#include <numeric>
#include <vector>

#include "support/assertion.h"

namespace popc {

std::size_t workInOrder(WorkerPool& pool, std::size_t first, std::size_t end, const TakeResult& take,
                        const Monitor& monitor) {
  // Results wait behind a slow task, but only so many: memory must not grow with the number of tasks.
  const std::size_t maxAhead = 2000 + 20 * pool.size();
  constexpr std::size_t maxBytesWaiting = 200'000'000;
  std::size_t bytesWaiting = 0;
  std::vector<std::size_t> idle(pool.size());
  std::iota(idle.rbegin(), idle.rend(), 0);
  std::vector<std::size_t> taskOf(pool.size());
  std::map<std::size_t, std::optional<std::string>> finished;
  std::size_t due = first;
  const auto goesOn = [&] { return monitor(std::nan(""), static_cast<double>(due) / static_cast<double>(end)); };
  for (std::size_t next = first; due < end && goesOn();) {
    for (; !idle.empty() && next < std::min(end, due + maxAhead) && bytesWaiting < maxBytesWaiting; idle.pop_back()) {
      taskOf[idle.back()] = next;
      pool.assign(idle.back(), next++);
    }
    auto reply = pool.await(std::chrono::milliseconds(100));
    if (!reply) continue;
    idle.push_back(reply->worker);
    bytesWaiting += reply->text ? reply->text->size() : 0;
    finished[taskOf[reply->worker]] = std::move(reply->text);
    for (; finished.contains(due); finished.erase(due++)) {
      take(due, finished[due]);
      bytesWaiting -= finished[due] ? finished[due]->size() : 0;
    }
  }
  return due;
}

std::string packNumbers(const std::vector<double>& numbers) {
  const std::size_t count = numbers.size();
  return std::string(reinterpret_cast<const char*>(&count), sizeof count)
      .append(reinterpret_cast<const char*>(numbers.data()), count * sizeof(double));
}

std::vector<double> unpackNumbers(std::string_view& bytes) {
  const auto take = [&](void* target, std::size_t length) {
    POPC_ASSERT(length <= bytes.size());
    bytes.remove_prefix(bytes.copy(static_cast<char*>(target), length));
  };
  std::size_t count = 0;
  take(&count, sizeof count);
  std::vector<double> numbers(count);
  take(numbers.data(), count * sizeof(double));
  return numbers;
}

}  // namespace popc
