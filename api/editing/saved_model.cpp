#include "api/editing/saved_model.h"

#include <fmt/core.h>

#include <algorithm>

#include "api/editing/draft.h"
#include "api/editing/parameter_text.h"
#include "api/editing/run_fields.h"
#include "compiler/editing/model_text.h"
#include "data/sheets/files.h"
#include "runtime/problem/parameters.h"
#include "support/files.h"

namespace popc::api {
namespace {

namespace fs = std::filesystem;

enum class Imports : std::uint8_t { kept, writtenOut };

fs::path folderOf(const fs::path& file) { return fs::weakly_canonical(fs::absolute(file).parent_path()); }

std::string inQuotes(const std::string& text) { return '"' + text + '"'; }

class Writer {
 public:
  Writer(const Model& model, const Request& request, const fs::path& target, Imports imports)
      : model_(model),
        request_(request),
        problem_(problemOfAnyLength(model, request)),
        target_(target),
        imports_(imports) {
    for (const auto& [name, value] : request.options.parameters) {
      if (problem_.texts.contains(name)) values_[name] = inQuotes(value);
    }
    for (const SourcePointer& source : model.sources) {
      const bool own = source == model.source();
      if (own || (imports == Imports::writtenOut && isImportedByName(*source))) {
        files_.emplace_back(own && request.source ? request.source : source);
      }
    }
    for (const ModelText& file : files_) {
      for (const Declaration& declaration : file.declarations()) {
        if (declaration.fileParameter) locateTable(*declaration.fileParameter, file);
      }
    }
  }

  SourcePointer text() const {
    std::string whole;
    for (const ModelText& file : files_) whole += rewritten(file) + (&file == &files_.back() ? "" : "\n");
    ModelText saved(std::make_shared<Source>(Source{target_.string(), whole}));
    for (const ModelText& file : files_) {
      if (files_.size() > 1 && file.find(runKey) != nullptr) saved.declare(file.textOf(runKey));
    }
    const RunOptions& options = request_.options;
    if (options.cells || options.dt) {
      for (const char* name : {"cells", "dt"}) saved.removeField(runKey, name);
    }
    for (const auto& [name, value] : runFields(options)) saved.setField(runKey, name, value);
    return saved.source();
  }

 private:
  bool isImportedByName(const Source& imported) const {
    return std::ranges::any_of(declarationsOf(model_), [&](const Declaration& declaration) {
      return declaration.kind == Declaration::Kind::importFile &&
             sameFile(folderOf(declaration.span.source->name) / *declaration.file, imported.name);
    });
  }

  /// How the saved model names the file that `file` calls `name`: relative to itself, if they have a folder in common.
  std::string relocated(const std::string& name, const ModelText& file) const {
    const auto now = tables::findFile(name, fs::path(file.source()->name).parent_path(), request_.dataFolders);
    const auto afterwards = tables::findFile(name, target_.parent_path(), {});
    if (!now || (afterwards && sameFile(*now, *afterwards))) return inQuotes(name);
    const fs::path found = folderOf(*now) / now->filename();
    const fs::path here = folderOf(target_);
    const bool related = std::distance(here.begin(), std::ranges::mismatch(here, found).in1) > 1;
    return inQuotes((related ? found.lexically_relative(here) : found).string());
  }

  void locateTable(const std::string& name, const ModelText& file) {
    if (!problem_.texts.contains(name)) return;
    const std::string& value = problem_.texts.at(name);
    if (relocated(value, file) != inQuotes(value)) values_[name] = relocated(value, file);
  }

  bool isSet(const std::string& parameter) const {
    return std::ranges::any_of(request_.options.parameters,
                               [&](const auto& setting) { return parameterNameIn(setting.first) == parameter; });
  }

  std::string rewritten(const ModelText& file) const {
    std::vector<Edit> edits;
    for (const Declaration& declaration : file.declarations()) {
      const Declaration::Kind kind = declaration.kind;
      if ((kind == Declaration::Kind::importFile && imports_ == Imports::writtenOut) ||
          (kind == Declaration::Kind::run && files_.size() > 1)) {
        edits.push_back({file.extentOf(declaration), ""});
      } else if (declaration.file) {
        edits.push_back({syntax::extentOf(declaration.subject), relocated(*declaration.file, file)});
      } else if (kind == Declaration::Kind::parameter && values_.contains(declaration.name)) {
        edits.push_back({syntax::extentOf(declaration.subject), values_.at(declaration.name)});
      } else if (kind == Declaration::Kind::parameter && isSet(declaration.name)) {
        const syntax::Extent value = syntax::extentOf(declaration.subject);
        edits.push_back(
            {value, parameterText(settableParameter(model_, declaration.name), value.in(file.source()->text),
                                  request_.options.parameters, problem_.frame)});
      }
    }
    return edited(file.source()->text, edits);
  }

  const Model& model_;
  const Request& request_;
  Problem problem_;
  fs::path target_;
  Imports imports_;
  std::vector<ModelText> files_;
  std::map<std::string, std::string> values_;  ///< of text parameters, as they are to be written
};

/// Whether the text compiles on its own to the same parameters, tables and grid.
bool reproduces(const SourcePointer& text, const Model& model, const Request& request) {
  const Request alone{.source = text};
  const Draft draft(alone);
  const Problem saved = problemOfAnyLength(draft.model, alone);
  const Problem current = problemOfAnyLength(model, request);
  const auto files = dataFiles(draft.model, {});
  const auto sameValue = [&](const Parameter& parameter) {
    if (parameter.hidden) return true;
    if (parameter.text) {
      const std::string& value = saved.texts.at(parameter.name);
      return value == current.texts.at(parameter.name) || std::ranges::any_of(files, [&](const fs::path& file) {
               return sameFile(file, folderOf(text->name) / value);
             });
    }
    return std::ranges::any_of(draft.model.parameters, [&](const Parameter& twin) {
      return twin.name == parameter.name && !twin.hidden &&
             listedValues(twin, saved.frame) == listedValues(parameter, current.frame);
    });
  };
  return std::ranges::all_of(model.parameters, sameValue) && saved.cells == current.cells && saved.dt == current.dt &&
         std::ranges::is_permutation(files, dataFiles(model, request.options.parameters), sameFile);
}

}  // namespace

std::string savedModel(const Model& model, const Request& request, const fs::path& target) {
  // A model cannot change a parameter of a file that it imports; then it needs that file's text as its own.
  std::string cause = "it would not have the same parameters and tables";
  for (const Imports imports : {Imports::kept, Imports::writtenOut}) {
    try {
      const SourcePointer text = Writer(model, request, target, imports).text();
      if (reproduces(text, model, request)) return text->text;
    } catch (const Failure& failure) {
      cause = failure.what();
    }
  }
  throw Failure({Code::unwritableFile,
                 {},
                 fmt::format("cannot write a '{}' that reproduces this state: {}", target.string(), cause),
                 "a parameter of an imported file is set, or one of its tables needs --data-dir; change that file"});
}

}  // namespace popc::api
