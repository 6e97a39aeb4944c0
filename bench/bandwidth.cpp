// usage: bandwidth COUNT
// Prints the seconds that it takes merely to load COUNT doubles, from whichever cache holds them.
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <vector>

namespace {

using Line [[gnu::vector_size(64)]] = double;

struct alignas(sizeof(Line)) Lines {
  Line each[8];
};

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) return std::fputs("usage: bandwidth COUNT\n", stderr), 2;
  const std::vector<Lines> memory(std::strtoul(argv[1], nullptr, 10) * sizeof(double) / sizeof(Lines));
  constexpr int passes = 1000;
  double best = 1e9;
  for (int round = 0; round < 50; ++round) {
    const auto start = std::chrono::steady_clock::now();
    for (int pass = 0; pass < passes; ++pass) {
      for (const Lines& lines : memory) {
        for (const volatile Line& line : lines.each) {
          [[maybe_unused]] const Line loaded = line;
        }
      }
    }
    best = std::min(best, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() / passes);
  }
  std::printf("%g\n", best);
}
