#include "compiler/semantics/declarations/index_declaration.h"

#include <fmt/core.h>

#include <cmath>

#include "data/sheets/files.h"
#include "data/tables/labelled.h"

namespace popc::semantics {
namespace {

class IndexDeclaration {
 public:
  IndexDeclaration(Lowering& lowering, const ast::Declaration& declaration)
      : lowering_(lowering),
        values_(declaration.values),
        index_(std::make_shared<Index>(declaration.name.text, declaration.name.span)) {}

  std::shared_ptr<const Index> lower() {
    const ast::Expression& first = values_.front();
    if (values_.size() == 2) {
      addRange();
    } else if (first.kind == Form::list) {
      addList();
    } else if (first.kind == Form::call && first.text == "keys" && first.operands.size() == 2) {
      addKeys(first.operands[0], first.operands[1]);
    } else if (first.kind == Form::call && first.text == "classes" && first.operands.size() == 2) {
      addClasses(first.operands[0], first.operands[1]);
    } else {
      refuse(first.span, "this gives no labels",
             R"(the forms are [north, south], 1..5, keys("file.csv", "column") and classes(a, [0, 5, 18]))");
    }
    return index_;
  }

 private:
  using Form = ast::Expression::Kind;

  [[noreturn]] static void refuse(const Span& span, std::string message, std::string hint) {
    throw Failure({Code::wrongIndex, span, std::move(message), std::move(hint)});
  }

  double settle(const ast::Expression& written, const std::string& what) {
    return lowering_.expressions.settle(written, lowering_.scope, fmt::format("{} of {}", what, index_->name));
  }

  void requireRoom(double count, const Span& span) const {
    if (count <= maxStrata) return;
    throw Failure({Code::tooComplex, span,
                   fmt::format("{} would have {:.0f} labels, and the limit is {}", index_->name, count, maxStrata),
                   "use fewer; what changes gradually can be an axis"});
  }

  void add(const std::string& label, std::optional<double> number, const Span& span) {
    if (label.empty()) refuse(span, fmt::format("a label of {} is empty", index_->name), "give it a name");
    if (index_->add(label, number)) return;
    throw Failure({Code::duplicate, span, fmt::format("{} has the label '{}' twice", index_->name, label),
                   "list each label once"});
  }

  void addRange() {
    constexpr double largest = 1e11;  // so that a label shows all its digits
    std::array<double, 2> ends{};
    for (std::size_t i = 0; i < ends.size(); ++i) {
      const double end = settle(values_[i], "an end");
      ends[i] = std::round(end);
      if (std::abs(end - ends[i]) <= 1e-9 && std::abs(end) < largest) continue;
      refuse(values_[i].span,
             fmt::format("an end of {} is {}, which is no whole number of at most 11 digits", index_->name, end),
             std::abs(end) < largest ? "round it with round(), or list the labels: [0.5, 1.5]"
                                     : "use fewer labels, and count them from 0 or 1");
    }
    if (ends[1] < ends[0]) {
      refuse(values_[1].span,
             fmt::format("{} would run from {} to {}, and have no label", index_->name, ends[0], ends[1]),
             "the smaller number comes first");
    }
    requireRoom(ends[1] - ends[0] + 1, values_[1].span);
    for (int i = 0; ends[0] + i <= ends[1]; ++i) add(labelOf(ends[0] + i), ends[0] + i, values_[0].span);
  }

  void addList() {
    requireRoom(static_cast<double>(values_[0].operands.size()), values_[0].span);
    for (const ast::Expression& item : values_[0].operands) {
      const bool isNegative = item.kind == Form::prefix && item.text == "-" && item.operands[0].kind == Form::number;
      if (item.kind == Form::number || isNegative) {
        const double number = isNegative ? -item.operands[0].number : item.number;
        add(labelOf(number), number, item.span);
      } else if (item.kind == Form::text ||
                 (item.kind == Form::name && item.subscripts.empty() && item.member.text.empty())) {
        add(item.text, {}, item.span);
      } else {
        refuse(item.span, "a label is a name, a number or a text",
               R"(put it in quotes, as in "0-4"; for classes of an axis write classes(a, [0, 5]))");
      }
    }
  }

  std::optional<std::string> settleText(const ast::Expression& written) {
    const auto parameter = lowering_.expressions.textParameter(written, lowering_.scope.module);
    if (parameter) return lowering_.expressions.premises.text(*parameter, written.span);
    return lowering_.expressions.text(written, lowering_.scope.module);
  }

  void addKeys(const ast::Expression& file, const ast::Expression& column) {
    const auto name = settleText(file);
    if (!name) refuse(file.span, "a file's name stands in quotes", R"(write keys("species.csv", "name"))");
    const auto header = settleText(column);
    const tables::ColumnChoice choice{header ? tables::Value(*header) : settle(column, "the column"), column.span};
    const auto& path =
        lowering_.model.labelFiles.emplace_back(tables::locateFile(*name, file.span, lowering_.model.dataFolders));
    const std::vector<std::string> cells = readDistinctCells(*tables::sharedSheet(path, file.span), choice);
    requireRoom(static_cast<double>(cells.size()), file.span);
    for (const std::string& cell : cells) add(cell, tables::readNumber(cell, tables::Decimal::point), file.span);
  }

  void addClasses(const ast::Expression& axisName, const ast::Expression& cuts) {
    using Kind = ast::Declaration::Kind;
    const Definition& named = lowering_.named({axisName.text, axisName.span}, {Kind::age, Kind::size}, "an axis");
    index_->axis = lowering_.model.axisAt(lowering_.expressions.valueOf(named));
    if (cuts.kind != Form::list) return addEvenClasses(lowering_.model.axes[index_->axis.value()], cuts);
    for (const ast::Expression& written : cuts.operands) {
      const double start = settle(written, "the start of a class");
      if (!std::isfinite(start) || (index_->size() > 0 && start <= index_->numbers().back())) {
        refuse(written.span, fmt::format("a class of {} cannot start at {}", index_->name, start),
               "list only the starts, in rising order; the last class ends with the axis");
      }
      add(labelOf(start), start, written.span);
    }
  }

  void addEvenClasses(const Axis& axis, const ast::Expression& written) {
    constexpr double rounding = 1e-9;  // so that a width that divides the axis leaves no sliver
    const double width = settle(written, "the width of a class");
    const double lo = lowering_.expressions.premises.number(axis.lo.value, written.span);
    const double hi = lowering_.expressions.premises.number(axis.hi.value, written.span);
    if (!(width > 0 && lo < hi && std::isfinite(hi - lo + width))) {
      refuse(written.span,
             fmt::format("{} from {} to {} cannot be cut into classes of width {}", axis.name, lo, hi, width),
             fmt::format("the width must be positive; on an infinite axis list the starts: classes({}, [0, 5, 18])",
                         axis.name));
    }
    const double count = std::ceil((hi - lo) / width * (1 - rounding));
    requireRoom(count, written.span);
    for (int i = 0; i < count; ++i) {
      // The label is the start, without the noise of 3 * 0.1.
      const std::string label = labelOf(lo + i * width);
      add(label, i == 0 ? lo : tables::readNumber(label, tables::Decimal::point), written.span);
    }
  }

  Lowering& lowering_;
  const std::vector<ast::Expression>& values_;
  std::shared_ptr<Index> index_;
};

}  // namespace

std::shared_ptr<const Index> lowerIndex(Lowering& lowering, const ast::Declaration& declaration) {
  return IndexDeclaration(lowering, declaration).lower();
}

}  // namespace popc::semantics
