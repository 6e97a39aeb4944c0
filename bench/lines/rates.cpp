// The method of lines for deSolve, as compiled rates: finite volumes with Fromm's second-order fluxes, and the
// midpoint rule for integrals. All that depends on age or size alone is tabulated. scipy_lines.py is the same scheme.
#include <cmath>

namespace {

/// deSolve's `out` holds the total and the births, and then what R passes as rpar: these tables, of a value a cell.
struct Tables {
  Tables(const double* out, int cells) : fertility(out + 2), weight(fertility + cells), growth(weight + cells) {}

  const double* fertility;
  const double* weight;
  const double* growth;  ///< at the upper end of a cell
};

double dot(const double* a, const double* b, int count) {
  double sum = 0;
  for (int j = 0; j < count; ++j) sum += a[j] * b[j];
  return sum;
}

double sumOf(const double* a, int count) {
  double sum = 0;
  for (int j = 0; j < count; ++j) sum += a[j];
  return sum;
}

void transport(int n, double h, const double* __restrict u, const double* __restrict growth, double speed,
               double mortality, double births, double* __restrict change) {
  const double c = speed / h;
  const auto flux = [&](int j) { return growth[j] * (u[j] + (u[j + 1] - u[j - 1]) / 4); };
  const double first = growth[0] * (u[0] + u[1]) / 2;
  change[0] = births / h - c * first - mortality * u[0];
  change[1] = c * (first - flux(1)) - mortality * u[1];
  for (int j = 2; j < n - 1; ++j) change[j] = c * (flux(j - 1) - flux(j)) - mortality * u[j];
  change[n - 1] = c * (flux(n - 2) - growth[n - 1] * (1.5 * u[n - 1] - 0.5 * u[n - 2])) - mortality * u[n - 1];
}

double square(double x) { return x * x; }

}  // namespace

extern "C" void byAge(const int* cells, const double* time, const double* u, double* change, double* out,
                      const int* /*sizes*/) {
  const int n = *cells;
  const Tables tables(out, n);
  const double h = 5.0 / n, q = std::exp(-5.0), e = std::exp(-*time);
  const double season = 4 * square(2 - 2 * q + e) / ((1 - q) * (1 - 11 * q * q) * (1 - q + e));
  const double total = out[0] = h * sumOf(u, n);
  out[1] = season * total / square(1 + total) * h * dot(tables.fertility, u, n);
  transport(n, h, u, tables.growth, 1, total, out[1], change);
}

extern "C" void bySize(const int* cells, const double* time, const double* u, double* change, double* out,
                       const int* /*sizes*/) {
  const int n = *cells;
  const Tables tables(out, n);
  const double h = 1.0 / n, t = *time, d = std::exp(-0.225 * t * t), a = 0.159824798474721 + 0.221035052739468 * d;
  const double e = h * dot(tables.weight, u, n);
  const double season = (1 + d) / (61 - 88 * std::log(2.0) + (38 * std::log(2.0) - 79.0 / 3) * d);
  out[0] = h * sumOf(u, n);
  out[1] = 0.225 * t * e / square(1 + e) * square(1 + a) / a * season * h * dot(tables.fertility, u, n);
  transport(n, h, u, tables.growth, 0.225 * t * e / (1 + e * e) * (1 + a * a) / a, 1.35 * t * e / a, out[1], change);
}
