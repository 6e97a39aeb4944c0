#pragma once

#include <cstddef>
#include <span>

namespace popc {

/// Of `x` with as many numbers from `row` on.
double innerProduct(const double* row, std::span<const double> x);

/// Numbers by rows, without gaps.
template <class Number>
struct RowMajor {
  Number* data = nullptr;
  std::size_t rows = 0;
  std::size_t columns = 0;
};

/// `product` = `left` times `right`. It shares no memory with them.
void multiplyMatrices(RowMajor<const double> left, RowMajor<const double> right, double* product);

}  // namespace popc
