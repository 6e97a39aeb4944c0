#include "cli/output.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <boost/algorithm/string/case_conv.hpp>
#include <filesystem>
#include <set>

#include "cli/console.h"
#include "cli/plot/page.h"
#include "cli/plot/run_figure.h"
#include "cli/plot/svg.h"
#include "runtime/parameters.h"

namespace popc::cli {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void refuse(const std::string& name, std::string_view cause, std::string hint = "") {
  throw Failure({Code::unwritableFile, {}, fmt::format("cannot write '{}': {}", name, cause), std::move(hint)});
}

std::string lastError() { return std::generic_category().message(errno); }

bool isFigure(const std::string& name) { return extensionOf(name) == ".svg" || extensionOf(name) == ".html"; }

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

bool writeAll(int descriptor, std::string_view text) {
  while (!text.empty()) {
    const auto written = write(descriptor, text.data(), text.size());
    if (written < 0 && errno != EINTR) return false;
    if (written > 0) text.remove_prefix(written);
  }
  return true;
}

}  // namespace

std::string extensionOf(const std::string& name) {
  return boost::to_lower_copy(fs::path(name).extension().string(), std::locale::classic());
}

void checkWritable(const std::string& name, const Model& model, const Request& request) {
  std::error_code ignored;
  if (fs::is_directory(name, ignored)) refuse(name, "it is a folder");
  for (const auto& file : model.files) {
    if (fs::equivalent(name, file->source->name, ignored)) {
      refuse(name, "it is part of the model", "choose another name");
    }
  }
  for (const fs::path& table : dataFiles(model, request.options.parameters)) {
    if (fs::equivalent(name, table, ignored)) refuse(name, "it is a table of the model", "choose another name");
  }
  if (fs::exists(name, ignored) && access(name.c_str(), W_OK) != 0) refuse(name, lastError());
  if (!isStream(name) && access(realPath(name).parent_path().c_str(), W_OK) != 0) {
    refuse(name, lastError(), "check the folder");
  }
}

Output::Output(const Request& request, const Model& model, Plot plot) : request_(request), model_(model), plot_(plot) {
  if (request.plot && plot == Plot::none)
    throw Failure({Code::badOption, {}, "this command has no plot", "leave out --plot"});
  std::set<fs::path> taken;
  for (const std::string& name : request.outputFiles) {
    checkWritable(name, model, request);
    const std::string extension = extensionOf(name);

    if (extension != ".csv" && extension != ".json" && (!isFigure(name) || plot == Plot::none)) {
      refuse(name,
             fmt::format("this command writes {}.csv and .json files", plot == Plot::none ? "only " : ".svg, .html, "),
             "end the name in one of those");
    }
    taken.insert(realPath(name));
  }
  if (request.densityFile.empty()) return;
  checkWritable(request.densityFile, model, request);
  if (taken.contains(realPath(request.densityFile))) refuse(request.densityFile, "both -o and --density name it");
}

bool Output::wantsPage() const { return std::ranges::count(request_.outputFiles, ".html", extensionOf) > 0; }

bool Output::wantsOnlyFigures() const {
  return !request_.outputFiles.empty() && std::ranges::all_of(request_.outputFiles, isFigure) && !request_.format;
}

void Output::deliver(const Render& render, bool complete, const Draw& draw, const MakePage& makePage) const {
  // Files first: a closed pipe ends the process.
  writeFiles(render, complete, draw, makePage);
  show(render, draw);
}

void Output::writeFiles(const Render& render, bool complete, const Draw& draw, const MakePage& makePage) const {
  for (const std::string& name : request_.outputFiles) {
    const std::string extension = extensionOf(name);
    if (extension == ".svg") {
      plot::Figure figure = draw();
      if (!complete && figure.note.empty()) figure.note = "The result is incomplete.";
      writeFile(name, toSvg(figure), complete);
    } else if (extension == ".html") {
      writeFile(name, makePage ? makePage() : plainPage(render, complete, draw), complete);
    } else {
      writeFile(name, render(extension == ".csv" ? Format::csv : Format::json), complete);
    }
  }
}

void Output::show(const Render& render, const Draw& draw) const {
  const Format format = formatForStandardOutput(request_);
  const bool wanted = request_.outputFiles.empty() || request_.format || outputIsTerminal();
  if (wanted) print(render(format));
  if (!request_.plot && !(plot_ == Plot::withTable && format == Format::table && outputIsTerminal())) return;
  // A plot must not end up among numbers that a program reads.
  const bool aside = format != Format::table;
  if (wanted && !aside) print("\n");
  printFigure(draw(), aside);
}

std::string Output::plainPage(const Render& render, bool complete, const Draw& draw) const {
  const plot::Figure figure = draw();
  std::string html = complete ? "" : plot::alert("The result is incomplete.");
  html += plot::section("Figure", toSvg(figure)) + plot::section("Results", plot::preformatted(render(Format::table)));
  Table settings{{"Name", "Value"}};
  for (const auto& [name, value] : request_.options.parameters) settings.push_back({name, value});
  if (settings.size() > 1)
    html += plot::section("Parameters set otherwise than in the model", plot::htmlTable(settings));
  return plot::page(figure.title.empty() ? plot::titleOf(model_) : figure.title, html + plot::modelSection(model_));
}

Format formatForStandardOutput(const Request& request) {
  return request.format.value_or(outputIsTerminal() || request.plot ? Format::table : Format::csv);
}

fs::path incompleteName(fs::path file) { return file.replace_extension(".incomplete" + file.extension().string()); }

void writeFile(const std::string& name, const std::string& text, bool complete) {
  const bool stream = isStream(name);
  fs::path target = realPath(name);
  std::error_code ignored;
  const fs::file_status old = fs::status(target, ignored);
  if (!stream && !complete && fs::exists(old) && fs::file_size(target, ignored) > 0) {
    target = incompleteName(target);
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
