#pragma once

#include <array>
#include <memory>
#include <vector>

#include "compiler/ir/frame.h"
#include "compiler/ir/interval.h"

namespace popc::ir {

class KnownIntegral;

/// Evaluates expressions one operation at a time. It is the oracle for the JIT, and does the work that is not
/// worth compiling. Running it allocates nothing. One thread may use it at a time.
class Interpreter {
 public:
  Interpreter() : Interpreter(Exprs{}) {}
  /// `variable`, if given, takes its value from runAt() or enclose() and not from the frame.
  explicit Interpreter(const Exprs& roots, Expr variable = {});

  void run(const Frame& frame, std::size_t cell = 0);
  /// Returns the first root.
  double runAt(const Frame& frame, double variable);
  double operator[](std::size_t root) const { return values_[roots_[root]]; }
  std::size_t size() const { return roots_.size(); }
  std::size_t operationCount() const { return instructions_.size(); }

  /// Bounds on the first root while the variable stays in `variable`.
  Interval enclose(const Frame& frame, Interval variable);

 private:
  struct Instruction {
    Op op{};
    std::uint32_t target = 0;
    std::uint32_t index = 0;
    std::array<std::uint32_t, 3> operands{};
  };
  struct Quadrature {
    std::shared_ptr<KnownIntegral> integral;
    std::vector<std::uint32_t> operands;
    std::vector<double> values;
  };

  struct Vector {
    std::vector<std::uint32_t> operands;
    std::vector<double> values;
  };

  double integrate(Quadrature& quadrature);
  double gather(Vector& vector);

  std::vector<Instruction> instructions_;
  std::vector<Quadrature> quadratures_;
  std::vector<Vector> vectors_;
  std::vector<std::uint32_t> roots_;
  std::vector<double> values_;  ///< register 0 is the variable
  std::vector<Interval> bounds_;
};

double evaluate(Expr expression, const Frame& frame, std::size_t cell = 0);

}  // namespace popc::ir
