#include "compiler/semantics/names/names.h"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/semantics/names/builtins.h"
#include "support/error_limit.h"

namespace popc::semantics {
namespace {

using Kind = ast::Declaration::Kind;
using Form = ast::Expression::Kind;

bool declaresName(Kind kind) { return kind <= Kind::state || kind == Kind::table || kind == Kind::index; }

/// An imported file may read a name of the model's in place of a newer built-in one, as it could before that existed.
bool hidesModelsName(const std::string& name) {
  const bool isNewer = name == "round" || name == "sign" || name == "logistic" || name == "logit";
  return (builtins().contains(name) && !isNewer) || name == "t" || name == "integral" || name == "births" ||
         name == "outflow";
}

}  // namespace

bool isTableWord(const ast::Field& field) {
  const std::string& name = field.name.text;
  if (name == "interpolation" || name == "outside" || name == "missing" || name == "per") return true;
  return !field.column && name != "value" && field.value.kind == Form::name && field.value.text == "columns";
}

Names::Names(std::vector<Module> modules) : modules_(std::move(modules)), scopes_(modules_.size()) {
  for (std::size_t m = 0; m < modules_.size(); ++m) {
    for (const auto& declaration : modules_[m].file->declarations) declare(m, declaration);
  }
  for (const Definition& definition : definitions_) {
    if (definition.kind() == Kind::transfer) continue;
    for (const auto& [name, index] : definition.declaration->places) {
      if (name.text != index.text) secondPlaces_.emplace(name.text, find(definition.module, index.text));
    }
  }
  for (std::size_t m = 0; m < modules_.size(); ++m) {
    for (const auto& declaration : modules_[m].file->declarations) resolve(m, declaration);
  }
  linkArrivals();
  sort();
  Failure::throwIfAny(errors_);
}

Definition* Names::add(std::string name, const Span& span, const ast::Declaration& declaration, std::size_t module) {
  return &definitions_.emplace_back(Definition{std::move(name), span, &declaration, module, definitions_.size()});
}

void Names::declare(std::size_t module, const ast::Declaration& declaration) {
  if (declaration.kind == Kind::transfer) {
    const auto& [from, to] = declaration.arrows.front();
    transfers_.push_back(
        add(fmt::format("the transfer from {} to {}", from.text, to.text), declaration.span, declaration, module));
    declared_[&declaration] = {transfers_.back()};
  }
  if (!declaresName(declaration.kind)) return;
  declare(module, declaration, declaration.name);
  for (const ast::Name& name : declaration.moreNames) declare(module, declaration, name);
  if (declaration.kind != Kind::index || declaration.values[0].kind != Form::list) return;
  for (const ast::Expression& label : declaration.values[0].operands) labels_.insert(label.text);
}

void Names::declare(std::size_t module, const ast::Declaration& declaration, const ast::Name& declaredName) {
  const auto& [name, span] = declaredName;
  if (name == "t") {
    errors_.push_back({Code::duplicate, span, "'t' is always time", "choose another name"});
    return;
  }
  if (const auto earlier = scopes_[module].find(name); earlier != scopes_[module].end()) {
    errors_.push_back({Code::duplicate, span, fmt::format("'{}' is declared twice", name),
                       fmt::format("the first is on line {}", earlier->second->declaration->span.line)});
    return;
  }
  Definition* whole = scopes_[module][name] = add(name, span, declaration, module);
  declared_[&declaration].push_back(whole);
  if (declaration.kind != Kind::population) return;
  const auto addPart = [&](const std::string& reader, Definition::Part part) {
    Definition* added = add(fmt::format("{}({})", reader, whole->name), whole->span, declaration, module);
    added->part = part;
    added->reads = {whole};
    return added;
  };
  whole->births = addPart("births", Definition::Part::births);
  whole->growth = addPart("outflow", Definition::Part::growth);
  whole->mortality = addPart("deaths", Definition::Part::mortality);
}

std::vector<Definition*> Names::imported(std::size_t module, const std::string& name) const {
  std::vector<Definition*> found;
  for (const std::size_t other : modules_[module].imports) {
    const auto entry = scopes_[other].find(name);
    if (entry == scopes_[other].end()) continue;
    const auto& seenFromThere = modules_[other].imports;
    std::erase_if(found, [&](const Definition* d) { return std::ranges::binary_search(seenFromThere, d->module); });
    found.push_back(entry->second);
  }
  return found;
}

Definition* Names::find(std::size_t module, const std::string& name) const {
  if (const auto own = scopes_[module].find(name); own != scopes_[module].end()) return own->second;
  if (const auto others = imported(module, name); !others.empty()) return others.front();
  const std::size_t root = modules_.size() - 1;
  return module == root || hidesModelsName(name) ? nullptr : find(root, name);
}

Definition* Names::flux(std::size_t module, const ast::Expression& call) const {
  if (call.kind != Form::call || (call.text != "births" && call.text != "outflow")) return nullptr;
  if (call.operands.size() != 1 || call.operands[0].kind != Form::name) return nullptr;
  const Definition* own = find(module, call.text);
  const Definition* population = find(module, call.operands[0].text);
  if (population == nullptr || (own != nullptr && own->kind() == Kind::function)) return nullptr;
  return call.text == "births" ? population->births : population->growth;
}

bool Names::isForm(std::size_t module, const ast::Expression& call) const {
  const std::string& name = call.text;
  const bool isCall = call.kind >= Form::call && call.kind <= Form::overCall;
  if (!isCall || (name != "sum" && name != "flow" && name != "deaths" && name != "cumulative" && name != "delay"))
    return false;
  const Definition* own = find(module, name);
  if (own == nullptr) return true;
  if (own->kind() == Kind::function || own->kind() == Kind::table) return false;
  const bool takesPosition = own->kind() == Kind::let || own->kind() == Kind::population;
  if (!takesPosition || call.kind != Form::call || call.operands.size() != 1) return true;
  const Definition* subject = call.operands[0].kind == Form::name ? find(module, call.operands[0].text) : nullptr;
  return name == "deaths" && subject != nullptr && subject->births != nullptr;
}

std::vector<Definition*> Names::transfersBetween(const Definition* from, const Definition* to) const {
  std::vector<Definition*> found;
  for (Definition* transfer : transfers_) {
    const auto joins = [&](const ast::Arrow& arrow) {
      return find(transfer->module, arrow.from.text) == from && find(transfer->module, arrow.to.text) == to;
    };
    if (std::ranges::any_of(transfer->declaration->arrows, joins)) found.push_back(transfer);
  }
  return found;
}

std::vector<std::string> Names::secondPlaces(const Definition& index) const {
  std::vector<std::string> found;
  for (const auto& [name, of] : secondPlaces_) {
    if (of == &index && (found.empty() || found.back() != name)) found.push_back(name);
  }
  return found;
}

/// What enters a population from a state or from another axis is part of its births.
void Names::linkArrivals() {
  const auto axisOf = [&](const Definition* member) {
    return member->births == nullptr ? nullptr : find(member->module, member->declaration->arguments[0].text);
  };
  for (Definition* transfer : transfers_) {
    for (const ast::Arrow& arrow : transfer->declaration->arrows) {
      const Definition* from = find(transfer->module, arrow.from.text);
      const Definition* to = find(transfer->module, arrow.to.text);
      if (from == nullptr || to == nullptr || to->births == nullptr || axisOf(from) == axisOf(to)) continue;
      to->births->reads.push_back(transfer);
    }
  }
}

void Names::sort() {
  enum class Mark : std::uint8_t { unseen, open, done };
  std::map<const Definition*, Mark> marks;
  std::vector<std::pair<const Definition*, std::size_t>> path;  // each with the number of reads followed
  const auto enter = [&](const Definition* next) {
    if (marks[next] == Mark::unseen) {
      marks[next] = Mark::open;
      path.emplace_back(next, 0);
    } else if (marks[next] == Mark::open && errors_.size() < maxErrors) {
      std::string chain;
      auto member = std::ranges::find_if(path, [&](const auto& step) { return step.first == next; });
      for (; member != path.end(); ++member) chain += member->first->name + " -> ";
      errors_.push_back({Code::cycle, next->span, fmt::format("a cycle of definitions: {}{}", chain, next->name),
                         "nothing can be defined in terms of itself; a quantity with a rate of change is a 'state'"});
    }
  };
  // Indices go first, as any formula may need them. Then populations and states, so that they are numbered in the
  // order in which they are written.
  std::vector<const Definition*> starts;
  starts.reserve(definitions_.size());
  const auto turnOf = [](const Definition& d) {
    if (d.kind() == Kind::index) return 0;
    return d.births != nullptr || d.kind() == Kind::state ? 1 : 2;
  };
  for (const int turn : {0, 1, 2}) {
    for (const Definition& definition : definitions_) {
      if (turnOf(definition) == turn) starts.push_back(&definition);
    }
  }
  for (const Definition* start : starts) {
    enter(start);
    while (!path.empty()) {
      auto& [current, followed] = path.back();
      if (followed < current->reads.size()) {
        enter(current->reads[followed++]);
        continue;
      }
      marks[current] = Mark::done;
      order_.push_back(current);
      path.pop_back();
    }
  }
}

Diagnostics Names::advice() const {
  Diagnostics warnings;
  const std::size_t root = modules_.size() - 1;
  for (const auto& [name, definition] : scopes_[root]) {
    const Kind kind = definition->kind();
    const Span& span = definition->span;
    const auto hidden = imported(root, name);
    if (!hidden.empty() && hidden.front()->used) {
      warnings.push_back(
          {Code::hiddenImport, span,
           fmt::format("{} goes on using its own '{}'", hidden.front()->declaration->span.source->name, name),
           "to change an imported parameter, use --set"});
    }
    const bool reported =
        kind == Kind::weight || kind == Kind::output || kind == Kind::population || kind == Kind::state;
    if (!definition->used && !reported) {
      warnings.push_back({Code::unusedName, span, fmt::format("'{}' is never used", name),
                          "remove it, or look for a formula that should read it"});
    }
  }
  return warnings;
}

}  // namespace popc::semantics
