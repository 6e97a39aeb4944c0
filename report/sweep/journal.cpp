#include "report/sweep/journal.h"

#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <fstream>
#include <sstream>

#include <utility>
#include "support/files.h"

namespace popc::sweep {
namespace {

namespace fs = std::filesystem;

bool hasContent(const std::string& file) {
  std::error_code error;
  return fs::file_size(file, error) > 0 && !error;
}

[[noreturn]] void refuseToResume(const std::string& file, const std::string& cause) {
  refuseOption(fmt::format("cannot resume '{}': {}", file, cause),
               "repeat the first command exactly, or leave out --resume to start again");
}

}  // namespace

std::string Journal::recordOf(const std::string& file) { return file + ".resume"; }

Journal::Journal(const std::string& name, const Rows& rows, const std::string& identity, bool resume,
                 const TakePoint& old)
    : final_(name) {
  std::error_code ignored;
  if (fs::is_symlink(name, ignored)) final_ = fs::weakly_canonical(name, ignored).string();
  const std::string aside = incompleteName(final_);
  working_ = (resume ? hasContent(aside) && hasContent(recordOf(aside)) : hasContent(final_)) ? aside : final_;
  const bool continues = resume && hasContent(working_);
  if (continues) checkIdentity(identity);
  open();
  const long kept = continues ? readRows(rows, old) : 0;
  if (ftruncate(fileno(file_.get()), kept) != 0) refuseToWrite(working_, lastError());
  if (!continues) writeFile(recordOf(working_), identity);
  if (kept == 0) write(rows.header());
}

void Journal::open() {
  file_.reset(std::fopen(working_.c_str(), "ae"));
  if (!file_) refuseToWrite(working_, lastError(), "check the folder");
  // Some network disks have no locks, and answer with another error.
  if (flock(fileno(file_.get()), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    refuseToWrite(working_, "another sweep is writing it", "wait for that one, or end it");
  }
}

void Journal::checkIdentity(const std::string& identity) const {
  std::ifstream record(recordOf(working_));
  if (!record)
    refuseToResume(working_, fmt::format("'{}', which says what sweep it holds, is not there", recordOf(working_)));
  std::istringstream now(identity);
  while (now || record) {
    std::string line;
    std::string before;
    std::getline(now, line);
    std::getline(record, before);
    if (before == line) continue;
    const std::string& differing = line.empty() ? before : line;
    refuseToResume(working_, differing.substr(0, differing.find(':')) + " has changed since it was begun");
  }
}

/// Returns the length of what is sound. A kill may have left half a row after that or, in long form, half a point.
long Journal::readRows(const Rows& rows, const TakePoint& old) {
  std::ifstream file(working_, std::ios::binary);
  long length = 0;
  std::string first;
  std::string point;
  const auto passPoint = [&] {
    length += static_cast<long>(point.size());
    if (!point.empty()) old(points_++, std::exchange(point, {}));
  };
  std::size_t number = 0;
  for (std::string line; std::getline(file, line) && !file.eof() && !line.starts_with("# incomplete");) {
    line += '\n';
    const bool isHeader = ++number == 1;
    if (!point.empty() && rows.continues(points_, first, line)) {
      point += line;
      continue;
    }
    passPoint();
    if (isHeader ? line != rows.header()
                 : points_ == rows.plan().size() || !line.starts_with(rows.lineStart(points_))) {
      refuseToResume(working_, fmt::format("line {} is not as this sweep writes it", number));
    }
    if (isHeader) {
      length = static_cast<long>(line.size());
    } else {
      point = first = line;
    }
  }
  if (!rows.isLong()) passPoint();
  return length;
}

void Journal::write(const std::string& text) {
  if (std::fwrite(text.data(), 1, text.size(), file_.get()) == text.size() && std::fflush(file_.get()) == 0) return;
  refuseToWrite(working_, lastError(), "the rows so far are kept; --resume goes on from there");
}

void Journal::append(const std::string& lines) {
  write(lines);
  ++points_;
}

void Journal::abandon() { write(csvComment("incomplete")); }

void Journal::finish(bool replaces) {
  if (fsync(fileno(file_.get())) != 0) refuseToWrite(working_, lastError());
  if (working_ == final_ || !replaces) return;
  // In this order no kill leaves a file beside the record of another.
  std::error_code error;
  fs::permissions(working_, fs::status(final_, error).permissions(), error);
  fs::remove(recordOf(final_), error);
  fs::rename(working_, final_, error);
  if (error) refuseToWrite(final_, error.message(), fmt::format("the result is in '{}'", working_));
  fs::rename(recordOf(working_), recordOf(final_), error);
  working_ = final_;
}

}  // namespace popc::sweep
