#include "compiler/strata/matrix_form.h"

#include <algorithm>
#include <unordered_map>

namespace popc::strata {
namespace {

using ir::Expr;
using ir::Op;
using Parts = std::vector<MatrixPart>;

constexpr std::size_t maxParts = 16;
constexpr int deepestFactor = 64;

class Factoring {
 public:
  explicit Factoring(Expr variable) : variable_(variable), one_(variable.graph().constant(1)) {}

  Parts of(Expr e, int depth = 0) {
    if (!e.variesAlong(variable_)) return {{e, one_, one_}};
    if (e.dependsOnlyOn(ir::on::parameters)) return {{one_, e, one_}};
    if (const auto known = known_.find(e); known != known_.end()) return known->second;
    Parts parts = depth < deepestFactor ? split(e, depth + 1) : Parts();
    const auto gains = [&](const MatrixPart& part) { return part.vector.indices().size() < e.indices().size(); };
    if (parts.empty() || parts.size() > maxParts || !std::ranges::all_of(parts, gains)) parts = {{one_, one_, e}};
    return known_[e] = parts;
  }

 private:
  static Parts negated(Parts parts) {
    for (MatrixPart& part : parts) part.outside = -part.outside;
    return parts;
  }

  static Parts joined(Parts first, const Parts& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
  }

  static Parts distributed(Op op, const Parts& left, const Parts& right) {
    Parts parts;
    for (const MatrixPart& a : left) {
      for (const MatrixPart& b : right) {
        parts.push_back({call(op, a.outside, b.outside), call(op, a.matrix, b.matrix), call(op, a.vector, b.vector)});
      }
    }
    return parts;
  }

  /// The condition goes round the matrix, so that an entry that is not used may be anything.
  static Parts masked(Expr condition, bool when, Parts parts) {
    const Expr zero = condition.graph().constant(0);
    std::erase_if(parts, [](const MatrixPart& part) { return part.outside.is(0); });
    for (MatrixPart& part : parts)
      part.matrix = when ? select(condition, part.matrix, zero) : select(condition, zero, part.matrix);
    return parts;
  }

  Parts split(Expr e, int depth) {
    switch (e->op) {
      case Op::negate:
        return negated(of(e[0], depth));
      case Op::add:
        return joined(of(e[0], depth), of(e[1], depth));
      case Op::subtract:
        return joined(of(e[0], depth), negated(of(e[1], depth)));
      case Op::multiply:
        return distributed(Op::multiply, of(e[0], depth), of(e[1], depth));
      case Op::divide: {
        const Parts divisor = of(e[1], depth);
        return distributed(Op::divide, of(e[0], depth), divisor.size() == 1 ? divisor : Parts{{one_, one_, e[1]}});
      }
      case Op::select:
        if (!e[0].dependsOnlyOn(ir::on::parameters)) return {};
        return joined(masked(e[0], true, of(e[1], depth)), masked(e[0], false, of(e[2], depth)));
      default:
        return {};
    }
  }

  Expr variable_;
  Expr one_;
  std::unordered_map<Expr, Parts> known_;
};

}  // namespace

std::vector<MatrixPart> matrixFormOf(Expr summand, Expr variable) { return Factoring(variable).of(summand); }

}  // namespace popc::strata
