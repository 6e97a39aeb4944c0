#pragma once

// Gaussian elimination by rows, for a sparse matrix M = shift B - A whose entries lie near the diagonal:
//
//   M Q = L U,   L unit lower triangular,   Q a permutation of the columns within each diagonal block.
//
// Row i is reduced by the finished rows of U, and its pivot is then the largest entry left in its own block. Fill stays
// within the envelope of M, so for a fixed bandwidth the cost is linear in the size.
//
// Where no row reads a later column, M is block triangular, and a new stretch starts. Only the stretches are factored:
// what one reads of those before it is substituted as it stands, and so causes no fill.
//
// A block holds unknowns of one unit. A general sparse solver would compare entries of different units, lose the digits
// of the small unknowns, and spend most of its time on finding a structure that is known.

#include <complex>
#include <span>
#include <vector>

#include "numerics/linear/sparse_rows.h"

namespace popc {

/// For double and std::complex<double>. If a block is singular, the solutions are not finite.
template <class Number>
class BandedLu {
 public:
  /// The right sides that solveBatch takes: enough to fill vector registers, and to read the factors far less often.
  static constexpr std::size_t batch = 8;

  /// Factors the leading rows and columns of `shift b - a`, as far as the diagonal blocks of these sizes reach.
  BandedLu(const SparseRows& a, const SparseRows& b, Number shift, std::span<const std::size_t> blockSizes);

  std::size_t size() const { return pivotColumns_.size(); }

  /// M x = y. Each of these overwrites `y`, which must not be `x`.
  void solve(Number* y, Number* x) const;
  /// Entry i of right side c is `y[i * batch + c]`, and so for `x`.
  void solveBatch(Number* y, Number* x) const;
  /// M^T x = y, without conjugation.
  void solveTransposed(Number* y, Number* x) const;

 private:
  struct Entry {
    std::size_t index = 0;
    Number value;
  };
  struct Rows {
    std::vector<Entry> entries;
    std::vector<std::size_t> starts{0};

    std::span<const Entry> operator[](std::size_t row) const {
      return {entries.data() + starts[row], entries.data() + starts[row + 1]};
    }
  };
  struct WorkRow;

  void load(std::span<const SparseEntry> entries, Number factor, WorkRow& work);
  void eliminate(std::size_t row, WorkRow& work);
  void finishRow(std::size_t row, std::size_t pivot, WorkRow& work);
  template <std::size_t Width>
  void substitute(Number* y, Number* x) const;

  std::vector<std::size_t> pivotColumns_;
  std::vector<Number> inversePivots_;
  std::vector<std::size_t> stretches_{0};  ///< the first row of each, and the size
  Rows earlier_;                           ///< the entries of M before the stretch of their row
  Rows lower_;                             ///< without the diagonal; an index is a row of U
  Rows upper_;                             ///< without the pivots; an index is a column of M
};

extern template class BandedLu<double>;
extern template class BandedLu<std::complex<double>>;

}  // namespace popc
