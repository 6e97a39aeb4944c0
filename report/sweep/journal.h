#pragma once

#include <cstdio>
#include <memory>

#include "report/sweep/rows.h"

namespace popc::sweep {

/// The CSV file that a sweep writes row by row, and NAME.resume beside it, which says what sweep that is. While a file
/// of that name exists from before, the rows go to NAME.incomplete.csv, which replaces it at the end.
class Journal {
 public:
  using TakePoint = std::function<void(std::size_t index, const std::string& lines)>;

  /// To resume, it gives the points that are there to `old`. Throws Failure, and changes nothing, if they are of
  /// another sweep, or if one is writing there still.
  Journal(const std::string& name, const Rows& rows, const std::string& identity, bool resume, const TakePoint& old);

  static std::string recordOf(const std::string& file);

  /// Where the rows are, and where they belong.
  const std::string& name() const { return working_; }
  const std::string& finalName() const { return final_; }
  std::size_t points() const { return points_; }

  /// All of one point.
  void append(const std::string& lines);
  /// With every row written. Unless it `replaces` an older file, the rows stay beside that.
  void finish(bool replaces);
  /// Ends the file with a comment, which resuming removes.
  void abandon();

 private:
  void open();
  void checkIdentity(const std::string& identity) const;
  long readRows(const Rows& rows, const TakePoint& old);
  void write(const std::string& text);

  std::string final_;
  std::string working_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_{nullptr, std::fclose};
  std::size_t points_ = 0;
};

}  // namespace popc::sweep
