#include "compiler/tables/data_table.h"

#include <fmt/core.h>

#include "compiler/diagnostics/text.h"
#include "compiler/ir/interpreter.h"

namespace popc {
namespace tables {

namespace fs = std::filesystem;

fs::path Shelf::locate(const std::string& name, const Span& span) const {
  std::vector<fs::path> folders{fs::path(span.source->name).parent_path()};
  folders.insert(folders.end(), folders_.begin(), folders_.end());
  std::error_code ignored;
  for (const fs::path& relative : {fs::path(name), fs::path(name + ".gz")}) {
    for (const fs::path& folder : folders) {
      if (fs::exists(folder / relative, ignored)) return folder / relative;
    }
  }
  std::vector<std::string> places;
  std::vector<std::string> neighbours;
  for (const fs::path& folder : folders) {
    const fs::path shown = folder.empty() ? "." : folder;
    places.push_back("'" + shown.string() + "'");
    for (const auto& entry : fs::directory_iterator((shown / name).parent_path(), ignored)) {
      neighbours.push_back((fs::path(name).parent_path() / entry.path().filename()).string());
    }
  }
  throw Failure({Code::unreadableFile, span,
                 fmt::format("there is no file '{}' in {}", name, listInWords(places, "or")),
                 suggest(name, neighbours, "put it beside the model, or name its folder with --data-dir")});
}

std::shared_ptr<const Sheet> Shelf::read(const fs::path& path, const Span& span) {
  std::error_code ignored;
  const Entry now{fs::last_write_time(path, ignored), fs::file_size(path, ignored)};
  Entry& entry = entries_[path];
  auto sheet = entry.sheet.lock();
  // A pipe can be read only once.
  if (sheet && (fs::is_other(path, ignored) || (entry.written == now.written && entry.size == now.size))) return sheet;
  sheet = std::make_shared<const Sheet>(Sheet::read(path, span));
  entry = {now.written, now.size, sheet};
  return sheet;
}

}  // namespace tables

std::filesystem::path DataTable::file(const std::vector<std::string>& texts) const {
  tables::Query settled = query;
  for (const auto& [source, target] : inputs) {
    if (const auto* parameter = std::get_if<std::size_t>(&source)) target(settled) = texts[*parameter];
  }
  return shelf->locate(std::get<std::string>(settled.file), query.fileSpan);
}

std::shared_ptr<const tables::Lookup::Contents> DataTable::bind(ir::Frame& frame,
                                                                const std::vector<std::string>& texts) {
  tables::Query settled = query;
  std::vector<tables::Value> values;
  for (const auto& [source, target] : inputs) {
    const auto* formula = std::get_if<ir::Expr>(&source);
    values.push_back(formula != nullptr ? tables::Value(ir::evaluate(*formula, frame))
                                        : texts[std::get<std::size_t>(source)]);
    target(settled) = values.back();
  }
  const auto sheet = shelf->read(file(texts), query.fileSpan);
  if (!last || sheet != lastSheet || values != lastInputs) {
    last = std::make_shared<const tables::Lookup::Contents>(lookup.fill(readGrid(*sheet, settled), settled));
    lastSheet = sheet;
    lastInputs = std::move(values);
  }
  for (const auto& [leaf, value] : last->scalars) frame[leaf] = value;
  return last;
}

}  // namespace popc
