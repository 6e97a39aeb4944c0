#include <popc/popc.h>

#include <cstdio>

int main() {
  try {
    auto model = popc::CompiledModel::fromText(R"(
      param beta = 2
      age a in [0, inf]
      population u(a) { mortality = 1; fertility = beta; initial = exp(-a) }
    )");
    popc::Settings settings;
    settings.until = 1;
    for (const double beta : {2.0, 3.0}) {
      model.set("beta", beta);
      std::printf("%.4f\n", model.run(settings).series("u.total").back());  // exp(beta - 1)
    }
  } catch (const popc::Error& error) {
    std::fputs(error.what(), stderr);
    return 1;
  }
}
