#pragma once

#include <filesystem>
#include <functional>
#include <map>

#include "cli/request.h"

namespace popc::cli {

/// The files of a model, each as it was when first named. They are polled, which also works on network drives and
/// when an editor saves by renaming.
class Watch {
 public:
  /// The model's own text, its imports and its tables. Throws Failure if a table is not found.
  void add(const Model& model, const Request& request);
  void add(const std::filesystem::path& file);

  bool changed() const;
  /// The monitor, which now also stops a run that a change has made pointless.
  Monitor untilChange(Monitor monitor) const;
  /// The same files as they are now, without any folders.
  Watch renewed() const;

 private:
  std::map<std::filesystem::path, std::string> stamps_;
};

/// Does `work` now and after each change of the files that it adds to the watch, until Ctrl-C. Errors are reported,
/// and do not end it.
int repeatOnChange(const Request& request, const std::function<void(Watch&)>& work);

}  // namespace popc::cli
