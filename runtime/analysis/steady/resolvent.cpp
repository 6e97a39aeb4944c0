#include "runtime/analysis/steady/resolvent.h"

#include <Eigen/LU>
#include <Eigen/SparseLU>
#include <algorithm>
#include <limits>

namespace popc::steady {
namespace {

double roughly(Complex value) { return std::abs(value.real()) + std::abs(value.imag()); }

/// The globals that are coupled to anything. The others only have their diagonal, -1.
std::vector<std::size_t> coupledGlobals(const Pencil& pencil) {
  std::vector<bool> coupled(pencil.a.size());
  for (const SparseRows* matrix : {&pencil.a, &pencil.b}) {
    for (std::size_t row = 0; row < coupled.size(); ++row) {
      if (pencil.a[row].empty()) coupled[row] = true;
      for (const Slope& entry : (*matrix)[row]) {
        if (entry.column != row || entry.value != -1 || matrix == &pencil.b)
          coupled[row] = coupled[entry.column] = true;
      }
    }
  }
  std::vector<std::size_t> globals;
  for (std::size_t i = pencil.layout->locals; i < coupled.size(); ++i) {
    if (coupled[i]) globals.push_back(i);
  }
  return globals;
}

}  // namespace

template <class Number>
struct Resolvent<Number>::Factors {
  using Dense = Eigen::Matrix<Number, Eigen::Dynamic, Eigen::Dynamic>;
  using Column = Eigen::Matrix<Number, Eigen::Dynamic, 1>;

  Eigen::Index locals = 0;
  std::vector<std::size_t> globals;
  Eigen::SparseLU<Eigen::SparseMatrix<Number>, Eigen::NaturalOrdering<int>> transport;
  Eigen::VectorXd localScales;
  Eigen::SparseMatrix<Number> readings;  ///< rows of globals, columns of locals
  Eigen::SparseMatrix<Number> effects;   ///< the other way round, with the rows scaled
  Eigen::PartialPivLU<Dense> feedback;
  Eigen::VectorXd globalScales;
  bool singular = false;

  Column gather(const Values& y) const {
    Column part(globals.size());
    for (std::size_t g = 0; g < globals.size(); ++g) part[g] = y[globals[g]];
    return part;
  }
  void scatter(const Column& part, Values& y) const {
    for (std::size_t g = 0; g < globals.size(); ++g) y[globals[g]] = part[g];
  }

