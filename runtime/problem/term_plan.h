#pragma once

#include <vector>

#include "compiler/model/model.h"

// A term is a value that takes more than one point of the solution. With u a density, f a formula that is local at y,
// and x a position on the term's target axis:
//
//   integral            I    = integral of f(y)       from lo    to hi
//   varyingIntegral     I(x) = integral of f(y)       from lo(x) to hi(x)
//   kernel              I(x) = integral of f(y, c(x)) from lo(x) to hi(x), where c are the captured values
//   pointValue          P    = u(p)
//   varyingPointValue   P(x) = u(p(x))
//   sum                 a local formula that reads many strata; a number, or an array along x
//
// Each may read terms that the model lists before it. The plan says what each one is, in which stages they can be
// computed and which are needed for what. term_driver.h computes them by it.
namespace popc {

enum class TermKind : std::uint8_t { integral, varyingIntegral, kernel, pointValue, varyingPointValue, sum };

struct PlannedTerm : Term {
  /// The places in operands().
  enum Operand : std::uint8_t { atPosition = 0, atLower = 0, atUpper = 1, atCaptures = 2 };

  std::size_t index = 0;  ///< in the model
  TermKind kind{};
  std::size_t stage = 0;
  std::vector<std::size_t>
      reads;                 ///< the terms among its inputs. Of the rows of a matrix product only the first lists them
  std::size_t firstRow = 0;  ///< of that product; else its own index
  bool readsTotals = false;  ///< terms that are numbers, or states
  ir::Exprs arrays;          ///< that the integrand reads: the position, densities and terms that vary
  /// Of a kernel: the parts of the integrand that vary with y but not with x, and so serve for every x.
  ir::Exprs sharedParts;
};

/// The indices of terms that read none of each other.
using TermStage = std::vector<std::size_t>;

enum class Staging : std::uint8_t {
  fewest,   ///< each term as early as can be
  inOrder,  ///< as in the model: neighbours share a stage only if they are integrals over one axis to a number, or like
            ///< sums
};

/// The terms as a loop sees them in which the newborn depend on terms, and those on the newborn.
struct BirthCycle {
  TermStage plain;                ///< read no total, so what the other cells add to them is known beforehand
  std::vector<TermStage> inside;  ///< read totals and are read by the births: computed again in each round
  std::vector<TermStage> after;   ///< read totals, but can wait until the loop has converged
};

class TermPlan {
 public:
  explicit TermPlan(const Model& model, Staging staging = Staging::fewest);

  std::size_t size() const { return terms_.size(); }
  const PlannedTerm& operator[](std::size_t index) const { return terms_[index]; }
  auto begin() const { return terms_.begin(); }
  auto end() const { return terms_.end(); }

  /// Each reads only those before it.
  const std::vector<TermStage>& stages() const { return stages_; }
  /// The fewest stages for some of the terms, given in order, if the others are known.
  std::vector<TermStage> stagesOf(const std::vector<std::size_t>& some) const;

  /// The terms that `roots` need, directly or not, in order.
  std::vector<std::size_t> neededFor(const ir::Exprs& roots) const;
  /// `roots`, and the inputs of all those terms.
  ir::Exprs withInputs(ir::Exprs roots) const;
  /// `births` are the formulas that give the newborn.
  BirthCycle cycleThrough(const ir::Exprs& births) const;

 private:
  std::vector<std::size_t> termsAmong(const ir::Exprs& roots) const;
  std::vector<TermStage> stagesInOrder() const;
  const std::vector<std::size_t>& readBy(std::size_t index) const { return terms_[terms_[index].firstRow].reads; }

  std::vector<PlannedTerm> terms_;
  std::unordered_map<ir::Expr, std::size_t> indexOf_;  ///< by leaf
  std::vector<TermStage> stages_;
};

}  // namespace popc
