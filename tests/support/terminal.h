#pragma once

#include <sys/types.h>

#include <string>

#include "tests/support/shell.h"

namespace popc::test {

/// popc in a pseudo-terminal of 100 by 30, with a folder as its working and its home folder.
class Terminal {
 public:
  /// `arguments` are read by a shell, and `variables` are its assignments.
  Terminal(const Folder& folder, const std::string& arguments, const std::string& variables = "NO_COLOR=1");
  ~Terminal();
  Terminal(const Terminal&) = delete;
  Terminal& operator=(const Terminal&) = delete;

  void type(const std::string& keys) const;
  /// What is shown from the last call up to and including `text`. Throws if that does not come within a minute.
  std::string await(const std::string& text);
  /// Types a line, and returns what is shown between it and the next prompt.
  std::string enter(const std::string& line, const std::string& prompt = "popc> ");

  /// Resident, in kilobytes.
  long memory() const;
  /// Waits for the end. A signal that ended it gives -1.
  int exitCode();

 private:
  bool readMore();

  int device_ = -1;
  pid_t process_ = 0;
  std::string unread_;
};

}  // namespace popc::test