  /// Subtracts from `matrix` how the globals act on each other through the densities.
  void eliminateLocals(Dense& matrix) const {
    constexpr Eigen::Index batch = 32;
    std::vector<Eigen::Index> acting;
    for (Eigen::Index g = 0; g < effects.cols(); ++g) {
      if (effects.col(g).nonZeros() > 0) acting.push_back(g);
    }
    for (Eigen::Index first = 0; first < std::ssize(acting); first += batch) {
      const Eigen::Index count = std::min(batch, std::ssize(acting) - first);
      Dense columns(locals, count);
      for (Eigen::Index c = 0; c < count; ++c) columns.col(c) = effects.col(acting[first + c]);
      const Dense responses = Dense(transport.solve(columns)).transpose();
      Dense read = Dense::Zero(count, matrix.rows());
      for (Eigen::Index l = 0; l < locals; ++l) {
        for (typename Eigen::SparseMatrix<Number>::InnerIterator entry(readings, l); entry; ++entry) {
          read.col(entry.row()) += entry.value() * responses.col(l);
        }
      }
      for (Eigen::Index c = 0; c < count; ++c) matrix.col(acting[first + c]) -= read.row(c).transpose();
    }
  }
};

template <class Number>
Resolvent<Number>::Resolvent(const Pencil& pencil, Number shift) : factors_(std::make_unique<Factors>()) {
  Factors& f = *factors_;
  const std::size_t locals = pencil.layout->locals;
  f.locals = static_cast<Eigen::Index>(locals);
  f.globals = coupledGlobals(pencil);
  const auto globals = static_cast<Eigen::Index>(f.globals.size());
  std::vector<int> slot(pencil.a.size());
  for (std::size_t g = 0; g < f.globals.size(); ++g) slot[f.globals[g]] = static_cast<int>(g);
  const auto forEachEntry = [&](std::size_t row, const auto& visit) {
    for (const Slope& entry : pencil.a[row]) visit(entry.column, Number(-entry.value));
    for (const Slope& entry : pencil.b[row]) visit(entry.column, shift * entry.value);
  };

  std::vector<Eigen::Triplet<Number>> within;
  std::vector<Eigen::Triplet<Number>> across;
  f.localScales.resize(f.locals);
  for (std::size_t row = 0; row < locals; ++row) {
    double largest = std::numeric_limits<double>::min();
    forEachEntry(row, [&](std::size_t column, Number value) {
      if (column < locals) largest = std::max(largest, roughly(value));
    });
    const double scale = f.localScales[row] = 1 / largest;
    forEachEntry(row, [&](std::size_t column, Number value) {
      (column < locals ? within : across).emplace_back(row, column < locals ? column : slot[column], scale * value);
    });
  }
  f.effects.resize(f.locals, globals);
  f.effects.setFromTriplets(across.begin(), across.end());

  typename Factors::Dense matrix = Factors::Dense::Zero(globals, globals);
  across.clear();
  for (const std::size_t row : f.globals) {
    forEachEntry(row, [&](std::size_t column, Number value) {
      if (column < locals) {
        across.emplace_back(slot[row], column, value);
      } else {
        matrix(slot[row], slot[column]) += value;
      }
    });
  }
  f.readings.resize(globals, f.locals);
  f.readings.setFromTriplets(across.begin(), across.end());

  if (locals > 0) {
    Eigen::SparseMatrix<Number> transport(f.locals, f.locals);
    transport.setFromTriplets(within.begin(), within.end());
    // Staying on the diagonal sweeps along the axis, which keeps the digits of the rare old.
    f.transport.setPivotThreshold(1e-3);
    f.transport.compute(transport);
    f.singular = f.transport.info() != Eigen::Success;
    if (f.singular) return;
    f.eliminateLocals(matrix);
  }
  f.globalScales.resize(globals);
  for (Eigen::Index row = 0; row < globals; ++row) {
    double largest = 1e-250;
    for (Eigen::Index column = 0; column < globals; ++column) {
      largest = std::max(largest, roughly(matrix(row, column)) * (pencil.sizes[f.globals[column]] + 1e-20 * trace));
    }
    f.globalScales[row] = 1 / largest;
  }
  if (globals > 0) f.feedback.compute(f.globalScales.asDiagonal() * matrix);
}

template <class Number>
Resolvent<Number>::~Resolvent() = default;

template <class Number>
std::vector<Number> Resolvent<Number>::solve(Values y) const {
  using Column = typename Factors::Column;
  const Factors& f = *factors_;
  if (f.singular) return Values(y.size(), std::numeric_limits<double>::quiet_NaN());
  Eigen::Map<Column> local(y.data(), f.locals);
  Column right = f.localScales.asDiagonal() * local;
  Column global = f.gather(y);
  if (global.size() > 0) {
    if (f.locals > 0) global -= f.readings * Column(f.transport.solve(right));
    global = f.feedback.solve(Column(f.globalScales.asDiagonal() * global));
    right -= f.effects * global;
    f.scatter(global, y);
  }
  if (f.locals > 0) local = Column(f.transport.solve(right));
  return y;
}

template <class Number>
std::vector<Number> Resolvent<Number>::solveTransposed(Values y) const {
  using Column = typename Factors::Column;
  Factors& f = *factors_;
  if (f.singular) return Values(y.size(), std::numeric_limits<double>::quiet_NaN());
  Eigen::Map<Column> local(y.data(), f.locals);
  Column right = local;
  Column global = f.gather(y);
  if (global.size() > 0) {
    if (f.locals > 0) global -= f.effects.transpose() * Column(f.transport.transpose().solve(right));
    global = f.globalScales.asDiagonal() * Column(f.feedback.transpose().solve(global));
    right -= f.readings.transpose() * global;
    f.scatter(global, y);
  }
  if (f.locals > 0) local = f.localScales.asDiagonal() * Column(f.transport.transpose().solve(right));
  return y;
}

template class Resolvent<double>;
template class Resolvent<Complex>;

}  // namespace popc::steady
