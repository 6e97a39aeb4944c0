#pragma once

#include <set>

#include "api/call/answer.h"
#include "api/commands/vary.h"
#include "report/sweep/figure.h"
#include "report/sweep/journal.h"
#include "report/sweep/rows.h"

namespace popc::api {

/// Sends each row of a sweep on its way as it comes. Only figures and JSON, which are made whole, need the rows kept.
class SweepDelivery {
 public:
  /// Refuses what cannot be delivered, warms the plan up, and passes on the rows that a resumed sweep has already.
  SweepDelivery(const SweepRequest& request, std::shared_ptr<const sweep::Plan> plan, const std::string& identity,
                Host& host);

  std::size_t resumedPoints() const { return journal_ ? journal_->points() : 0; }

  void take(std::size_t index, const Measurement& measured);

  /// `rows` counts all that are done, the resumed ones too.
  Answer finish(std::size_t rows);

 private:
  void checkRoomToKeep() const;
  void pass(std::size_t index, const std::string& lines, sweep::Outcome outcome);
  void closeJournal(bool complete, bool allFailed);

  Request request_;  ///< without the journal's file
  std::shared_ptr<const sweep::Plan> plan_;
  Host& host_;
  std::vector<std::string> names_;
  sweep::Rows rows_;
  sweep::Listing listing_;
  std::vector<sweep::Drawn> drawn_;
  std::optional<Format> shown_;
  std::optional<sweep::Journal> journal_;
  bool keeps_ = false;
  std::vector<sweep::Outcome> kept_;

  std::size_t computed_ = 0;
  std::size_t failures_ = 0;
  std::set<Code> codesSeen_;
  Diagnostics remarks_;  ///< the first of each kind
};

}  // namespace popc::api
