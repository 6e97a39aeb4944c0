/* The method of lines for deSolve, as compiled rates: finite volumes with Fromm's second-order fluxes, and the
 * midpoint rule for integrals. All that depends on age or size alone is tabulated. scipy_lines.py is the same scheme.
 *
 * `out` holds the total and the births, and after them what R passes as rpar: the tables, each with one value for a
 * cell, in the order of struct Tables. */
#include <math.h>

struct Tables {
  const double *fertility, *weight, *growth; /* growth is at the upper end of a cell */
};

static struct Tables tables_of(const double *out, int cells) {
  const struct Tables tables = {out + 2, out + 2 + cells, out + 2 + 2 * cells};
  return tables;
}

static double dot(const double *a, const double *b, int count) {
  double sum = 0;
  for (int j = 0; j < count; ++j) sum += a[j] * b[j];
  return sum;
}

static double sum_of(const double *a, int count) {
  double sum = 0;
  for (int j = 0; j < count; ++j) sum += a[j];
  return sum;
}

static void transport(int n, double h, const double *restrict u, const double *restrict growth, double speed,
                      double mortality, double births, double *restrict change) {
  const double c = speed / h;
  const double first = growth[0] * (u[0] + u[1]) / 2;
  const double second = growth[1] * (u[1] + (u[2] - u[0]) / 4);
  const double before_last = growth[n - 2] * (u[n - 2] + (u[n - 1] - u[n - 3]) / 4);
  change[0] = births / h - c * first - mortality * u[0];
  change[1] = c * (first - second) - mortality * u[1];
  for (int j = 2; j < n - 1; ++j) {
    const double in = growth[j - 1] * (u[j - 1] + (u[j] - u[j - 2]) / 4);
    const double out = growth[j] * (u[j] + (u[j + 1] - u[j - 1]) / 4);
    change[j] = c * (in - out) - mortality * u[j];
  }
  change[n - 1] = c * (before_last - growth[n - 1] * (1.5 * u[n - 1] - 0.5 * u[n - 2])) - mortality * u[n - 1];
}

void by_age(const int *cells, const double *time, const double *u, double *change, double *out, const int *sizes) {
  (void)sizes;
  const int n = *cells;
  const struct Tables tables = tables_of(out, n);
  const double h = 5.0 / n, q = exp(-5.0), e = exp(-*time);
  const double season = 4 * pow(2 - 2 * q + e, 2) / ((1 - q) * (1 - 11 * q * q) * (1 - q + e));
  const double total = out[0] = h * sum_of(u, n);
  out[1] = season * total / pow(1 + total, 2) * h * dot(tables.fertility, u, n);
  transport(n, h, u, tables.growth, 1, total, out[1], change);
}

void by_size(const int *cells, const double *time, const double *u, double *change, double *out, const int *sizes) {
  (void)sizes;
  const int n = *cells;
  const struct Tables tables = tables_of(out, n);
  const double h = 1.0 / n, t = *time, d = exp(-0.225 * t * t), a = 0.159824798474721 + 0.221035052739468 * d;
  const double e = h * dot(tables.weight, u, n);
  out[0] = h * sum_of(u, n);
  out[1] = 0.225 * t * e / pow(1 + e, 2) * pow(1 + a, 2) / a * (1 + d) /
           (61 - 88 * log(2.0) + (38 * log(2.0) - 79.0 / 3) * d) * h * dot(tables.fertility, u, n);
  transport(n, h, u, tables.growth, 0.225 * t * e / (1 + e * e) * (1 + a * a) / a, 1.35 * t * e / a, out[1], change);
}
