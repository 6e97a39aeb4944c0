#include "api/call/output.h"

#include <fmt/core.h>

#include "api/call/inputs.h"
#include "report/plot/svg.h"
#include "report/run/plain_page.h"
#include "support/files.h"

namespace popc::api {

Output::Output(const Request& request, std::shared_ptr<const Model> model)
    : files_(request.outputFiles),
      csvFormat_(csvFormatOf(request)),
      settings_(request.options.parameters),
      model_(std::move(model)) {
  const Inputs inputs(*model_, request);
  for (const std::string& name : files_) {
    inputs.checkResultFile(name);
    const std::string extension = extensionOf(name);
    if (extension != ".csv" && extension != ".json" && !isFigureFile(name)) {
      refuseToWrite(name, "this command writes .svg, .html, .csv and .json files", "end the name in one of those");
    }
  }
}

Answer Output::deliver(Answer answer, Host& host) const {
  if (!answer.page && answer.figure) {
    answer.page = [answer, model = model_, settings = settings_] {
      return plot::plainPage(*model, answer.figure(plot::Medium::paper), answer.text(Format::table), settings,
                             answer.complete());
    };
  }
  const auto contents = [&](const std::string& extension) {
    if (extension == ".svg") return svgOf(answer);
    return extension == ".html" ? answer.page() : answer.text(extension == ".csv" ? csvFormat_ : Format::json);
  };
  for (const std::string& name : files_) writeResult(name, contents(extensionOf(name)), answer.complete(), host);
  answer.inFiles = !files_.empty();
  return answer;
}

bool isFigureFile(const std::string& name) { return extensionOf(name) == ".svg" || extensionOf(name) == ".html"; }

std::string svgOf(const Answer& answer) {
  plot::Figure figure = answer.figure(plot::Medium::paper);
  if (!answer.complete() && figure.note.empty()) figure.note = "The result is incomplete.";
  return toSvg(figure);
}

void writeResult(const std::string& name, const std::string& text, bool complete, Host& host) {
  const auto beside = complete ? std::nullopt : placeBeside(name);
  if (beside)
    host.note(fmt::format("'{}' is left as it was; the incomplete result is in '{}'", name, beside->string()));
  writeFile(beside ? beside->string() : name, text);
}

}  // namespace popc::api
