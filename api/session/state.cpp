#include "api/session/state.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <utility>

#include "api/editing/draft.h"
#include "api/editing/run_fields.h"
#include "studies/settings.h"

namespace popc::api {
namespace {

Declaration parsed(const std::string& declaration) {
  return ModelText(typedSource(declaration)).declarations().front();
}

std::string keyOfText(const std::string& declaration) { return parsed(declaration).key; }

/// Points into the declaration as it was typed: the model's file has no such line.
Diagnostic asTyped(Diagnostic diagnostic, const ModelText& text, const Declaration& culprit) {
  diagnostic.span.source = typedSource(text.textOf(culprit));
  if (diagnostic.span.line == culprit.span.line) diagnostic.span.column -= culprit.span.column - 1;
  diagnostic.span.line -= culprit.span.line - 1;
  return diagnostic;
}

/// The faults of the model with `joining` in it, each with the key of the joining declaration that holds it, if any.
std::vector<std::pair<std::string, Diagnostic>> tryJoining(Request& request, const std::vector<std::string>& joining) {
  ModelText text(request.source);
  for (const std::string& declaration : joining) text.declare(declaration);
  request.source = text.source();
  std::vector<std::pair<std::string, Diagnostic>> faults;
  try {
    const Draft compiles(request);
  } catch (const Failure& failure) {
    for (const Diagnostic& fault : failure.diagnostics()) {
      const Declaration* culprit = text.at(fault.span);
      const bool typed = culprit != nullptr && std::ranges::count(joining, culprit->key, keyOfText) > 0;
      faults.emplace_back(typed ? culprit->key : "", typed ? asTyped(fault, text, *culprit) : fault);
    }
  }
  return faults;
}

void endSettings(RunOptions& options, const Declaration& declaration) {
  unset(options.parameters, declaration.key);
  if (declaration.kind != Declaration::Kind::run) return;
  for (const Declaration::Field& field : declaration.fields) clearOption(options, field.name);
}

/// The typed declarations, and fields of `run`, that the new file leaves as the old one had them.
std::vector<std::string> stillTyped(const ModelText& current, const ModelText& old, const ModelText& fresh) {
  std::vector<std::string> typed;
  for (const Declaration& declaration : current.declarations()) {
    const std::string key = declaration.key;
    if (key != runKey && current.textOf(key) != old.textOf(key) && fresh.textOf(key) == old.textOf(key)) {
      typed.push_back(current.textOf(declaration));
    }
    for (const Declaration::Field& field : declaration.fields) {
      const std::string& name = field.name;
      if (key == runKey && current.field(key, name) != old.field(key, name) &&
          fresh.field(key, name) == old.field(key, name)) {
        typed.push_back(fmt::format("run {{ {} = {} }}", name, *current.field(key, name)));
      }
    }
  }
  return typed;
}

}  // namespace

std::string unusedName(const Model& model, std::string wanted) {
  std::set<std::string> taken;
  for (const Declaration& declaration : declarationsOf(model)) {
    for (const Declaration::Part& part : declaration.parts) taken.insert(part.key);
  }
  while (taken.contains(wanted)) wanted += '_';
  return wanted;
}

std::vector<std::string> declare(State& state, const std::vector<std::string>& declarations, Diagnostics& unknown) {
  const auto isNew = [&](const std::string& key) { return std::ranges::count(declarations, key, keyOfText) > 0; };
  std::vector<std::string> joining = std::exchange(state.waiting, {});
  std::erase_if(joining, [&](const std::string& earlier) { return isNew(keyOfText(earlier)); });
  joining.insert(joining.end(), declarations.begin(), declarations.end());

  // Set aside those with faults, then those that needed them, until the rest compiles.
  Request request = state.request;
  for (auto faults = tryJoining(request, joining); !faults.empty(); faults = tryJoining(request, joining)) {
    const auto canWait = [&](const auto& fault) {
      return !fault.first.empty() && (fault.second.code == Code::unknownName || !isNew(fault.first));
    };
    Diagnostics errors(faults.size(), faults.front().second);
    std::ranges::transform(faults, errors.begin(), [](const auto& fault) { return fault.second; });
    if (std::ranges::none_of(faults, canWait)) {
      // The cause may be an earlier declaration, which must not bar the way for ever.
      if (joining.empty() || isNew(keyOfText(joining.front()))) Failure::throwIfAny(errors);
      state.waiting.push_back(joining.front());
      joining.erase(joining.begin());
    }
    for (const auto& fault : faults) {
      const auto culprit = std::ranges::find(joining, fault.first, keyOfText);
      if (!canWait(fault) || culprit == joining.end()) continue;
      if (isNew(fault.first) || fault.second.code != Code::unknownName) unknown.push_back(fault.second);
      if (fault.second.code == Code::unknownName) state.waiting.push_back(*culprit);
      joining.erase(culprit);
    }
    request = state.request;
  }

  const ModelText before(state.request.source);
  std::vector<std::string> changes;
  for (const std::string& text : joining) {
    const Declaration declaration = parsed(text);
    const std::string key = declaration.key;
    endSettings(request.options, declaration);
    const auto wasThere = [&](const Declaration::Part& part) { return before.find(part.key) != nullptr; };
    const bool replaces = before.find(key) != nullptr || std::ranges::any_of(declaration.parts, wasThere);
    changes.push_back(key == runKey ? "changed the run" : (replaces ? "replaced " : "added ") + key);
  }
  state.request = request;
  return changes;
}

std::vector<std::string> reload(State& state, const SourcePointer& file) {
  const ModelText old(state.file);
  const ModelText fresh(file);
  std::vector<std::string> typed = stillTyped(ModelText(state.request.source), old, fresh);
  state.request.source = state.file = file;
  if (Request merged = state.request; tryJoining(merged, typed).empty()) {
    state.request = merged;
  } else {
    typed.clear();
  }
  const Draft draft(state.request);
  RunOptions& options = state.request.options;
  std::erase_if(options.parameters, [&](const auto& setting) {
    const std::string name = parameterNameIn(setting.first);
    return old.textOf(name) != fresh.textOf(name) || !canBeSet(draft.model, setting.first);
  });
  for (const auto& [name, value] : runFields(options)) {
    if (old.field(runKey, name) != fresh.field(runKey, name)) clearOption(options, name);
  }
  std::vector<std::string> kept(typed.size());
  std::ranges::transform(typed, kept.begin(), keyOfText);
  for (const auto& [name, value] : options.parameters) kept.push_back(fmt::format("{} = {}", name, value));
  for (const auto& [name, value] : runFields(options)) kept.push_back(fmt::format("{} = {}", name, value));
  return kept;
}

}  // namespace popc::api
