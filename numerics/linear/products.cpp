#include "numerics/linear/products.h"

#include <Eigen/Core>

#include "support/assertion.h"

namespace popc {

double innerProduct(const double* row, std::span<const double> x) {
  using Vector = Eigen::Map<const Eigen::VectorXd>;
  return Vector(row, std::ssize(x)).dot(Vector(x.data(), std::ssize(x)));
}

void multiplyMatrices(RowMajor<const double> left, RowMajor<const double> right, double* product) {
  POPC_ASSERT(left.columns == right.rows);
  // By columns, as Eigen has them elsewhere, these are the transposes.
  const auto transposed = [](RowMajor<const double> m) {
    return Eigen::Map<const Eigen::MatrixXd>(m.data, static_cast<Eigen::Index>(m.columns),
                                             static_cast<Eigen::Index>(m.rows));
  };
  Eigen::Map<Eigen::MatrixXd>(product, static_cast<Eigen::Index>(right.columns), static_cast<Eigen::Index>(left.rows))
      .noalias() = transposed(right) * transposed(left);
}

}  // namespace popc
