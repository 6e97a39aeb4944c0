#include "api/call/inputs.h"

#include "compiler/tables/data_table.h"
#include "support/files.h"

namespace popc::api {

Inputs::Inputs(const Model& model, const Request& request) : model_(model) {
  for (const SourcePointer& source : model.sources) add(source->name, "it is part of the model");
  if (const StartChoice start(model, request.options); start.kind == StartChoice::Kind::file) {
    add(start.file, "it is the state that the run starts from");
  }
  for (const auto& file : model.labelFiles) add(file, "it is a table of the model");
  addTablesNamed("");  // those that no parameter names
  for (const Parameter& parameter : model.parameters) {
    if (!parameter.text) continue;
    addTablesNamed(*parameter.text);
    const auto setting = request.options.parameters.find(parameter.name);
    if (setting != request.options.parameters.end()) addTablesNamed(setting->second);
  }
}

void Inputs::add(const std::filesystem::path& file, const std::string& role) { roles_.try_emplace(file, role); }

void Inputs::addTablesNamed(const std::string& text) {
  const std::vector<std::string> texts(model_.parameters.size(), text);
  for (const auto& table : model_.tables) {
    try {
      add(table->file(texts), "it is a table of the model");
    } catch (const Failure&) {
      continue;  // a run that needs the missing file says so
    }
  }
}

void Inputs::protectFrom(const std::string& name) const {
  for (const auto& [file, role] : roles_) {
    if (sameFile(name, file)) refuseToWrite(name, role, "choose another name");
  }
}

void Inputs::checkResultFile(const std::string& name) const {
  std::error_code ignored;
  if (!std::filesystem::is_directory(name, ignored)) protectFrom(name);
  if (std::filesystem::is_regular_file(name, ignored)) protectFrom(incompleteName(realPath(name)));
  checkWritable(name);
}

}  // namespace popc::api
