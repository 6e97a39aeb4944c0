#pragma once

#include <array>
#include <unordered_map>

#include "compiler/ir/frame.h"

namespace popc::nodes {

/// Leaves for the values that an array or a scalar has at nearby nodes and earlier levels. A kernel reads all of its
/// arrays at one index, so a neighbour is another array, bound to the same memory a little further on.
class Neighbours {
 public:
  static constexpr int farthest = 4;
  static constexpr int oldest = 2;

  struct Entry {
    ir::Expr leaf;
    int offset = 0;
    int back = 0;
  };

  /// `original` at the node `offset` from this one, `back` levels ago. An earlier scalar is known before a step, as
  /// time is, and has the same dependence.
  ir::Expr of(ir::Expr original, int offset, int back = 0);

  /// The leaves that stand for `original`.
  std::vector<Entry> readersOf(ir::Expr original) const;

 private:
  std::unordered_map<ir::Expr, std::vector<Entry>> readers_;
};

/// The memory of some arrays and scalars at the last few levels. It binds them and their neighbours in a frame.
class Levels {
 public:
  Levels(ir::Frame& frame, const Neighbours& neighbours) : frame_(frame), neighbours_(neighbours) {}

  /// An array that keeps its earlier levels, with zeros beyond its ends.
  void keep(ir::Expr array, std::size_t nodes);
  void keep(ir::Expr scalar);
  /// An array that has one level. Beyond its ends it repeats them.
  void hold(ir::Expr array, const std::vector<double>& values);

  double* at(ir::Expr array, int back);
  double before(ir::Expr scalar, int back) const;

  /// Makes the newest level the one before. Scalars keep their values; those of arrays are then undefined.
  void advance();
  /// Makes the level before the newest again, to look for a fault there.
  void retreat();
  /// Makes room in the arrays that keep their levels.
  void reserve(std::size_t nodes);

 private:
  struct Column {
    ir::Expr leaf;
    std::vector<std::vector<double>> levels;
    std::vector<Neighbours::Entry> readers;
  };
  struct Scalar {
    ir::Expr leaf;
    std::array<double, Neighbours::oldest> earlier{};
    std::vector<Neighbours::Entry> readers;
  };

  void bind(Column& column);

  ir::Frame& frame_;
  const Neighbours& neighbours_;
  std::vector<Column> columns_;
  std::vector<Scalar> scalars_;
};

}  // namespace popc::nodes
