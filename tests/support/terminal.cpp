#include "tests/support/terminal.h"

#include <fmt/core.h>
#include <poll.h>
#include <pty.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <fstream>
#include <stdexcept>

namespace popc::test {

Terminal::Terminal(const Folder& folder, const std::string& arguments, const std::string& variables) {
  const std::string command =
      fmt::format("cd '{0}' && exec env -u XDG_STATE_HOME -u NO_COLOR -u EDITRC HOME='{0}' TERM=xterm {1} '{2}' {3}",
                  folder.path().string(), variables, POPC_BINARY, arguments);
  const winsize size{30, 100, 0, 0};
  process_ = forkpty(&device_, nullptr, nullptr, &size);
  if (process_ < 0) throw std::runtime_error("no pseudo-terminal");
  if (process_ > 0) return;
  execl("/bin/sh", "sh", "-c", command.c_str(), nullptr);
  _exit(127);
}

Terminal::~Terminal() {
  if (process_ > 0) {
    kill(process_, SIGKILL);
    waitpid(process_, nullptr, 0);
  }
  close(device_);
}

void Terminal::type(const std::string& keys) const {
  if (write(device_, keys.data(), keys.size()) != static_cast<ssize_t>(keys.size()))
    throw std::runtime_error("cannot type");
}

bool Terminal::readMore() {
  pollfd output{device_, POLLIN, 0};
  if (poll(&output, 1, 60'000) != 1) throw std::runtime_error("nothing more is shown after:\n" + unread_);
  std::array<char, 4096> block{};
  const ssize_t count = read(device_, block.data(), block.size());
  for (ssize_t i = 0; i < count; ++i) {
    if (block[i] != '\r') unread_ += block[i];
  }
  return count > 0;
}

std::string Terminal::await(const std::string& text) {
  while (!has(unread_, text)) {
    if (!readMore()) throw std::runtime_error(fmt::format("popc ended without '{}', after:\n{}", text, unread_));
  }
  std::string shown = unread_.substr(0, unread_.find(text) + text.size());
  unread_.erase(0, shown.size());
  return shown;
}

std::string Terminal::enter(const std::string& line, const std::string& prompt) {
  type(line + '\r');
  await("\n");
  const std::string shown = await(prompt);
  return shown.substr(0, shown.size() - prompt.size());
}

long Terminal::memory() const {
  long size = 0;
  long resident = 0;
  std::ifstream(fmt::format("/proc/{}/statm", process_)) >> size >> resident;
  return resident * (sysconf(_SC_PAGESIZE) / 1024);
}

int Terminal::exitCode() {
  while (readMore()) unread_.clear();
  int status = 0;
  waitpid(process_, &status, 0);
  process_ = 0;
  return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

}  // namespace popc::test
