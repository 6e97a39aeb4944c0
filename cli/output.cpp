#include "cli/output.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <set>

#include "cli/console.h"

namespace popc::cli {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void refuse(const std::string& name, std::string_view cause, std::string hint = "") {
  throw Failure({Code::unwritableFile, {}, fmt::format("cannot write '{}': {}", name, cause), std::move(hint)});
}

std::string lastError() { return std::generic_category().message(errno); }

Format formatOf(const std::string& name) {
  std::string extension = fs::path(name).extension().string();
  std::ranges::transform(extension, extension.begin(), [](unsigned char c) { return std::tolower(c); });
  if (extension == ".csv") return Format::csv;
  if (extension == ".json") return Format::json;
  refuse(name, "this version writes .csv and .json files", "end the name in one of those");
}

/// Through symbolic links, so that replacing the file keeps them.
fs::path realPath(const std::string& name) {
  std::error_code error;
  const fs::path path = fs::weakly_canonical(fs::absolute(name, error), error);
  return error ? fs::path(name) : path;
}

/// Devices and pipes cannot be replaced, only written to.
bool isStream(const std::string& name) {
  std::error_code ignored;
  return fs::is_other(name, ignored) || name.starts_with("/dev/std") || name.starts_with("/dev/fd/");
}

void checkWritable(const std::string& name, const Model& model) {
  std::error_code ignored;
  if (fs::is_directory(name, ignored)) refuse(name, "it is a folder");
  for (const auto& file : model.files) {
    if (fs::equivalent(name, file->source->name, ignored)) {
      refuse(name, "it is part of the model", "choose another name");
    }
  }
  if (fs::exists(name, ignored) && access(name.c_str(), W_OK) != 0) refuse(name, lastError());
  if (!isStream(name) && access(realPath(name).parent_path().c_str(), W_OK) != 0) {
    refuse(name, lastError(), "check the folder");
  }
}

bool writeAll(int descriptor, std::string_view text) {
  while (!text.empty()) {
    const auto written = write(descriptor, text.data(), text.size());
    if (written < 0 && errno != EINTR) return false;
    if (written > 0) text.remove_prefix(written);
  }
  return true;
}

}  // namespace

Output::Output(const Request& request, const Model& model) : request_(request) {
  std::set<fs::path> taken;
  for (const std::string& name : request.outputFiles) {
    checkWritable(name, model);
    formatOf(name);
    taken.insert(realPath(name));
  }
  if (request.densityFile.empty()) return;
  checkWritable(request.densityFile, model);
  if (taken.contains(realPath(request.densityFile))) refuse(request.densityFile, "both -o and --density name it");
}

void Output::deliver(const std::function<std::string(Format)>& render, bool complete) const {
  // Files first: a closed pipe ends the process.
  for (const std::string& name : request_.outputFiles) writeFile(name, render(formatOf(name)), complete);
  if (request_.outputFiles.empty() || request_.format || outputIsTerminal()) {
    print(render(formatForStandardOutput(request_)));
  }
}

Format formatForStandardOutput(const Request& request) {
  return request.format.value_or(outputIsTerminal() ? Format::table : Format::csv);
}

void writeFile(const std::string& name, const std::string& text, bool complete) {
  const bool stream = isStream(name);
  fs::path target = realPath(name);
  std::error_code ignored;
  const fs::file_status old = fs::status(target, ignored);
  if (!stream && !complete && fs::exists(old) && fs::file_size(target, ignored) > 0) {
    target.replace_extension(".incomplete" + target.extension().string());
    note(fmt::format("'{}' is left as it was; the incomplete result is in '{}'", name, target.string()));
  }
  const std::string draft = stream ? name : fmt::format("{}.{}.part", target.string(), getpid());
  const int descriptor = open(draft.c_str(), stream ? O_WRONLY | O_APPEND : O_WRONLY | O_CREAT | O_EXCL, 0666);
  if (descriptor < 0) refuse(name, lastError());
  if (!stream && fs::exists(old)) fs::permissions(draft, old.permissions(), ignored);
  bool written = writeAll(descriptor, text) && (stream || fsync(descriptor) == 0);
  written = close(descriptor) == 0 && written;
  if (written && (stream || rename(draft.c_str(), target.c_str()) == 0)) return;
  const std::string cause = lastError();
  if (!stream) fs::remove(draft, ignored);
  refuse(name, cause, stream ? "" : "any earlier file of that name is unchanged");
}

}  // namespace popc::cli
