#include <fmt/core.h>

#include "cli/commands.h"
#include "cli/console.h"
#include "compiler/diagnostics/explanations.h"

namespace popc::cli {

int explainCommand(const Request& request) {
  std::string wanted = request.subject;
  if (!wanted.empty()) wanted[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(wanted[0])));
  std::string list;
  for (const auto& [code, title, text] : explanations()) {
    if (code == wanted || code.substr(1) == wanted) {
      print(fmt::format("{}: {}\n{}", code, title, text));
      return 0;
    }
    list += fmt::format("{}  {}\n", code, title);
  }
  if (!wanted.empty()) {
    throw Failure(
        {Code::badOption, {}, fmt::format("there is no code '{}'", request.subject), "'popc explain' lists them"});
  }
  print(list);
  return 0;
}

}  // namespace popc::cli
