#include "compiler/editing/model_text.h"

#include <fmt/core.h>

#include <algorithm>

#include <utility>
#include "compiler/syntax/parse.h"

namespace popc {
namespace {

syntax::Extent extentFrom(const Declaration::Part& first, const Declaration::Part& last) {
  return {syntax::extentOf(first.first).from, syntax::extentOf(last.last).to};
}

}  // namespace

std::string edited(std::string text, std::vector<Edit> edits) {
  std::ranges::sort(edits, std::greater(), [](const Edit& edit) { return edit.extent.from; });
  for (const auto& [extent, replacement] : edits) text.replace(extent.from, extent.to - extent.from, replacement);
  return text;
}

SourcePointer typedSource(const std::string& text) { return makeSource("input", text); }

ModelText::ModelText(const SourcePointer& source)
    : source_(source), declarations_(declarationsOf(syntax::parse(source))) {
  std::ranges::transform(syntax::outline(source->text), std::back_inserter(extents_), &syntax::Sentence::extent);
}

syntax::Extent ModelText::extentOf(const Declaration& own) const { return extents_[&own - declarations().data()]; }

std::string ModelText::textOf(const std::string& key) const {
  std::string text;
  for (const Declaration& declaration : declarations()) {
    if (declaration.key == key) text += (text.empty() ? "" : "\n") + textOf(declaration);
  }
  return text;
}

const Declaration* ModelText::find(const std::string& key) const {
  const auto found = std::ranges::find_if(declarations(), [&](const Declaration& declaration) {
    return declaration.key == key || std::ranges::count(declaration.parts, key, &Declaration::Part::key) > 0;
  });
  return found == declarations().end() ? nullptr : &*found;
}

const Declaration* ModelText::at(const Span& span) const {
  if (!span.source || span.line == 0 || span.source->text != source()->text) return nullptr;
  const std::size_t place = syntax::extentOf({span.source, span.line, span.column, 0}).from;
  const auto found =
      std::ranges::find_if(extents_, [&](auto extent) { return extent.from <= place && place < extent.to; });
  return found == extents_.end() ? nullptr : &declarations()[found - extents_.begin()];
}

const Declaration::Field* ModelText::findField(const std::string& key, const std::string& name) const {
  for (const Declaration& declaration : declarations()) {
    if (declaration.key == key && declaration.field(name) != nullptr) return declaration.field(name);
  }
  return nullptr;
}

std::optional<std::string> ModelText::field(const std::string& key, const std::string& name) const {
  const Declaration::Field* found = findField(key, name);
  return found == nullptr ? std::nullopt : std::optional(syntax::extentOf(found->valueSpan).in(source()->text));
}

void ModelText::apply(std::vector<Edit> edits) {
  *this = ModelText(std::make_shared<Source>(Source{source()->name, edited(source()->text, std::move(edits))}));
}

void ModelText::append(const std::string& text) {
  const std::string& old = source()->text;
  apply({{{old.size(), old.size()}, (old.empty() || old.ends_with('\n') ? "" : "\n") + text + '\n'}});
}

void ModelText::declare(const std::string& text) {
  const ModelText typed(typedSource(text));
  const Declaration& declaration = typed.declarations().front();
  const std::string key = declaration.key;
  if (declaration.kind == Declaration::Kind::run) {
    for (const Declaration& block : typed.declarations()) {
      for (const Declaration::Field& given : block.fields) setField(key, given.name, *typed.field(key, given.name));
    }
    return;
  }
  const auto isReplaced = [&](const Declaration::Part& part) {
    return std::ranges::count(declaration.parts, part.key, &Declaration::Part::key) > 0;
  };
  std::vector<Edit> edits;
  bool placed = false;
  for (const Declaration& old : declarations()) {
    if (old.key != key && std::ranges::none_of(old.parts, isReplaced)) continue;
    std::string kept;
    for (const Declaration::Part& part : old.parts) {
      if (!isReplaced(part)) kept += (kept.empty() ? "" : ", ") + extentFrom(part, part).in(source()->text);
    }
    if (kept.empty()) {
      edits.push_back({extentOf(old), std::exchange(placed, true) ? "" : text});
    } else {
      edits.push_back({extentFrom(old.parts.front(), old.parts.back()), kept});
    }
  }
  if (!edits.empty()) apply(std::move(edits));
  if (!placed) append(text);
}

void ModelText::setField(const std::string& key, const std::string& name, const std::string& value) {
  if (const Declaration::Field* old = findField(key, name)) return apply({{syntax::extentOf(old->valueSpan), value}});
  const std::string line = fmt::format("{} = {}", name, value);
  const Declaration* block = find(key);
  if (block == nullptr) return append(fmt::format("run {{ {} }}", line));
  const std::string& text = source()->text;
  const std::size_t end = extentOf(*block).to;
  if (block->fields.empty() && text[end - 1] != '}') return apply({{{end, end}, fmt::format(" {{ {} }}", line)}});
  const std::size_t last = text.find_last_not_of(" \t", end - 2);
  const char* separator = text[last] == '{' || text[last] == ';' ? " " : "; ";
  apply({{{last + 1, end - 1},
          text[last] == '\n' ? fmt::format("  {}\n", line) : fmt::format("{}{} ", separator, line)}});
}

void ModelText::removeField(const std::string& key, const std::string& name) {
  const Declaration::Field* old = findField(key, name);
  if (old == nullptr) return;
  // The span of a value leaves out the parentheses around it.
  const std::string& text = source()->text;
  const std::size_t end = text.find_first_not_of(") \t;", syntax::extentOf(old->valueSpan).to);
  apply({{{syntax::extentOf(old->nameSpan).from, end}, ""}});
}

}  // namespace popc
