#include "cli/repl/line_editor.h"

#include <fmt/format.h>
#include <histedit.h>
#include <langinfo.h>
#include <poll.h>
#include <sys/mman.h>
#include <termios.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <clocale>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <cwchar>
#include <filesystem>

#include "cli/terminal/console.h"
#include "report/text/display.h"
#include "support/files.h"
#include "support/interrupts.h"
#include "support/text.h"

namespace popc::cli::repl {
namespace {

namespace fs = std::filesystem;

constexpr int historyLines = 1000;
constexpr std::size_t maxOffered = 100;

/// Empty if there is nowhere to keep it.
fs::path historyFile() {
  const char* state = std::getenv("XDG_STATE_HOME");
  const char* home = std::getenv("HOME");
  if (state != nullptr && *state == '/') return fs::path(state) / "popc/history";
  return home != nullptr && *home == '/' ? fs::path(home) / ".local/state/popc/history" : fs::path();
}

/// As libedit writes it, which it does only to a stream with a descriptor. Empty if that fails.
std::string historyText(History* lines) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> memory(fdopen(memfd_create("history", MFD_CLOEXEC), "w"),
                                                               std::fclose);
  HistEvent event;
  if (!memory || history(lines, &event, H_SAVE_FP, memory.get()) < 0) return "";
  if (std::fflush(memory.get()) != 0 || std::ferror(memory.get()) != 0) return "";
  std::string text(std::max(0L, std::ftell(memory.get())), '\0');
  return pread(fileno(memory.get()), text.data(), text.size(), 0) == std::ssize(text) ? text : "";
}

/// libedit's own saving empties the file first, so a full disk or a kill would lose every line.
void saveHistory(History* lines, const fs::path& file) {
  const std::string text = historyText(lines);
  if (text.empty()) return;
  std::error_code ignored;
  fs::create_directories(file.parent_path(), ignored);
  const bool isNew = !fs::exists(file, ignored);
  try {
    checkWritable(file);
    writeFile(file, text);
  } catch (const Failure&) {
    return;  // not worth a message after every line
  }
  if (isNew) fs::permissions(file, fs::perms::owner_read | fs::perms::owner_write, ignored);
}

/// Names may be in any script, and libedit drops what its locale cannot decode.
void useUtf8() {
  std::setlocale(LC_CTYPE, "");
  if (std::string_view(nl_langinfo(CODESET)) != "UTF-8") std::setlocale(LC_CTYPE, "C.UTF-8");
}

volatile std::sig_atomic_t resumed = 0;

void onTerminalChange(int signal) { resumed = signal == SIGCONT ? 1 : resumed; }

/// False after Ctrl-C. libedit's own handling of signals would pass each on to the whole process group, and would
/// miss one that comes just before it reads.
bool awaitKey(EditLine* editor) {
  termios editing{};
  tcgetattr(STDIN_FILENO, &editing);
  sigset_t held;
  sigset_t usual;
  sigemptyset(&held);
  sigaddset(&held, SIGINT);
  pthread_sigmask(SIG_BLOCK, &held, &usual);
  pollfd input{STDIN_FILENO, POLLIN, 0};
  while (!Interrupts::pending() && ppoll(&input, 1, nullptr, &usual) < 0 && errno == EINTR) {
    el_resize(editor);
    if (resumed == 0) continue;
    // After Ctrl-Z the shell has set the terminal its own way.
    resumed = 0;
    tcsetattr(STDIN_FILENO, TCSADRAIN, &editing);
    el_set(editor, EL_REFRESH);
  }
  pthread_sigmask(SIG_SETMASK, &usual, nullptr);
  return !Interrupts::pending();
}

/// Returns 1, or 0 at the end of the input, or -1 after Ctrl-C.
int readCharacter(EditLine* editor, wchar_t* character) {
  std::mbstate_t state{};
  for (char byte = 0;;) {
    if (!awaitKey(editor)) return -1;
    if (::read(STDIN_FILENO, &byte, 1) != 1) return 0;
    const std::size_t used = std::mbrtowc(character, &byte, 1, &state);
    if (used <= 1) return 1;
    if (used == static_cast<std::size_t>(-1)) state = {};
  }
}

/// In whole characters.
std::string commonStart(const std::vector<std::string>& words) {
  std::string common;
  for (const std::string_view letter : characters(words.front())) {
    const std::string longer = common + std::string(letter);
    if (!std::ranges::all_of(words, [&](const std::string& word) { return word.starts_with(longer); })) break;
    common = longer;
  }
  return common;
}

}  // namespace

struct LineEditor::Parts {
  Completer completer;
  EditLine* editor = nullptr;
  History* lines = nullptr;
  fs::path file = historyFile();
  std::string prompt;

  static Parts& of(EditLine* editor) {
    void* data = nullptr;
    el_get(editor, EL_CLIENTDATA, &data);
    return *static_cast<Parts*>(data);
  }

