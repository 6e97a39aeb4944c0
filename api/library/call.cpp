#include <fmt/core.h>

#include <algorithm>

#include "api/call/output.h"
#include "api/commands/registry.h"
#include "api/library/guard.h"
#include "support/text.h"

namespace popc {
namespace {

/// Keeps what it is told for the answer.
class LibraryHost : public api::Host {
 public:
  LibraryHost(const Request& request, Answer& answer) : request_(request), answer_(answer) {}

  void note(const std::string& text) override { answer_.notes.push_back(text); }

  void warn(const Diagnostics& diagnostics) override {
    for (const Diagnostic& diagnostic : diagnostics) answer_.warnings.push_back(render(diagnostic));
  }

  void supervise(const std::function<void(const Monitor&)>& work) override {
    // Once stopped, the work stays stopped, however many runs it takes.
    bool stopped = false;
    work([&](double /*time*/, double share) {
      stopped = stopped || (request_.monitor && !request_.monitor(share));
      return !stopped;
    });
  }

 private:
  const Request& request_;
  Answer& answer_;
};

api::Command commandNamed(const std::string& name) {
  std::vector<std::string> names;
  for (const api::Command& command : api::commands()) {
    if (command.name == name) return command;
    names.push_back(command.name);
  }
  refuseOption(fmt::format("there is no command '{}'", name),
               suggest(name, names, "the commands are " + listInWords(names)));
}

}  // namespace

struct Answer::Forms {
  api::Answer answer;
  Format csvFormat;

  std::string text(Format format) const {
    return library::guarded([&] {
      if (!answer.text)
        refuseOption("the rows of this sweep are in its CSV file only",
                     "add the option {\"format\", \"json\"} to keep them too");
      return answer.text(format);
    });
  }

  std::string drawn(bool asPage) const {
    return library::guarded([&] {
      if (!answer.figure) refuseOption("this answer has no figure", "");
      return asPage ? answer.page() : svgOf(answer);
    });
  }
};

std::string Answer::json() const { return forms_->text(Format::json); }
std::string Answer::csv() const { return forms_->text(forms_->csvFormat); }
std::string Answer::table() const { return forms_->text(Format::table); }
std::string Answer::svg() const { return forms_->drawn(false); }
std::string Answer::html() const { return forms_->drawn(true); }

Answer v1::call(const Request& request) {
  return library::guarded([&] {
    api::Request preset;
    if (request.modelText) preset.source = makeSource("<text>", *request.modelText);
    api::Options options;
    const api::Call prepared = commandNamed(request.command).prepare(options, preset);
    options.take(request.options);

    Answer answer;
    LibraryHost host(request, answer);
    // An answer may hold machine code, which is freed in turn too.
    answer.forms_ = {new Answer::Forms{prepared.make(host), csvFormatOf(*prepared.request)},
                     [](const Answer::Forms* forms) {
                       const auto turn = library::takeTurn();
                       delete forms;
                     }};
    const api::Answer& found = answer.forms_->answer;
    host.warn(found.remarks);
    if (!found.lastNote.empty()) host.note(found.lastNote);
    if (!found.complete()) throw Incomplete(library::errorOf(found.failure), answer);
    return answer;
  });
}

}  // namespace popc
