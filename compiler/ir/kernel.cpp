#include "compiler/ir/kernel.h"

#include <fmt/format.h>

#include "compiler/ir/interpreter.h"
#include "compiler/ir/traverse.h"

namespace popc::ir {
namespace {

Exprs valuesOf(std::initializer_list<const std::vector<Assignment>*> groups) {
  Exprs values;
  for (const auto* group : groups) {
    for (const Assignment& assignment : *group) values.push_back(assignment.value);
  }
  return values;
}

std::string operandText(Expr e) {
  switch (e->op) {
    case Op::constant:
      return fmt::format("{}", e->value);
    case Op::scalar:
      return e.graph().nameOf(e);
    case Op::element:
      return e.graph().nameOf(e) + "[j]";
    default:
      return fmt::format("%{}", e->id);
  }
}

std::string definitions(const Exprs& roots, const Predicate& wanted, std::string_view indent) {
  std::string text;
  for (const Expr node : collect(roots, wanted)) {
    if (isLeaf(node->op)) continue;
    std::vector<std::string> operands;
    for (const Expr operand : node->operands) operands.push_back(operandText(operand));
    text += fmt::format("{}%{} = {} {}\n", indent, node->id, name(node->op), fmt::join(operands, ", "));
  }
  return text;
}

std::string statements(const std::vector<Assignment>& assignments, std::string_view verb, std::string_view indent) {
  std::string text;
  for (const auto& [target, value] : assignments) {
    text += fmt::format("{}{} {} {}\n", indent, operandText(target), verb, operandText(value));
  }
  return text;
}

}  // namespace

Exprs Kernel::loopValues() const { return valuesOf({&stores, &sums, &maxima}); }
Exprs Kernel::afterValues() const { return valuesOf({&after}); }
Exprs Kernel::values() const { return valuesOf({&stores, &sums, &maxima, &after}); }

void Kernel::setValues(const Exprs& values) {
  auto next = values.begin();
  for (auto* group : {&stores, &sums, &maxima, &after}) {
    for (Assignment& assignment : *group) assignment.value = *next++;
  }
}

Exprs inlineDefinitions(const Exprs& roots, const std::vector<Assignment>& definitions) {
  Substitution done;
  const auto rebuilt = [&](Expr root) {
    for (const Expr node : postorder({root}, [&](Expr e) { return done.contains(e); })) {
      if (done.contains(node)) continue;
      Exprs operands = node->operands;
      for (Expr& operand : operands) operand = done.at(operand);
      done[node] = node.graph().remake(node, std::move(operands));
    }
    return done.at(root);
  };
  for (const auto& [target, value] : definitions) done[target] = rebuilt(value);
  Exprs values(roots.size());
  std::ranges::transform(roots, values.begin(), rebuilt);
  return values;
}

void interpret(const Kernel& kernel, Frame& frame, std::size_t begin, std::size_t end) {
  Interpreter loop(kernel.loopValues());
  std::vector<double> sums(kernel.sums.size());
  std::vector<double> maxima(kernel.maxima.size());
  for (std::size_t cell = begin; cell < end; ++cell) {
    loop.run(frame, cell);
    std::size_t next = 0;
    for (const Assignment& store : kernel.stores) frame.data(store.target)[cell] = loop[next++];
    for (double& sum : sums) sum += loop[next++];
    for (double& largest : maxima) largest = apply(Op::maximum, largest, loop[next++], 0);
  }
  for (std::size_t i = 0; i < sums.size(); ++i) frame[kernel.sums[i].target] = sums[i];
  for (std::size_t i = 0; i < maxima.size(); ++i) frame[kernel.maxima[i].target] = maxima[i];
  Interpreter after(kernel.afterValues());
  after.run(frame);
  for (std::size_t i = 0; i < after.size(); ++i) frame[kernel.after[i].target] = after[i];
}

std::string print(const std::vector<Assignment>& assignments) {
  return definitions(valuesOf({&assignments}), [](Expr) { return true; }, "  ") + statements(assignments, "=", "  ");
}

std::string print(const Kernel& kernel) {
  const Exprs loop = kernel.loopValues();
  std::string text = fmt::format("kernel {}\n", kernel.name);
  if (!loop.empty()) {
    text += definitions(loop, [](Expr e) { return !e.dependsOn(on::cell); }, "  ");
    text += "  for each cell j\n";
    text += definitions(loop, [](Expr e) { return e.dependsOn(on::cell); }, "    ");
    text += statements(kernel.stores, "=", "    ") + statements(kernel.sums, "+=", "    ") +
            statements(kernel.maxima, "max=", "    ");
  }
  return text + print(kernel.after);
}

}  // namespace popc::ir
