#include "numerics/linear/banded_lu.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "numerics/linear/scalar.h"
#include "support/assertion.h"

namespace popc {

/// The row that is being reduced, held densely. It is all zero between two rows.
template <class Number>
struct BandedLu<Number>::WorkRow {
  std::vector<Number> values;
  std::size_t maxPivotOffset = 0;  ///< how far from the diagonal a pivot can lie
  std::size_t first = 0;           ///< the first column that was given
  std::size_t last = 0;            ///< the last that was given or filled

  /// No later than the start of the block that holds `i`.
  std::size_t blockStartBound(std::size_t i) const { return i - std::min(i, maxPivotOffset); }

  /// The columns that have been pivots are zero by now, so none is chosen twice unless the block is singular.
  std::size_t choosePivot(std::size_t row, std::size_t blockStart, std::size_t blockEnd) const {
    std::size_t best = row;
    for (std::size_t column = blockStart; column < blockEnd; ++column) {
      if (oneNorm(values[column]) > oneNorm(values[best])) best = column;
    }
    return best;
  }
};

template <class Number>
BandedLu<Number>::BandedLu(const SparseRows& a, const SparseRows& b, Number shift,
                           std::span<const std::size_t> blockSizes)
    : pivotColumns_(std::reduce(blockSizes.begin(), blockSizes.end())), inversePivots_(size()) {
  POPC_ASSERT(size() <= a.size() && size() <= b.size());
  POPC_ASSERT(std::ranges::count(blockSizes, 0U) == 0);
  if (blockSizes.empty()) return;
  WorkRow work{std::vector<Number>(size()), std::ranges::max(blockSizes) - 1};
  std::size_t blockStart = 0;
  std::size_t reach = 0;
  for (const std::size_t blockSize : blockSizes) {
    const std::size_t blockEnd = blockStart + blockSize;
    for (std::size_t row = blockStart; row < blockEnd; ++row) {
      work.first = work.last = row;
      load(a[row], -1, work);
      load(b[row], shift, work);
      earlier_.starts.push_back(earlier_.entries.size());
      reach = std::max(reach, work.last);
      eliminate(row, work);
      finishRow(row, work.choosePivot(row, blockStart, blockEnd), work);
    }
    if (reach < blockEnd) stretches_.push_back(blockEnd);
    blockStart = blockEnd;
  }
}

template <class Number>
void BandedLu<Number>::load(std::span<const SparseEntry> entries, Number factor, WorkRow& work) {
  for (const auto& [column, value] : entries) {
    if (column < stretches_.back()) {
      earlier_.entries.push_back({column, factor * value});
    } else if (column < size()) {
      work.values[column] += factor * value;
      work.first = std::min<std::size_t>(work.first, column);
      work.last = std::max<std::size_t>(work.last, column);
    }
  }
}

template <class Number>
void BandedLu<Number>::eliminate(std::size_t row, WorkRow& work) {
  Number* values = work.values.data();
  for (std::size_t k = std::max(stretches_.back(), work.blockStartBound(work.first)); k < row; ++k) {
    if (values[pivotColumns_[k]] == 0.0) continue;
    const Number multiplier = std::exchange(values[pivotColumns_[k]], 0) * inversePivots_[k];
    lower_.entries.push_back({k, multiplier});
    for (const Entry& entry : upper_[k]) values[entry.index] -= multiplier * entry.value;
    if (!upper_[k].empty()) work.last = std::max(work.last, upper_[k].back().index);
  }
  lower_.starts.push_back(lower_.entries.size());
}

template <class Number>
void BandedLu<Number>::finishRow(std::size_t row, std::size_t pivot, WorkRow& work) {
  Number* values = work.values.data();
  pivotColumns_[row] = pivot;
  inversePivots_[row] = 1.0 / std::exchange(values[pivot], 0);
  for (std::size_t column = work.blockStartBound(row), last = work.last; column <= last; ++column) {
    if (values[column] != 0.0) upper_.entries.push_back({column, std::exchange(values[column], 0)});
  }
  upper_.starts.push_back(upper_.entries.size());
}

template <class Number>
template <std::size_t Width>
void BandedLu<Number>::substitute(Number* y, Number* x) const {
  POPC_ASSERT(x != y || size() == 0);
  std::array<Number, Width> sum;
  const auto reduce = [&](std::span<const Entry> entries, const Number* known) {
    for (const Entry& entry : entries) {
      for (std::size_t c = 0; c < Width; ++c) sum[c] -= plainProduct(entry.value, known[entry.index * Width + c]);
    }
  };
  for (std::size_t s = 1; s < stretches_.size(); ++s) {
    for (std::size_t row = stretches_[s - 1]; row < stretches_[s]; ++row) {
      std::copy_n(y + row * Width, Width, sum.begin());
      reduce(earlier_[row], x);
      reduce(lower_[row], y);
      std::ranges::copy(sum, y + row * Width);
    }
    for (std::size_t row = stretches_[s]; row-- > stretches_[s - 1];) {
      std::copy_n(y + row * Width, Width, sum.begin());
      reduce(upper_[row], x);
      Number* unknowns = x + pivotColumns_[row] * Width;
      for (std::size_t c = 0; c < Width; ++c) unknowns[c] = plainProduct(sum[c], inversePivots_[row]);
    }
  }
}

template <class Number>
void BandedLu<Number>::solve(Number* y, Number* x) const {
  substitute<1>(y, x);
}

template <class Number>
void BandedLu<Number>::solveBatch(Number* y, Number* x) const {
  substitute<batch>(y, x);
}

template <class Number>
void BandedLu<Number>::solveTransposed(Number* y, Number* x) const {
  POPC_ASSERT(x != y || size() == 0);
  for (std::size_t s = stretches_.size(); s-- > 1;) {
    for (std::size_t row = stretches_[s - 1]; row < stretches_[s]; ++row) {
      x[row] = plainProduct(y[pivotColumns_[row]], inversePivots_[row]);
      for (const Entry& entry : upper_[row]) y[entry.index] -= plainProduct(entry.value, x[row]);
    }
    for (std::size_t row = stretches_[s]; row-- > stretches_[s - 1];) {
      for (const Entry& entry : lower_[row]) x[entry.index] -= plainProduct(entry.value, x[row]);
      for (const Entry& entry : earlier_[row]) y[entry.index] -= plainProduct(entry.value, x[row]);
    }
  }
}

template class BandedLu<double>;
template class BandedLu<std::complex<double>>;

}  // namespace popc