  static char* promptOf(EditLine* editor) { return of(editor).prompt.data(); }

  static unsigned char onTab(EditLine* editor, int /*key*/) {
    // No exception may pass through libedit.
    try {
      return of(editor).complete();
    } catch (const std::exception&) {
      return CC_ERROR;
    }
  }

  unsigned char complete() const {
    const LineInfo* info = el_line(editor);
    const std::string line(info->buffer, info->cursor);
    const std::size_t start = line.find_last_of(line.starts_with(":save ") ? " " : " ()[]{},;=+*/^<>") + 1;
    // A dash belongs to the names of methods and options, and is a minus anywhere else.
    const std::size_t from = line.starts_with(':') ? start : std::max(start, line.find_last_of('-') + 1);
    const std::string word = line.substr(from);
    // The tabs of a pasted model are only space.
    if (word.empty() && !line.starts_with(':') && !line.ends_with('['))
      return el_insertstr(editor, "  ") == 0 ? CC_REFRESH : CC_ERROR;
    std::vector<std::string> words = completer(line.substr(0, from), word);
    std::erase_if(words, [&](const std::string& candidate) { return !candidate.starts_with(word); });
    std::ranges::sort(words);
    words.erase(std::ranges::unique(words).begin(), words.end());
    if (words.empty()) return CC_ERROR;
    const std::string more = commonStart(words).substr(word.size());
    if (!more.empty()) return el_insertstr(editor, more.c_str()) == 0 ? CC_REFRESH : CC_ERROR;
    if (words.size() == 1) return CC_NORM;
    if (words.size() > maxOffered) {
      words[maxOffered - 1] = fmt::format("… and {} more", words.size() - maxOffered + 1);
      words.resize(maxOffered);
    }
    print(fmt::format("\n{}\n",
                      fmt::join(plot::wrapped(fmt::format("{}", fmt::join(words, " ")), screen().columns), "\n")));
    return CC_REDISPLAY;
  }

  /// Reads the file again first, so that two visits at once keep each other's lines.
  void remember(const std::string& line) const {
    HistEvent event;
    std::error_code ignored;
    if (fs::is_regular_file(file, ignored) && access(file.c_str(), R_OK | W_OK) == 0) {
      history(lines, &event, H_CLEAR);
      history(lines, &event, H_LOAD, file.c_str());
    }
    history(lines, &event, H_ENTER, line.c_str());
    if (!file.empty()) saveHistory(lines, file);
  }
};

LineEditor::LineEditor(Completer completer) : parts_(std::make_unique<Parts>(Parts{std::move(completer)})) {
  useUtf8();
  std::signal(SIGCONT, onTerminalChange);
  std::signal(SIGWINCH, onTerminalChange);
  HistEvent event;
  History* lines = parts_->lines = history_init();
  EditLine* editor = parts_->editor = el_init("popc", stdin, stdout, stderr);
  if (lines == nullptr || editor == nullptr) throw std::bad_alloc();
  history(lines, &event, H_SETSIZE, historyLines);
  history(lines, &event, H_SETUNIQUE, 1);
  if (!parts_->file.empty()) history(lines, &event, H_LOAD, parts_->file.c_str());
  el_set(editor, EL_CLIENTDATA, parts_.get());
  el_set(editor, EL_EDITOR, "emacs");
  el_set(editor, EL_GETCFN, readCharacter);
  el_set(editor, EL_PROMPT, Parts::promptOf);
  el_set(editor, EL_HIST, history, lines);
  el_set(editor, EL_ADDFN, "complete", "Completes a name", Parts::onTab);
  for (const auto& [keys, action] : {std::pair{"^I", "complete"},
                                     {"^R", "em-inc-search-prev"},
                                     {"^W", "ed-delete-prev-word"},
                                     {"\\e[3~", "ed-delete-next-char"},
                                     {"\\e[1;5C", "em-next-word"},
                                     {"\\e[1;5D", "ed-prev-word"}}) {
    el_set(editor, EL_BIND, keys, action, nullptr);
  }
  el_source(editor, nullptr);
}

LineEditor::~LineEditor() {
  el_end(parts_->editor);
  history_end(parts_->lines);
}

Line LineEditor::read(const std::string& prompt) {
  parts_->prompt = prompt;
  el_resize(parts_->editor);
  el_set(parts_->editor, EL_PREP_TERM, 1);  // before the prompt invites a key
  int count = 0;
  const char* typed = el_gets(parts_->editor, &count);
  if (typed == nullptr) {
    const bool interrupted = Interrupts::pending();
    print(interrupted ? "^C\n" : "\n");
    return {interrupted ? Line::Kind::interrupted : Line::Kind::end, ""};
  }
  std::string text = typed;
  if (text.ends_with('\n')) text.pop_back();
  if (text.find_first_not_of(' ') != std::string::npos) parts_->remember(text);
  return {Line::Kind::text, text};
}

}  // namespace popc::cli::repl
